#include "server/service/pipeline/included_files.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/build/graph/step_recipe.h"
#include "server/build/inputs/checkout.h"
#include "server/packages/permissions/package_scan.h"
#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

// The packages that answer for each directory: their own, and their steps'.
using Owners = std::map<std::string, std::vector<PackageId>, std::less<>>;
// By a directory of Owners, the names of files below it.
using FilesByDirectory = std::map<std::string, std::set<std::string>>;

Owners ThirdPartyDirectories(const BuildPlan& plan) {
  const PackageGraph& packages = plan.project->graph;
  const std::vector<bool> own = OwnPackages(packages);
  std::map<std::string_view, std::vector<PackageId>> forms;
  Owners owners;
  for (PackageId id = 0; id < own.size(); ++id) {
    if (own[id]) continue;
    forms[packages.packages[id].name()].push_back(id);
    owners[packages.packages[id].manifest->directory].push_back(id);
  }
  for (const Recipe& recipe : plan.graph->recipes) {
    const auto named = forms.find(plan.graph->package(recipe).name);
    if (recipe.step && named != forms.end())
      owners[recipe.step->out] = named->second;
  }
  return owners;
}

FilesByDirectory OwnedFiles(const InputList& list, const Checkout& checkout,
                            const Owners& owners) {
  FilesByDirectory files;
  for (const std::string_view portable : list.paths()) {
    const std::string path =
        Path(checkout.LocalPath(portable)).lexically_normal();
    for (size_t slash = path.rfind('/');
         slash != 0 && slash != std::string::npos;
         slash = path.rfind('/', slash - 1)) {
      const auto owner = owners.find(std::string_view(path).substr(0, slash));
      if (owner == owners.end()) continue;
      files[owner->first].insert(path.substr(slash + 1));
      break;
    }
  }
  return files;
}

FilesByDirectory IncludedFiles(View& view, const BuildPlan& plan,
                               const Owners& owners, Ledger& ledger,
                               ActionCache& cache) {
  const ActionGraph& graph = *plan.graph;
  const Checkout checkout(graph);
  Hasher hasher;
  for (const auto& [directory, packages] : owners) hasher.Add(directory);
  const Digest scope = hasher.Add(checkout.identity()).Finish();

  const std::vector<bool> needed = NeededActions(plan);
  const std::vector<OutputRecord*>& records = ledger.RecordsOf(plan.graph);
  absl::flat_hash_set<Digest> seen;
  FilesByDirectory all;
  for (size_t index = 0; index < needed.size(); ++index) {
    const Digest& list_id = records[index]->list_id;
    if (!needed[index] ||
        !ReadsSources(graph.recipe(graph.actions[index]).kind) ||
        !seen.insert(list_id).second)
      continue;
    const absl::StatusOr<Shared<FilesByDirectory>> files =
        view.Memoize<FilesByDirectory>(
            Cat(scope.raw(), list_id.raw()),
            [&](View&) -> absl::StatusOr<FilesByDirectory> {
              const std::optional<InputList> list = cache.LoadList(list_id);
              if (!list) return absl::NotFoundError("");
              return OwnedFiles(*list, checkout, owners);
            });
    if (!files.ok()) continue;
    for (const auto& [directory, names] : **files)
      all[directory].insert(names.begin(), names.end());
  }
  return all;
}

}  // namespace

absl::StatusOr<EvidenceByNode> EvidenceInIncludedFiles(View& view,
                                                       const BuildPlan& plan,
                                                       Ledger& ledger,
                                                       ActionCache& cache) {
  EvidenceByNode evidence;
  const Owners owners = ThirdPartyDirectories(plan);
  if (owners.empty()) return evidence;
  for (const auto& [directory, names] :
       IncludedFiles(view, plan, owners, ledger, cache)) {
    for (const PackageId id : owners.at(directory)) {
      const PackageManifest& package =
          *plan.project->graph.packages[id].manifest;
      // Among the rest of its code, which may define names of its own.
      SourceRoots roots =
          directory == package.directory.native()
              ? SourceRootsOf(view, package)
              : SourceRoots{.directory =
                                view.RealPath(directory).value_or(directory)};
      roots.sources.insert(names.begin(), names.end());
      CABIN_ASSIGN_OR_RETURN(const Shared<std::vector<Evidence>> found,
                             EvidenceInCode(view, roots));
      std::ranges::copy(*found, std::back_inserter(evidence[id]));
    }
  }
  return evidence;
}

}  // namespace cabin
