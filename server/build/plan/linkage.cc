#include "server/build/plan/linkage.h"

#include <ranges>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "common/strings.h"

namespace cabin {
namespace {

absl::Status HeldTwice(const TargetNode& user, const TargetNode& archive,
                       const TargetNode& one, const TargetNode& other) {
  return InvalidInput(
      {.code = "cabin::build::duplicate_library",
       .message = Cat("target `", user.Label(),
                      "` would have two copies of the static library `",
                      archive.Label(), "`: one in `", one.Label(),
                      "` and one in `", other.Label(), '`'),
       .where = user.target->where,
       .help = Cat("give `", archive.Label(),
                   "` `linkage = \"shared\"`, or have both reach it through "
                   "one shared library")});
}

absl::Status SameName(const TargetNode& user, const TargetNode& one,
                      const TargetNode& other) {
  return InvalidInput(
      {.code = "cabin::build::duplicate_library",
       .message = Cat("the shared libraries `", one.Label(), "` and `",
                      other.Label(), "` have the same file name, so `",
                      user.Label(), "` could load only one"),
       .where = user.target->where,
       .help = "rename one of the two targets"});
}

}  // namespace

LinkedLibraries LibrariesBehind(const TargetGraph& graph,
                                const std::vector<TargetId>& roots) {
  LinkedLibraries linked;
  const std::vector<TargetId> reached = graph.PostOrder(roots).order;
  for (const TargetId id : std::views::reverse(reached)) {
    if (graph[id].target->kind != TargetKind::kLibrary) continue;
    (graph[id].is_shared() ? linked.shared : linked.archives).push_back(id);
  }
  if (linked.shared.empty()) return linked;
  const std::vector<TargetId> below = graph.PostOrder(linked.shared).order;
  const absl::flat_hash_set<TargetId> provided(below.begin(), below.end());
  std::erase_if(linked.archives,
                [&](TargetId id) { return provided.contains(id); });
  return linked;
}

LinkedLibraries LibrariesToLink(const TargetGraph& graph, TargetId target) {
  std::vector<TargetId> deps;
  deps.reserve(graph[target].deps.size());
  for (const TargetEdge& edge : graph[target].deps) deps.push_back(edge.target);
  return LibrariesBehind(graph, deps);
}

const std::vector<TargetId>& SharedLibraryChecker::ArchivesIn(
    TargetId library) {
  const auto [known, is_new] = archives_.try_emplace(library);
  if (is_new) known->second = LibrariesToLink(graph_, library).archives;
  return known->second;
}

absl::Status SharedLibraryChecker::Check(TargetId target) {
  const TargetNode& user = graph_[target];
  absl::flat_hash_map<TargetId, TargetId> holders;
  absl::flat_hash_map<std::string, TargetId> names;
  if (user.is_shared()) names.emplace(user.target->name, target);
  for (const TargetId library : LibrariesToLink(graph_, target).shared) {
    const auto [named, is_new] =
        names.emplace(graph_[library].target->name, library);
    if (!is_new) return SameName(user, graph_[named->second], graph_[library]);
    for (const TargetId archive : ArchivesIn(library)) {
      const auto [held, is_first] = holders.emplace(archive, library);
      if (!is_first) {
        return HeldTwice(user, graph_[archive], graph_[held->second],
                         graph_[library]);
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace cabin
