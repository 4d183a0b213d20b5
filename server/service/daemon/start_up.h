#pragma once

namespace cabin {

// The whole of `cabind`. Returns its exit code.
int DaemonMain(int argc, char** argv);

}  // namespace cabin
