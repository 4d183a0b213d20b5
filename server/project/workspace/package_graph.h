#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "server/project/manifest/package.h"
#include "server/project/workspace/patches.h"
#include "server/project/workspace/workspace.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// An index into PackageGraph::packages.
using PackageId = size_t;

// Whether the selected packages' dev-dependencies are loaded.
enum class DevDependencies { kInactive, kActive };

// An active dependency entry, and the package that serves it.
struct PackageEdge {
  const Dependency* entry = nullptr;  // Owned by the dependent's manifest.
  PackageId package = 0;
};

struct Package {
  enum class Origin { kMember, kPath, kPatch, kRegistry, kPort, kGit };

  Shared<PackageManifest> manifest;  // With inherited values filled in.
  Origin origin = Origin::kPath;
  // What the recipe of a bundled port says that it needs.
  CapabilitySet reviewed;
  std::optional<GitPin> git;  // Set for kGit.
  Path git_tree;  // The commit's files, of which the package may be a part.
  // "sha256:HEX" of a registry package's archive, or of a commit's files.
  std::string checksum;
  const Platform* platform = &HostPlatform();
  bool selected = false;
  bool dev_dependencies_active = false;
  // Normal before dev, then by name. Optional ones are here, enabled or not.
  std::vector<PackageEdge> dependencies;
  // Active registry, port and git entries that no package of the graph serves.
  std::vector<const Dependency*> remote_dependencies;
  // Tells an extra form of a package from the plain one, which has none. See
  // features/variants.h.
  std::string variant;

  const std::string& name() const { return manifest->name; }
  // Its directory under packages/ in the build tree.
  std::string OutputName() const {
    return variant.empty() ? name() : name() + '@' + variant;
  }
  bool is_third_party() const {
    return origin == Origin::kRegistry || origin == Origin::kPort ||
           origin == Origin::kGit;
  }

  // Whether one of this package's entries, system ones too, is in effect.
  bool IsActive(const DependencyEntry& entry) const {
    return (entry.kind == DependencyKind::kNormal || dev_dependencies_active) &&
           entry.AppliesTo(*platform);
  }
  // Null if that entry is absent, inactive or remote.
  const PackageEdge* FindEdge(std::string_view name, DependencyKind kind) const;
};

// Registry, port and git packages whose sources are at hand, by name. Only the
// fields down to `checksum` are set.
using RemotePackages = std::map<std::string, Package>;

// Every member and patch, and all that they reach.
struct PackageGraph {
  // Normal dependencies come before their dependents. Dev edges may point
  // either way, so they can close a loop of packages.
  std::vector<Package> packages;
  std::vector<PackageId> selected;  // By name.
  Patches patches;
  absl::flat_hash_map<std::string, PackageId> ids_by_name;

  std::optional<PackageId> Find(std::string_view name) const;

  // `starts` and all that they reach, in the order of `packages`.
  std::vector<PackageId> ClosureOf(const std::vector<PackageId>& starts) const;
  std::vector<PackageId> SelectedClosure() const { return ClosureOf(selected); }
};

// `selected` are members of `workspace`. Of `remote`, the graph takes those
// that serve some entry.
absl::StatusOr<PackageGraph> LoadPackageGraph(
    View& view, const Workspace& workspace,
    const std::vector<Shared<PackageManifest>>& selected, Patches patches,
    DevDependencies dev_dependencies, const RemotePackages& remote,
    const Platform& platform = HostPlatform());

}  // namespace cabin
