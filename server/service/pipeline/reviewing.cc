#include "server/service/pipeline/reviewing.h"

#include <memory>
#include <utility>

#include "common/full_disk.h"
#include "common/strings.h"
#include "server/packages/supply/needs.h"

namespace cabin {

absl::StatusOr<ProjectReview> ReviewProject(View& view, const Project& local,
                                            const ProjectOptions& options,
                                            const SourceOverrides& sources) {
  CABIN_ASSIGN_OR_RETURN(ResolvedProject resolved,
                         ResolveProject(view, local, options,
                                        {.sources = sources, .dry_run = true}));
  ProjectReview review = {
      .resolved = std::make_shared<const ResolvedProject>(std::move(resolved))};
  const Project& project = review.resolved->local.project;
  absl::Status fetched =
      FetchResolved(view, *review.resolved, options, sources).status();
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  if (IsFullDisk(fetched)) return fetched;
  if (!fetched.ok()) view.Report(NotScanned("a package", fetched));

  CABIN_ASSIGN_OR_RETURN(const SourceCache cache,
                         SourceCacheOf(view, project, options, sources));
  CABIN_ASSIGN_OR_RETURN(
      review.packages,
      ReviewLockfile(view, project, review.resolved->locked.lockfile, cache));
  review.entries =
      ReviewEntries(review.packages.graph, review.packages.evidence);
  return review;
}

ProjectOptions WidestOptions(const ProjectOptions& options) {
  ProjectOptions widest = ForEverything(options);
  const Selection& selection = options.selection;
  if (selection.scope != Selection::Scope::kUnspecified ||
      !selection.packages.empty() || !selection.excluded_packages.empty()) {
    widest.selection = selection;
  }
  return widest;
}

Diagnostic NotScanned(const std::string& name, const absl::Status& cause) {
  return {.severity = Severity::kWarning,
          .code = kNotScanned,
          .message = Cat(name, " could not be scanned for capabilities: ",
                         DiagnosticOf(cause).message),
          .help = "that will be done before it is first compiled"};
}

}  // namespace cabin
