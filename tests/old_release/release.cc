// Linked ahead of the real definition, to make a client and a daemon of an
// earlier release for the tests of the version handshake.
#include "common/release.h"

namespace cabin {

std::string_view ReleaseVersion() { return "0.0.1"; }

}  // namespace cabin
