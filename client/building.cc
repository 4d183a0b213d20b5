#include "client/building.h"

#include "absl/strings/str_format.h"
#include "common/path.h"
#include "common/strings.h"

namespace cabin {

BuildOptions& AddBuildFlags(Command& command, Session& session) {
  auto& options = command.State<BuildOptions>();
  v1::BuildRequest& request = options.request;
  v1::Configuration& configuration = *request.mutable_configuration();
  AddSelectionFlags(command, *configuration.mutable_selection());
  AddFeatureFlags(command, *configuration.mutable_features());
  AddProfileFlags(command, configuration);
  AddToolFlags(command, *configuration.mutable_tools());
  AddBuildDirectoryFlag(command, configuration);
  AddJobsFlag(command, [&](uint32_t jobs) { request.set_jobs(jobs); });
  command.Flag("--no-cache", "Neither read nor fill the action cache",
               [&] { request.set_no_cache(true); });
  command.Flag("--keep-going",
               "After a failure, go on with other files and cells",
               [&] { request.set_keep_going(true); });
  command.Flag("--explain", "Say why each action was out of date",
               [&] { request.set_explain(true); });
  command.Flag("--timings", "Write a page that shows where the time went",
               [&] { request.set_timings(true); });
  AddBackendFlags(command, options.backend);
  AddFormatFlag(command, options.message_format, "--message-format");
  AddSourceFlags(command, *configuration.mutable_sources());
  AddNoPatchesFlag(command, configuration);
  AddPolicyFlags(command, session.settings);
  return options;
}

void AddTargetOperands(Command& command, BuildOptions& options,
                       std::string help) {
  command
      .Positional(
          "TARGET", std::move(help),
          [&](const std::string& name) { options.request.add_targets(name); })
      .Repeatable();
}

absl::StatusOr<v1::BuildResult> RequestBuild(
    Session& session, const BuildOptions& options,
    const std::function<void(const v1::BuildResponse&)>& observe) {
  v1::BuildRequest request = options.request;
  CABIN_RETURN_IF_ERROR(
      ChooseBackend(options.backend, session.environment(), request));
  if (request.has_ninja()) {
    request.mutable_ninja()->set_verbose(session.terminal().verbose());
  }
  const bool json = options.message_format == Format::kJson;
  if (json) session.PrintResponsesAsJson();
  request.set_report_actions(json || session.terminal().verbose());
  CABIN_ASSIGN_OR_RETURN(
      v1::BuildResult result,
      session.Call<v1::BuildResponse>("BuildService/Build", std::move(request),
                                      observe));
  if (!result.timings_page().empty()) {
    session.terminal().Status("Timings", result.timings_page());
  }
  return result;
}

void PrintFinished(Terminal& terminal, const v1::BuildResult& result) {
  const v1::ProfileSummary& profile = result.profile();
  terminal.Status(
      "Finished",
      absl::StrFormat("`%s` profile [%s%s] target(s) in %.2fs", profile.name(),
                      profile.optimized() ? "optimized" : "unoptimized",
                      profile.debug_info() ? " + debuginfo" : "",
                      result.seconds()));
}

void PrintRunning(Terminal& terminal, const v1::BuildResult& result,
                  const v1::Launch& launch) {
  terminal.Status(
      "Running",
      Cat('`', ShortenedPath(launch.program(), result.workspace_root()), '`'));
}

absl::StatusOr<int> BuildAndReport(Session& session,
                                   const BuildOptions& options) {
  CABIN_ASSIGN_OR_RETURN(const v1::BuildResult result,
                         RequestBuild(session, options));
  if (!result.success()) return 1;
  PrintFinished(session.terminal(), result);
  return 0;
}

}  // namespace cabin
