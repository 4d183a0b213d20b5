#include "server/service/pipeline/build_events.h"

#include "common/escape_sequences.h"
#include "server/build/graph/command_line.h"
#include "server/service/pipeline/problems.h"

namespace cabin {
namespace {

v1::ActionFinished::Kind ToProto(ActionKind kind) {
  switch (kind) {
    case ActionKind::kCompile:
    case ActionKind::kPrecompile:
      return v1::ActionFinished::KIND_COMPILE;
    case ActionKind::kCheck:
      return v1::ActionFinished::KIND_CHECK;
    case ActionKind::kStep:
      return v1::ActionFinished::KIND_STEP;
    case ActionKind::kArchive:
      return v1::ActionFinished::KIND_ARCHIVE;
    case ActionKind::kLink:
      break;
  }
  return v1::ActionFinished::KIND_LINK;
}

v1::ActionFinished::Outcome ToProto(Outcome outcome) {
  if (outcome == Outcome::kRan) return v1::ActionFinished::OUTCOME_RAN;
  return outcome == Outcome::kFailed ? v1::ActionFinished::OUTCOME_FAILED
                                     : v1::ActionFinished::OUTCOME_RESTORED;
}

}  // namespace

v1::Artifact::Kind ToProto(ArtifactKind kind) {
  switch (kind) {
    case ArtifactKind::kLibrary:
      return v1::Artifact::KIND_LIBRARY;
    case ArtifactKind::kExecutable:
      return v1::Artifact::KIND_EXECUTABLE;
    case ArtifactKind::kTest:
      return v1::Artifact::KIND_TEST;
    case ArtifactKind::kExample:
      break;
  }
  return v1::Artifact::KIND_EXAMPLE;
}

v1::ProfileSummary ToProto(const ProfileSummary& profile) {
  v1::ProfileSummary proto;
  proto.set_name(profile.name);
  proto.set_optimized(profile.optimized);
  proto.set_debug_info(profile.debug_info);
  return proto;
}

v1::Launch ToProto(const Launch& launch) {
  v1::Launch proto;
  proto.set_package(launch.package);
  proto.set_target(launch.target);
  proto.set_program(launch.program);
  proto.set_working_directory(launch.working_directory);
  proto.mutable_environment()->insert(launch.environment.begin(),
                                      launch.environment.end());
  return proto;
}

void BuildEvents::OnPackageStarted(const GraphPackage& package) {
  v1::Event event;
  event.mutable_package_started()->set_name(package.name);
  event.mutable_package_started()->set_version(package.version);
  event.mutable_package_started()->set_directory(package.directory);
  call_.Emit(std::move(event));
}

void BuildEvents::OnActionFinished(const ActionGraph& graph,
                                   const Action& action,
                                   const ActionReport& report) {
  if (request_.timings()) timeline_.Add(graph, action, report);
  const bool report_all =
      request_.report_actions() || request_.explain() || call_.verbose();
  if (!report_all && report.messages.empty() && !report.failure) return;

  const Recipe& recipe = graph.recipe(action);
  v1::Event event;
  v1::ActionFinished& finished = *event.mutable_action_finished();
  finished.set_kind(ToProto(recipe.kind));
  finished.set_outcome(ToProto(report.outcome));
  finished.set_package(graph.package(recipe).name);
  finished.set_target(recipe.target);
  if (ReadsSources(recipe.kind)) finished.set_source(action.inputs.front());
  finished.set_output(action.output);
  for (std::string& word : WrappedCommandLine(graph, action)) {
    finished.add_command(std::move(word));
  }
  finished.set_seconds(report.duration.count());
  finished.set_reason(report.reason);
  finished.set_messages(WithoutEscapes(report.messages));
  finished.set_colored_messages(report.messages);
  SetProblems(ProblemsOf(graph, action, report), finished);
  call_.Emit(std::move(event));
  if (report.failure) call_.Report(*report.failure);
}

void BuildEvents::OnProgress(uint32_t finished, uint32_t total,
                             const GraphPackage& latest) {
  v1::Event event;
  event.mutable_progress()->set_finished(finished);
  event.mutable_progress()->set_total(total);
  event.mutable_progress()->set_package(latest.name);
  call_.Emit(std::move(event));
}

void BuildEvents::OnArtifact(const Artifact& artifact) {
  v1::Event event;
  event.mutable_artifact()->set_kind(ToProto(artifact.kind));
  event.mutable_artifact()->set_package(artifact.package);
  event.mutable_artifact()->set_target(artifact.target);
  event.mutable_artifact()->set_path(artifact.path);
  call_.Emit(std::move(event));
}

void EmitWaiting(Call& call, const Path& directory) {
  v1::Event event;
  event.mutable_waiting()->set_directory(directory);
  call.Emit(std::move(event));
}

void EmitToolOutput(Call& call, OutputStream stream, std::string_view text) {
  v1::Event event;
  event.mutable_tool_output()->set_stream(stream == OutputStream::kStdout
                                              ? v1::ToolOutput::STREAM_STDOUT
                                              : v1::ToolOutput::STREAM_STDERR);
  event.mutable_tool_output()->set_text(std::string(text));
  call.Emit(std::move(event));
}

}  // namespace cabin
