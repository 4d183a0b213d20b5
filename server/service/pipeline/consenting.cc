#include "server/service/pipeline/consenting.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "common/full_disk.h"
#include "common/strings.h"
#include "server/packages/permissions/denial.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/pipeline/consent.h"
#include "server/service/pipeline/reviewing.h"

namespace cabin {
namespace {

// So that no other dependency has to be fetched, or even to be sound.
absl::StatusOr<ProjectReview> ReviewAlone(
    View& view, const Shared<PackageManifest>& package,
    const Selection& selection, const SourceOverrides& sources) {
  ProjectOptions options = {.selection = selection};
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> whole,
                         LoadProject(view, options));
  Workspace workspace = *whole->workspace;
  workspace.members = {package};
  workspace.default_members = {package->name};
  Project project = *whole;
  project.workspace = std::make_shared<const Workspace>(std::move(workspace));
  options.selection = {.manifest_path = selection.manifest_path};
  CABIN_ASSIGN_OR_RETURN(project,
                         WithRemotePackages(view, project, options, {}));

  // The entry is not in the lockfile, and is not being put there.
  Request request = view.request();
  request.policy.locked = request.policy.frozen;
  View unlocked = view.ForkFor(request);
  absl::StatusOr<ProjectReview> review =
      ReviewProject(unlocked, project, options, sources);
  for (const Diagnostic& report : unlocked.reports()) {
    if (report.code == kNotScanned) view.Report(report);
  }
  return review;
}

// A bundled port has been reviewed, so it is not fetched and nothing is asked.
absl::Status TrustRecipe(View& view, const PackageManifest& package,
                         AddOptions& options, v1::AddDependencyResult& result) {
  const Dependency& entry = package.dependencies.front();
  CABIN_ASSIGN_OR_RETURN(const Shared<PortRecipe> recipe,
                         FindPort(view, entry, package.directory));
  if (entry.allow) return absl::OkStatus();
  if (options.allow) options.allow->capabilities |= recipe->capabilities;
  for (std::string& name : recipe->capabilities.Names()) {
    result.add_port_capabilities(std::move(name));
  }
  return absl::OkStatus();
}

// The lockfile serves every member, so an update may affect any of them.
Project WithEveryMemberSelected(Project project) {
  project.graph.selected.clear();
  for (const Shared<PackageManifest>& member : project.workspace->members) {
    project.graph.selected.push_back(
        project.graph.ids_by_name.at(member->name));
  }
  return project;
}

Diagnostic AlreadyAllowed(const ReviewGraph& graph, EntryReview review,
                          CapabilitySet gained) {
  const ReviewGraph::Node& package = graph.nodes[review.nodes.front()];
  review.granted = review.Needed() - gained;
  return {.severity = Severity::kWarning,
          .code = "cabin::permissions::new_capability",
          .message = Cat('`', package.name, "` ", package.version,
                         " newly needs `", Join(gained.Names(), "`, `"),
                         "`, which its entry already allows",
                         DescribeReasons(graph, review)),
          .where = review.entry->where,
          .help = "check that you expect that of this release"};
}

}  // namespace

absl::Status ConsentToAdd(View& view, const v1::AddDependencyRequest& request,
                          AddOptions& options,
                          v1::AddDependencyResult& result) {
  const v1::Consent& consent = request.consent();
  CABIN_ASSIGN_OR_RETURN(const Allowance offered,
                         ParseAllowance(consent.allow()));
  if (options.path) return absl::OkStatus();
  CABIN_ASSIGN_OR_RETURN(const Shared<PackageManifest> package,
                         PackageWithEntryAlone(view, options));
  const Dependency& entry = package->dependencies.front();
  if (!consent.allow().empty()) options.allow = offered;
  if (offered.all) view.Report(EverythingAllowed(entry.name, {}));
  if (options.port) return TrustRecipe(view, *package, options, result);

  const absl::StatusOr<ProjectReview> review = ReviewAlone(
      view, package, options.selection, SourceOverridesOf(request.sources()));
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  if (IsFullDisk(review.status())) return review.status();
  if (!review.ok()) {
    view.Report(NotScanned(Cat('`', entry.name, '`'), review.status()));
    return absl::OkStatus();
  }
  std::vector<EntryReview> entries = review->entries;
  std::erase_if(entries,
                [&](const EntryReview& e) { return e.entry != &entry; });
  for (const EntryReview& each : entries) {
    if (each.Missing().empty()) continue;
    options.allow = options.allow.value_or(offered) | Allowance{each.Missing()};
  }
  CABIN_ASSIGN_OR_RETURN(*result.mutable_consent(),
                         SeekConsent(consent, review->packages.graph, entries));
  return absl::OkStatus();
}

absl::StatusOr<v1::ConsentOutcome> ConsentToUpdate(
    View& view, const v1::Consent& consent, const ResolvedProject& update,
    const ProjectOptions& options, const SourceOverrides& sources) {
  CABIN_RETURN_IF_ERROR(ParseAllowance(consent.allow()).status());
  const LockedResolution& locked = update.locked;
  if (!locked.is_pending) return v1::ConsentOutcome();
  const Project project = WithEveryMemberSelected(update.local.project);
  CABIN_ASSIGN_OR_RETURN(const SourceCache cache,
                         SourceCacheOf(view, project, options, sources));
  CABIN_ASSIGN_OR_RETURN(
      const LockedReview before,
      ReviewLockfile(view, project,
                     locked.previous ? *locked.previous : Lockfile(), cache));
  CABIN_ASSIGN_OR_RETURN(const LockedReview after,
                         ReviewLockfile(view, project, locked.lockfile, cache));
  const std::vector<EntryReview> old_entries =
      ReviewEntries(before.graph, before.evidence);

  std::vector<EntryReview> wanting;
  std::vector<EntryAllowance> additions;
  for (const EntryReview& review : ReviewEntries(after.graph, after.evidence)) {
    CapabilitySet gained = review.Needed();
    bool was_locked = false;
    for (const EntryReview& old : old_entries) {
      if (old.entry->where != review.entry->where) continue;
      gained = gained - old.Needed();
      was_locked = true;
    }
    if (!(gained - review.granted).empty()) {
      wanting.push_back(review);
      additions.push_back({review.entry, {review.Missing()}});
    } else if (was_locked && !gained.empty()) {
      view.Report(AlreadyAllowed(after.graph, review, gained));
    }
  }
  CABIN_ASSIGN_OR_RETURN(v1::ConsentOutcome outcome,
                         SeekConsent(consent, after.graph, wanting));
  if (outcome.questions().empty()) {
    CABIN_RETURN_IF_ERROR(AllowDependencies(view, additions));
  }
  return outcome;
}

}  // namespace cabin
