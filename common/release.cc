#include "common/release.h"

namespace cabin {

std::string_view ReleaseVersion() { return CABIN_RELEASE; }

}  // namespace cabin
