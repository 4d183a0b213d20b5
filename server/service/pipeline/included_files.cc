#include "server/service/pipeline/included_files.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/build/graph/step_recipe.h"
#include "server/build/inputs/checkout.h"
#include "server/build/ninja/ninja_deps.h"
#include "server/packages/permissions/package_scan.h"
#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

// The packages that answer for each directory: their own, their steps', and the
// rest of their git repository.
using Owners = std::map<std::string, std::vector<PackageId>, std::less<>>;
// By a directory of Owners, the names of files below it.
using FilesByDirectory = std::map<std::string, std::set<std::string>>;
using FilesByOutput = std::map<std::string, FilesByDirectory>;

Owners ThirdPartyDirectories(const BuildPlan& plan) {
  const PackageGraph& packages = plan.project->graph;
  const std::vector<bool> own = OwnPackages(packages);
  std::map<std::string_view, std::vector<PackageId>> forms;
  Owners owners;
  Owners of_repositories;
  for (PackageId id = 0; id < own.size(); ++id) {
    if (own[id]) continue;
    forms[packages.packages[id].name()].push_back(id);
    owners[packages.packages[id].manifest->directory].push_back(id);
    if (packages.packages[id].git) {
      of_repositories[packages.packages[id].git_tree].push_back(id);
    }
  }
  owners.merge(of_repositories);
  for (const Recipe& recipe : plan.graph->recipes) {
    const auto named = forms.find(plan.graph->package(recipe).name);
    if (recipe.step && named != forms.end())
      owners[recipe.step->out] = named->second;
  }
  return owners;
}

// Covers all that decides who owns a path.
Digest IdentityOf(const Owners& owners, const Checkout& checkout) {
  Hasher hasher;
  for (const auto& [directory, packages] : owners) hasher.Add(directory);
  return hasher.Add(checkout.identity()).Finish();
}

void AddIfBelowOwned(const std::string& path, const Owners& owners,
                     FilesByDirectory& files) {
  for (size_t slash = path.rfind('/'); slash != 0 && slash != std::string::npos;
       slash = path.rfind('/', slash - 1)) {
    const auto owner = owners.find(std::string_view(path).substr(0, slash));
    if (owner == owners.end()) continue;
    files[owner->first].insert(path.substr(slash + 1));
    return;
  }
}

void AddIfOwned(View& view, const Path& file, const Owners& owners,
                FilesByDirectory& files) {
  AddIfBelowOwned(file.lexically_normal(), owners, files);
  // After a link, ".." leads elsewhere than it seems to.
  if (!Contains(file.native(), "/../")) return;
  if (const std::optional<Path> real = view.RealPath(file.parent_path())) {
    AddIfBelowOwned(*real / file.filename(), owners, files);
  }
}

void AddAll(const FilesByDirectory& more, FilesByDirectory& files) {
  for (const auto& [directory, names] : more)
    files[directory].insert(names.begin(), names.end());
}

std::vector<ActionId> CompilesFor(const BuildPlan& plan,
                                  const std::vector<ActionId>& goals) {
  const ActionGraph& graph = *plan.graph;
  const std::vector<bool> needed =
      NeededActions({.graph = plan.graph, .goals = goals});
  std::vector<ActionId> compiles;
  for (size_t index = 0; index < needed.size(); ++index) {
    if (needed[index] && ReadsSources(graph.recipe(graph.actions[index]).kind))
      compiles.push_back(static_cast<ActionId>(index));
  }
  return compiles;
}

absl::StatusOr<FilesByDirectory> OwnedFilesInList(View& view,
                                                  const Digest& list_id,
                                                  const Checkout& checkout,
                                                  const Owners& owners,
                                                  ActionCache& cache) {
  const std::optional<InputList> list = cache.LoadList(list_id);
  if (!list) return absl::NotFoundError("");
  FilesByDirectory files;
  for (const std::string_view portable : list->paths())
    AddIfOwned(view, checkout.LocalPath(portable), owners, files);
  return files;
}

absl::StatusOr<FilesByOutput> OwnedFilesInNinjaLog(View& view,
                                                   const Path& work_directory,
                                                   const Owners& owners) {
  FilesByOutput files;
  CABIN_RETURN_IF_ERROR(VisitNinjaDependencies(
      view, work_directory,
      [&](std::string_view output, std::string_view input) {
        AddIfOwned(view, work_directory / input, owners,
                   files[std::string(output)]);
      }));
  return files;
}

absl::StatusOr<EvidenceByNode> EvidenceIn(View& view, const BuildPlan& plan,
                                          const Owners& owners,
                                          const FilesByDirectory& files) {
  EvidenceByNode evidence;
  for (const auto& [directory, names] : files) {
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

}  // namespace

absl::StatusOr<EvidenceByNode> EvidenceInIncludedFiles(
    View& view, const BuildPlan& plan, const std::vector<ActionId>& goals,
    Ledger& ledger, ActionCache& cache) {
  const Owners owners = ThirdPartyDirectories(plan);
  if (owners.empty()) return EvidenceByNode();
  const Checkout checkout(*plan.graph);
  const Digest scope = IdentityOf(owners, checkout);
  const std::vector<OutputRecord*>& records = ledger.RecordsOf(plan.graph);
  absl::flat_hash_set<Digest> seen;
  FilesByDirectory files;
  for (const ActionId compile : CompilesFor(plan, goals)) {
    const Digest& list_id = records[IndexOf(compile)]->list_id;
    if (!seen.insert(list_id).second) continue;
    const absl::StatusOr<Shared<FilesByDirectory>> listed =
        view.Memoize<FilesByDirectory>(
            Cat(scope.raw(), list_id.raw()), [&](View& inner) {
              return OwnedFilesInList(inner, list_id, checkout, owners, cache);
            });
    if (listed.ok()) AddAll(**listed, files);
  }
  return EvidenceIn(view, plan, owners, files);
}

absl::StatusOr<EvidenceByNode> EvidenceInFilesThatNinjaIncluded(
    View& view, const BuildPlan& plan, const std::vector<ActionId>& goals) {
  const Owners owners = ThirdPartyDirectories(plan);
  if (owners.empty()) return EvidenceByNode();
  const ActionGraph& graph = *plan.graph;
  const Digest scope = IdentityOf(owners, Checkout(graph));
  CABIN_ASSIGN_OR_RETURN(
      const Shared<FilesByOutput> logged,
      view.Memoize<FilesByOutput>(scope.raw(), [&](View& inner) {
        return OwnedFilesInNinjaLog(inner, graph.work_directory, owners);
      }));
  FilesByDirectory files;
  for (const ActionId compile : CompilesFor(plan, goals)) {
    const auto found =
        logged->find(Path(graph.action(compile).output).lexically_normal());
    if (found != logged->end()) AddAll(found->second, files);
  }
  return EvidenceIn(view, plan, owners, files);
}

}  // namespace cabin
