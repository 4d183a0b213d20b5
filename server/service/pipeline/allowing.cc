#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/permissions/denial.h"
#include "server/packages/permissions/own_manifests.h"
#include "server/project/edit/dependencies.h"
#include "server/project/envs/constraints_of.h"
#include "server/project/workspace/grants.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/pipeline/consent.h"
#include "server/service/pipeline/permitting.h"
#include "server/service/pipeline/reviewing.h"

namespace cabin {
namespace {

absl::Status CannotAllow(std::string message, std::string help) {
  return InvalidInput({.code = "cabin::permissions::invalid_package",
                       .message = std::move(message),
                       .help = std::move(help)});
}

// The entries that are written for `name`, which takes no resolving.
absl::StatusOr<std::vector<EntryReview>> EntriesNamed(
    View& view, const std::vector<OwnManifest>& manifests,
    const std::string& name) {
  std::vector<EntryReview> entries;
  for (const auto& [manifest, paths] : manifests) {
    for (const Dependency& entry : manifest->dependencies) {
      if (entry.name != name ||
          std::holds_alternative<PathSource>(entry.source)) {
        continue;
      }
      CapabilitySet reviewed;
      if (std::holds_alternative<BundledPortSource>(entry.source)) {
        CABIN_ASSIGN_OR_RETURN(const Shared<PortRecipe> recipe,
                               FindPort(view, entry, manifest->directory));
        reviewed = recipe->capabilities;
      }
      entries.push_back({.entry = &entry, .granted = GrantOf(entry, reviewed)});
    }
  }
  return entries;
}

// The entries that lead to `name`, with only the needs that come through it.
absl::StatusOr<std::vector<EntryReview>> EntriesLeadingTo(
    const ProjectReview& review, const std::string& name,
    bool needs_must_be_known) {
  const ReviewGraph& graph = review.packages.graph;
  std::vector<std::string> names;
  std::set<size_t> below;
  for (const size_t node : graph.ClosureOf(graph.roots)) {
    names.push_back(graph.nodes[node].name);
    if (names.back() != name) continue;
    if (graph.nodes[node].is_own) {
      return CannotAllow(
          Cat('`', name, "` is your own code, which needs no permission"),
          "only registry, git and port packages take `allow`");
    }
    for (const size_t needed : ThirdPartyClosure(graph, node))
      below.insert(needed);
  }
  if (below.empty()) {
    return CannotAllow(Cat("no dependency is named `", name, '`'),
                       DidYouMean(name, names, "`cabin audit` lists them"));
  }
  for (const size_t node : below) {
    if (!needs_must_be_known || review.packages.evidence.contains(node))
      continue;
    return CannotAllow(
        Cat("it is not known what `", graph.nodes[node].name, "` needs"),
        Cat("name the capabilities: `cabin allow ", name, " CAP...`"));
  }
  std::vector<EntryReview> entries = review.entries;
  std::erase_if(entries, [&](const EntryReview& entry) {
    return std::ranges::none_of(entry.nodes, [&](size_t node) {
      return graph.nodes[node].name == name;
    });
  });
  for (EntryReview& entry : entries) {
    std::erase_if(entry.needs, [&](const Need& need) {
      return !below.contains(need.path.back());
    });
  }
  return entries;
}

// `asked`, or if that is empty, what each entry is missing.
absl::StatusOr<v1::AllowResult> Allow(View& view, const ReviewGraph& graph,
                                      const std::vector<EntryReview>& entries,
                                      const Allowance& asked) {
  v1::AllowResult result;
  std::vector<EntryAllowance> additions;
  for (const EntryReview& review : entries) {
    const Dependency& entry = *review.entry;
    const CapabilitySet added = asked.capabilities.empty()
                                    ? review.Missing()
                                    : asked.capabilities - review.granted;
    if (asked.all) view.Report(EverythingAllowed(entry.name, {}));
    if (added.empty() || std::ranges::any_of(additions, [&](const auto& known) {
          return known.entry->where == entry.where &&
                 (added - known.allow.capabilities).empty();
        })) {
      continue;
    }
    additions.push_back({&entry, {review.granted | added, asked.all}});
    *result.add_granted() = GrantFor(graph, review, added);
  }
  CABIN_RETURN_IF_ERROR(AllowDependencies(view, additions));
  return result;
}

}  // namespace

absl::StatusOr<v1::AllowResult> AnswerAllow(Call& call,
                                            const v1::AllowRequest& request) {
  View& view = call.view();
  CABIN_ASSIGN_OR_RETURN(const Allowance asked,
                         ParseAllowance(request.capabilities()));
  const v1::Configuration& configuration = request.configuration();
  const ProjectOptions options = WidestOptions(ProjectOptionsOf(configuration));
  CABIN_RETURN_IF_ERROR(RequireThisRelease(view, options));
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> local,
                         LoadProject(view, options));
  if (!asked.capabilities.empty()) {
    const std::vector<OwnManifest> manifests = OwnManifestsOf(view, *local);
    CABIN_ASSIGN_OR_RETURN(const std::vector<EntryReview> entries,
                           EntriesNamed(view, manifests, request.name()));
    if (!entries.empty()) return Allow(view, {}, entries, asked);
  }
  CABIN_ASSIGN_OR_RETURN(
      const ProjectReview review,
      ReviewProject(view, *local, options,
                    SourceOverridesOf(configuration.sources())));
  CABIN_ASSIGN_OR_RETURN(
      const std::vector<EntryReview> entries,
      EntriesLeadingTo(review, request.name(), asked.capabilities.empty()));
  return Allow(view, review.packages.graph, entries, asked);
}

}  // namespace cabin
