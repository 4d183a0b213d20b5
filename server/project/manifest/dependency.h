#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "common/cfg.h"
#include "common/diagnostic.h"
#include "common/version_req.h"
#include "server/project/manifest/capability.h"
#include "server/project/manifest/git_source.h"

namespace cabin {

enum class DependencyKind { kNormal, kDev };

// "dependencies" or "dev-dependencies".
inline std::string_view DependencyTableName(DependencyKind kind) {
  return kind == DependencyKind::kDev ? "dev-dependencies" : "dependencies";
}

// Where a dependency comes from. Paths are as written.
struct PathSource {
  std::string path;
};
struct RegistrySource {
  VersionReq requirement;
};
struct BundledPortSource {
  VersionReq requirement;
};
struct PortDirectorySource {
  std::string path;
};
// `workspace = true`. Loading a workspace turns it into a RegistrySource.
struct InheritedSource {};

using DependencySource =
    std::variant<PathSource, RegistrySource, BundledPortSource,
                 PortDirectorySource, InheritedSource, GitSource>;

// What every entry of a dependency table has.
struct DependencyEntry {
  using SortKey = std::pair<DependencyKind, std::string_view>;

  std::string name;
  Location where;
  DependencyKind kind = DependencyKind::kNormal;
  std::optional<Cfg> condition;  // Tests only the platform.

  SortKey sort_key() const { return {kind, name}; }
  bool AppliesTo(const Platform& platform) const {
    return !condition || condition->Matches({.platform = &platform});
  }
  bool AppliesToHost() const { return AppliesTo(HostPlatform()); }
};

// A dependency on another Cabin package.
struct Dependency : DependencyEntry {
  DependencySource source;
  std::vector<std::string> features;
  bool default_features = true;
  bool optional = false;
  bool ignore_interface_standard = false;
  std::optional<Allowance> allow;  // Counts only in the user's own manifests.
};

// A dependency on the pkg-config module `name`.
struct SystemDependency : DependencyEntry {
  std::string requirement;  // As written; it need not be SemVer.
};

}  // namespace cabin
