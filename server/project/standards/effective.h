// The standards that hold for one target, and what it asks of its consumers.
//
// Consumers are checked twice: against the minimum of every library that they
// reach (TransitiveMinimum), and along each direct `deps` edge (OwnDemand).
// These functions give one target's side of both checks. Walking the targets
// and wording a violation is the planner's part.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/project/manifest/package.h"
#include "server/project/standards/standard.h"

namespace cabin {

// The target's key, else the package's, else an undeclared c11 or c++17.
CompileStandard EffectiveStandard(const PackageManifest& package,
                                  const Target& target, Language language);

// The target's interface key, else the package's. Nothing but for libraries.
std::optional<InterfaceStandard> DeclaredInterface(
    const PackageManifest& package, const Target& target, Language language);

// Such a target asks nothing of consumers in either language.
bool IsHeaderOnlyWithoutInterface(const PackageManifest& package,
                                  const Target& target);

bool UsesGnuExtensions(const PackageManifest& package, const Target& target);

// "-std=c++20", or "-std=gnu++20" with GNU extensions.
std::string StandardFlag(const PackageManifest& package, const Target& target,
                         Language language);

// The standard that every direct or indirect consumer in `language` must reach,
// if the target declares one. A consumer whose own is undeclared is exempt.
std::optional<Standard> TransitiveMinimum(const PackageManifest& package,
                                          const Target& target,
                                          Language language);

// What a target asks of a consumer that names it in `deps`.
struct Demand {
  enum class Kind {
    kNothing,
    kMinimum,        // Falling short of `minimum` deserves a warning.
    kNoCInterface,   // C code uses a C++ library: a warning.
    kDeclaredUnfit,  // The interface is "none": an error.
  };

  Kind kind = Kind::kNothing;
  Standard minimum = Standard::kC89;  // Only for kMinimum.

  // A stricter demand compares greater.
  auto operator<=>(const Demand&) const = default;
};

// Leaves out what the target's public dependencies demand.
Demand OwnDemand(const PackageManifest& package, const Target& target,
                 Language language);

// Fails with cabin::language::standard_flag_conflict if the target's standard
// is declared and `flags`, its manifest cflags or cxxflags, choose one too.
absl::Status CheckStandardFlagConflict(const PackageManifest& package,
                                       const Target& target, Language language,
                                       const std::vector<std::string>& flags);

// A warning for each library whose interface is newer than its own sources.
std::vector<Diagnostic> InterfaceContradictions(const PackageManifest& package);

}  // namespace cabin
