// git and ssh run in the daemon, which has no terminal. So a client that has
// one offers itself as their askpass program, through these variables.
#pragma once

namespace cabin {

inline constexpr char kAskpassProgram[] = "CABIN_ASKPASS";
inline constexpr char kAskpassTerminal[] = "CABIN_ASKPASS_TERMINAL";
inline constexpr char kAskpassClient[] = "CABIN_ASKPASS_CLIENT";  // Its pid.

}  // namespace cabin
