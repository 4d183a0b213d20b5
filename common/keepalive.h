#pragma once

#include <chrono>

namespace cabin {

// Over TCP, a daemon and its client each ping the other after this much
// silence, and give the connection up if as much again passes.
inline constexpr std::chrono::seconds kSilenceBeforePing(30);

}  // namespace cabin
