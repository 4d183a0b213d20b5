// Chooses one version of every package that is needed. It knows neither the
// lockfile nor how an index is reached.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/resolver/catalog.h"
#include "server/packages/resolver/standards_preference.h"

namespace cabin {

// The code of every error that says that no choice of versions would do.
inline constexpr char kResolverError[] = "cabin::resolver::error";

// A dependency that one of our own packages has.
struct Root {
  IndexDependency dependency;
  std::string dependent;
  Location where;
};

struct ResolveRequest {
  std::vector<Root> roots;
  // Stand in for the catalog's entries, and are left out of the result.
  std::map<std::string, Shared<IndexEntry>> patches;
  // Tried first, if they are admissible.
  std::map<std::string, Version> preferred;
  // By package: tried next, in this order.
  std::map<std::string, std::vector<Version>> fallbacks;
  ConsumerStandards standards;
  // A version that refuses one of these is taken only if it is among those
  // above, or if nothing can be resolved without such versions.
  SupportedTools tools;
  // By package: "GROUP=OPTION" choices that stand, whatever others choose.
  std::map<std::string, std::vector<std::string>> overrides;
  // Entries of our own that are not roots now. A pre-release that one of them
  // names may be chosen all the same.
  std::vector<IndexDependency> other_entries;
  // Whether the dependencies under a condition count.
  std::function<bool(const Cfg&)> holds = [](const Cfg& condition) {
    return condition.Matches();
  };
  // If set, sees each dependency on a catalog's package before it is followed,
  // with its entry (null if none). An error ends the search.
  std::function<absl::Status(const IndexDependency&, const IndexEntry*)> vet;

  bool Applies(const IndexDependency& dependency) const {
    return !dependency.condition || holds(*dependency.condition);
  }
  // Whatever the features.
  bool AlwaysNeeds(const IndexDependency& dependency) const {
    return !dependency.optional && Applies(dependency);
  }
};

struct ResolvedPackage {
  Shared<IndexEntry> entry;
  const Release* release = nullptr;  // Owned by `entry`.

  const std::string& name() const { return entry->name; }
};

struct Resolution {
  std::vector<ResolvedPackage> packages;  // By name.
  std::vector<HeldBack> held_back;        // Never a preferred version.
};

// Follows the dependencies that apply, optional ones where a
// feature enables them. An option of an exclusive group is such a feature, and
// a dependency that chooses none asks for the default. Never chooses a yanked
// version, and chooses a pre-release only if a root names one, or else every
// dependent does.
absl::StatusOr<Resolution> Resolve(Catalog& catalog,
                                   const ResolveRequest& request,
                                   const Cancellation& cancellation);

// The newest version that would serve `root` and suits `tools` best, whatever
// packages it needs itself.
absl::StatusOr<Version> NewestAdmissible(Catalog& catalog, const Root& root,
                                         const SupportedTools& tools);

}  // namespace cabin
