#include "server/build/lint/coverage.h"

#include <set>

#include "common/strings.h"
#include "server/project/sources/target_sources.h"

namespace cabin {

absl::Status CheckNothingWasMissed(View& view, const Project& project,
                                   const HelperTool& tool) {
  for (const PackageId id : project.graph.selected) {
    const PackageManifest& package = *project.graph.packages[id].manifest;
    for (const Target& target : package.targets) {
      for (const auto& [source, where] :
           WithAllSources(view, package, target).sources) {
        if (!SourceLanguage(source)) continue;
        return FailedPrecondition(
            {.code = std::string(tool.error_code),
             .message = Cat(
                 "no file was checked: every source was left out, such as `",
                 source, '`'),
             .where = where,
             .help =
                 "use fewer `--exclude` flags, or `--no-ignore-vcs`; links, "
                 "hidden files and output directories are never checked"});
      }
    }
  }
  view.Report({.severity = Severity::kWarning,
               .code = "cabin::lint::nothing_checked",
               .message = "no file was checked, since the selected packages "
                          "have no C or C++ sources",
               .help = "a header is linted through the sources that include "
                       "it, such as a test's"});
  return absl::OkStatus();
}

absl::Status CheckGatedTargets(View& view, const Project& project,
                               const std::vector<std::string>& files) {
  std::vector<std::string> targets;
  std::set<std::string> features;
  for (const PackageId id : project.graph.selected) {
    const PackageManifest& package = *project.graph.packages[id].manifest;
    for (const Target& target : package.targets) {
      const std::vector<std::string> missing =
          MissingFeatures(target, project.features[id].features);
      if (missing.empty() || target.kind == TargetKind::kHeaderOnly) continue;
      targets.push_back(Cat(package.name, ':', target.name));
      features.insert(missing.begin(), missing.end());
    }
  }
  if (targets.empty()) return absl::OkStatus();
  Diagnostic report = {
      .code = std::string(kLinter.error_code),
      .message = Cat(
          files.empty() ? "no file was checked: " : "not checked: ",
          Join(targets, ", "), targets.size() == 1 ? " requires" : " require",
          " features that are not enabled (", Join(features, ", "), ')'),
      .help = "turn them on with `--features` or `--all-features`"};
  if (files.empty()) return FailedPrecondition(report);
  report.severity = Severity::kNote;
  report.code.clear();
  view.Report(std::move(report));
  return absl::OkStatus();
}

}  // namespace cabin
