#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/cfg.h"
#include "server/project/manifest/manifest.h"

namespace cabin {

// A profile with everything that it inherits applied.
struct Profile {
  enum class Source { kBuiltin, kBuiltinOverridden, kCustom };

  // One step of the inheritance, with the root's [profile.NAME] arrays.
  struct Layer {
    std::string name;
    Flags flags;
  };

  std::string name;
  OptLevel opt_level = OptLevel::k0;
  bool debug = false;
  bool assertions = false;
  std::vector<std::string> sanitizers;  // As -fsanitize names them.
  Lto lto = Lto::kOff;
  std::string linker;  // As -fuse-ld names it; empty for the driver's own.
  Source source = Source::kBuiltin;
  std::vector<Layer> chain;  // The built-in profile first, this one last.
};

// Checks every definition's `inherits`, then resolves the profile `chosen`.
absl::StatusOr<Profile> ResolveProfile(const ProfileDefinitions& definitions,
                                       const Located<std::string>& chosen);

// The built-in and the defined names, sorted.
std::vector<std::string> ProfileNames(const ProfileDefinitions& definitions);

// What manifests give every target of `package`: its [profile], its matching
// cfg tables, then each layer of `profile`. Defines come out sorted and unique,
// include directories and libraries keep first occurrences, and raw flags keep
// repeats. `context.features` must be the package's own.
Flags PackageFlags(const PackageManifest& package, const Profile& profile,
                   const CfgContext& context);

}  // namespace cabin
