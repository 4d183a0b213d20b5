#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/diagnostic.h"
#include "common/path.h"
#include "common/version.h"
#include "server/project/manifest/dependency.h"
#include "server/project/manifest/flags.h"
#include "server/project/manifest/target.h"
#include "server/project/standards/standard.h"

namespace cabin {

struct Requirements;

struct Step;

inline constexpr std::string_view kDefaultFeature = "default";

// An item in the list of a feature.
struct FeatureEntry {
  enum class Kind {
    kFeature,            // "feature"
    kDependency,         // "dep:dependency"
    kDependencyFeature,  // "dependency/feature"
  };

  Kind kind = Kind::kFeature;
  std::string dependency;
  std::string feature;
  Location where;

  // Nothing if `text` has none of the three forms.
  static std::optional<FeatureEntry> Parse(std::string_view text);

  std::string ToString() const;
};

// Includes "default" if the manifest lists it.
using FeatureTable =
    std::map<std::string, std::vector<FeatureEntry>, std::less<>>;

// The keys of [package] that describe it to people. Each may be empty.
struct PackageDescription {
  std::string description;
  std::string license;
  std::vector<std::string> authors;
  std::string homepage;
  std::string repository;
};

// All that a manifest says about its own package.
struct PackageManifest {
  std::string name;
  Version version;
  Location where;  // Of the name.
  Path path;       // Of the manifest, with links resolved.
  Path directory;
  PackageDescription about;
  StandardDeclarations standards;
  std::vector<Target> targets;                     // By name.
  std::vector<std::shared_ptr<const Step>> steps;  // By name.
  // Both lists have normal entries before dev ones, and then go by name.
  std::vector<Dependency> dependencies;
  std::vector<SystemDependency> system_dependencies;
  FeatureTable features;
  Flags flags;                                       // The plain [profile].
  std::vector<ConditionalFlags> conditional_flags;   // In the order they apply.
  std::shared_ptr<const Requirements> requirements;  // May be null.
  // For a member, these come before its own. May be null.
  std::shared_ptr<const WorkspaceFlags> workspace_flags;

  // Null if there is none.
  const Target* FindTarget(std::string_view target_name) const;
  // Of several under disjoint conditions, the one for `platform` if any is.
  const Dependency* FindDependency(
      std::string_view dependency_name, DependencyKind kind,
      const Platform& platform = HostPlatform()) const;
  std::vector<std::string> DependencyNames() const;

  // Every package has "default", listed or not.
  bool HasFeature(std::string_view feature) const;
  std::string HelpForUnknownFeature(std::string_view feature) const;
};

}  // namespace cabin
