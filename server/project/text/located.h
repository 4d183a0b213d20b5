#pragma once

#include "common/diagnostic.h"

namespace cabin {

// A value and the place where it was written.
template <typename T>
struct Located {
  T value;
  Location where;
};

}  // namespace cabin
