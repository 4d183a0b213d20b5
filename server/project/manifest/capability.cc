#include "server/project/manifest/capability.h"

#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

constexpr char kAll[] = "all";

constexpr std::array<std::string_view, kCapabilities.size()> kNames = {
    "read", "write", "net", "exec", "env", "ffi"};

absl::Status UnknownCapability(std::string_view name, const Location& where) {
  std::vector<std::string> known(kNames.begin(), kNames.end());
  known.emplace_back(kAll);
  return InvalidInput(
      {.code = "cabin::permissions::unknown_capability",
       .message = Cat("`", name, "` is not a capability"),
       .where = where,
       .help = DidYouMean(name, known, Cat("use one of ", Join(known, ", ")))});
}

}  // namespace

std::string_view CapabilityName(Capability capability) {
  return kNames[static_cast<size_t>(capability)];
}

std::optional<Capability> ParseCapability(std::string_view name) {
  for (const Capability capability : kCapabilities) {
    if (CapabilityName(capability) == name) return capability;
  }
  return std::nullopt;
}

std::vector<Capability> CapabilitySet::Members() const {
  std::vector<Capability> members;
  for (const Capability capability : kCapabilities) {
    if (Contains(capability)) members.push_back(capability);
  }
  return members;
}

std::vector<std::string> CapabilitySet::Names() const {
  std::vector<std::string> names;
  for (const Capability capability : kCapabilities) {
    if (Contains(capability)) names.emplace_back(CapabilityName(capability));
  }
  return names;
}

absl::StatusOr<Allowance> Allowance::Parse(std::span<const std::string> names,
                                           const Location& where) {
  Allowance allowance;
  for (const std::string& name : names) {
    if (name == kAll) {
      allowance.all = true;
      for (const Capability each : kCapabilities) {
        allowance.capabilities.Add(each);
      }
    } else if (const std::optional<Capability> one = ParseCapability(name)) {
      allowance.capabilities.Add(*one);
    } else {
      return UnknownCapability(name, where);
    }
  }
  return allowance;
}

std::vector<std::string> Allowance::Names() const {
  return all ? std::vector<std::string>{kAll} : capabilities.Names();
}

}  // namespace cabin
