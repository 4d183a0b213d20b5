// The one table of what the C and C++ libraries offer that needs a capability.
// Names in source and symbols in objects are both looked up here.
#pragma once

#include <cstdint>
#include <string_view>

#include "server/project/manifest/capability.h"

namespace cabin {

struct SystemName {
  enum class Form : uint8_t {
    kFunction,
    kModeString,  // A function whose `mode_argument` is like fopen's.
    kModeFlags,   // A function whose `mode_argument` is like open's.
    kVariable,
    kStream,  // A class.
  };
  enum Trait : uint8_t {
    kInStd = 1,      // Is in namespace std too.
    kPlainWord = 2,  // Programs often give this name to things of their own.
  };
  static constexpr uint8_t kAnyNumber = UINT8_MAX;

  std::string_view name;
  CapabilitySet capabilities;  // Whatever its mode may be.
  uint8_t fewest_arguments = 0;
  uint8_t most_arguments = kAnyNumber;
  uint8_t traits = 0;
  Form form = Form::kFunction;
  uint8_t mode_argument = 0;  // From 0.

  bool Is(Trait trait) const { return (traits & trait) != 0; }
};

// A name outside std::filesystem, or its form that ends in "64". Null if it
// needs no capability.
const SystemName* FindSystemName(std::string_view name);

// The same for a name in std::filesystem.
const SystemName* FindFilesystemName(std::string_view name);

}  // namespace cabin
