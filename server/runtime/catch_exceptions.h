#pragma once

#include <exception>

#include "absl/status/status.h"

namespace cabin {

// Our code does not throw, but the standard library does, as when memory runs
// out. Every thread that works for a request does so through this, so that the
// request fails and the daemon lives.
template <typename Function>
auto CatchExceptions(Function function) -> decltype(function()) {
  try {
    return function();
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  }
}

}  // namespace cabin
