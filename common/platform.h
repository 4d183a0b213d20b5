#pragma once

#include <string>

namespace cabin {

// A machine as `cfg(...)` conditions see it.
struct Platform {
  std::string os;      // "linux"
  std::string arch;    // "x86_64"
  std::string family;  // "unix"
  std::string env;     // "gnu"
  std::string abi;     // "unknown"

  // "<arch>-<family>-<os>", which is not a compiler's triple.
  std::string Target() const;
};

const Platform& HostPlatform();

}  // namespace cabin
