#include "server/service/pipeline/linting.h"

#include "common/strings.h"
#include "server/build/execute/exports.h"
#include "server/build/export/database_link.h"
#include "server/build/lint/coverage.h"
#include "server/build/lint/lint_tools.h"
#include "server/build/lint/source_files.h"
#include "server/build/ninja/run_ninja.h"
#include "server/service/pipeline/build_events.h"
#include "server/service/pipeline/claiming.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/pipeline/object_gate.h"
#include "server/service/pipeline/planning.h"

namespace cabin {
namespace {

SourceFilter FilterOf(const v1::FileFilter& filter) {
  return {.excluded_paths = {filter.excluded_paths().begin(),
                             filter.excluded_paths().end()},
          .honor_ignore_files = !filter.include_ignored(),
          .enter_repositories = filter.include_ignored()};
}

LintListener OutputTo(Call& call) {
  return {.on_output =
              [&call](OutputStream stream, std::string_view text) {
                EmitToolOutput(call, stream, text);
              },
          .on_command =
              [&call](const std::vector<std::string>& words) {
                call.Report({.severity = Severity::kDetail,
                             .message = Cat("running ", Join(words, " "),
                                            " FILES...")});
              }};
}

// Runs the steps whose outputs the sources may include.
absl::Status GenerateCode(Call& call, const Shared<BuildPlan>& plan,
                          std::optional<uint32_t> jobs, Ledger& ledger) {
  if (plan->goals.empty()) return absl::OkStatus();
  Engine& engine = call.engine();
  BuildEvents events(call, v1::BuildRequest::default_instance());
  ObjectGate gate(call.view(), *plan, ledger, engine.cache);
  const absl::StatusOr<ActionCounts> counts =
      Execute(call.view(), plan, {.jobs = jobs, .link_gate = &gate}, ledger,
              engine.cache, engine.pool, events);
  engine.database.Flush();
  CABIN_RETURN_IF_ERROR(ForgetNinjaHistory(plan->graph->work_directory));
  if (!counts.ok() || counts->failed == 0) return counts.status();
  return FailedPrecondition(
      {.code = "cabin::build::error",
       .message = "could not generate the files that the sources include",
       .help = "fix the error above, and run `cabin tidy` again"});
}

}  // namespace

absl::StatusOr<v1::FormatResult> AnswerFormat(
    Call& call, const v1::FormatRequest& request) {
  View& view = call.view();
  CABIN_ASSIGN_OR_RETURN(
      const Shared<Project> project,
      LoadProject(view, ProjectOptionsOf(request.configuration())));
  const std::vector<std::string> files =
      FindSourceFiles(view, *project, FilterOf(request.filter()));
  if (files.empty() && request.check())
    CABIN_RETURN_IF_ERROR(CheckNothingWasMissed(view, *project, kFormatter));
  NoteIfNoStyle(view, files);
  call.FlushReports();
  CABIN_ASSIGN_OR_RETURN(
      const bool passed,
      FormatFiles(view, files,
                  request.check() ? FormatMode::kCheck : FormatMode::kRewrite,
                  OutputTo(call)));

  v1::FormatResult result;
  result.set_success(passed);
  result.mutable_files()->Assign(files.begin(), files.end());
  for (const PackageId id : project->graph.selected) {
    result.add_packages(project->graph.packages[id].name());
  }
  return result;
}

absl::StatusOr<v1::TidyResult> AnswerTidy(Call& call,
                                          const v1::TidyRequest& request) {
  View& view = call.view();
  PlanOptions options =
      PlanOptionsOf(request.configuration(), {.kind = Goal::Kind::kLint});
  options.read_jobs = request.jobs() == 0;
  options.project.profile = "dev";
  // Planning comes first, since it checks constraints before it locks.
  CABIN_ASSIGN_OR_RETURN(const Shared<BuildPlan> plan, Plan(view, options));
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadProject(view, options.project));
  const ActionGraph& graph = *plan->graph;
  call.engine().NoteWorkspace(graph.root);
  SourceFilter filter = FilterOf(request.filter());
  filter.enter_repositories |= !request.fix();
  const std::vector<std::string> files =
      CompiledFiles(graph, FindSourceFiles(view, *project, filter));
  CABIN_RETURN_IF_ERROR(CheckGatedTargets(view, *project, files));
  if (files.empty())
    CABIN_RETURN_IF_ERROR(CheckNothingWasMissed(view, *project, kLinter));
  if (request.fix() && request.jobs() > 1) {
    view.Report({.severity = Severity::kWarning,
                 .code = "cabin::cli::no_effect",
                 .message = "`--jobs` has no effect with `--fix`, which takes "
                            "one file at a time",
                 .help = "leave one of them out"});
  }
  call.FlushReports();

  CABIN_ASSIGN_OR_RETURN(const auto claim,
                         ClaimDirectory(call, graph.work_directory));
  CABIN_RETURN_IF_ERROR(UpdateCompileCommands(view, graph, claim.ledger()));
  LinkToDatabaseIn(graph.work_directory);
  const std::optional<uint32_t> jobs =
      options.read_jobs ? plan->jobs : request.jobs();
  CABIN_RETURN_IF_ERROR(GenerateCode(call, plan, jobs, claim.ledger()));
  CABIN_ASSIGN_OR_RETURN(
      const bool passed,
      TidyFiles(view, graph, files,
                {.fix = request.fix(),
                 .verbose = request.verbose() || call.verbose(),
                 .jobs = jobs},
                OutputTo(call)));

  v1::TidyResult result;
  result.set_success(passed);
  result.mutable_files()->Assign(files.begin(), files.end());
  return result;
}

}  // namespace cabin
