#pragma once

#include <string_view>

namespace cabin {

// The whole of `cabind`, as the release `version`. Returns its exit code.
int DaemonMain(int argc, char** argv, std::string_view version);

}  // namespace cabin
