// What a package's code can do to the machine that runs it.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"

namespace cabin {

enum class Capability : uint8_t { kRead, kWrite, kNet, kExec, kEnv, kFfi };

// In the order in which they are always listed.
inline constexpr std::array kCapabilities = {
    Capability::kRead, Capability::kWrite, Capability::kNet,
    Capability::kExec, Capability::kEnv,   Capability::kFfi};

std::string_view CapabilityName(Capability capability);
std::optional<Capability> ParseCapability(std::string_view name);

class CapabilitySet {
 public:
  constexpr CapabilitySet() = default;
  constexpr CapabilitySet(std::initializer_list<Capability> members) {
    for (const Capability member : members) Add(member);
  }

  constexpr void Add(Capability capability) { bits_ |= Bit(capability); }
  constexpr CapabilitySet& operator|=(CapabilitySet other) {
    bits_ |= other.bits_;
    return *this;
  }
  constexpr CapabilitySet operator|(CapabilitySet other) const {
    return other |= *this;
  }
  // Those that `other` lacks.
  constexpr CapabilitySet operator-(CapabilitySet other) const {
    other.bits_ = bits_ & ~other.bits_;
    return other;
  }

  constexpr bool empty() const { return bits_ == 0; }
  constexpr bool Contains(Capability capability) const {
    return (bits_ & Bit(capability)) != 0;
  }
  std::vector<Capability> Members() const;
  std::vector<std::string> Names() const;

  bool operator==(const CapabilitySet&) const = default;

 private:
  static constexpr uint32_t Bit(Capability capability) {
    return 1U << static_cast<uint32_t>(capability);
  }

  uint32_t bits_ = 0;
};

// The value of an `allow` key.
struct Allowance {
  CapabilitySet capabilities;  // Every one, if `all` is set.
  bool all = false;

  // Each name is a capability's, or "all".
  static absl::StatusOr<Allowance> Parse(std::span<const std::string> names,
                                         const Location& where = {});
  // What Parse reads.
  std::vector<std::string> Names() const;

  bool operator==(const Allowance&) const = default;
};

}  // namespace cabin
