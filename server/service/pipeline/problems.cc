#include "server/service/pipeline/problems.h"

#include <algorithm>

#include "common/escape_sequences.h"
#include "server/build/execute/compiler_messages.h"
#include "server/build/graph/step_recipe.h"

namespace cabin {
namespace {

constexpr size_t kLongestUnparsedText = size_t{64} << 10;

v1::Diagnostic ProblemOf(const ToolMessage& message) {
  v1::Diagnostic problem = ToProto(message.diagnostic);
  if (message.range) {
    problem.mutable_range()->set_line(message.diagnostic.where.line);
    problem.mutable_range()->set_start_column(message.range->start);
    problem.mutable_range()->set_end_column(message.range->end);
  }
  for (const ToolMessage& note : message.notes) {
    *problem.add_notes() = ProblemOf(note);
  }
  problem.set_original_text(message.text);
  return problem;
}

MessageOrigin OriginOf(const ActionGraph& graph, const Action& action) {
  const Recipe& recipe = graph.recipe(action);
  if (recipe.step) return {.tool = "step", .directory = recipe.step->directory};
  // A linker takes the names of sources from debug information.
  if (recipe.kind == ActionKind::kLink) {
    return {.tool = "linker", .directory = graph.root};
  }
  return {.tool = "compiler", .directory = graph.work_directory};
}

// For a failure that none of the tool's own lines accounts for.
v1::Diagnostic ProblemOfFailure(const ActionGraph& graph, const Action& action,
                                const ActionReport& report) {
  v1::Diagnostic problem = ToProto(*report.failure);
  if (ReadsSources(graph.recipe(action).kind)) {
    problem.mutable_location()->set_file(action.inputs.front());
  }
  problem.set_original_text(
      WithoutEscapes(report.messages.substr(0, kLongestUnparsedText)));
  return problem;
}

void AddIfLocated(v1::Diagnostic diagnostic, v1::ActionFinished& finished) {
  if (diagnostic.location().line() == 0) return;
  diagnostic.clear_notes();
  diagnostic.clear_original_text();
  *finished.add_diagnostics() = std::move(diagnostic);
}

}  // namespace

std::vector<v1::Diagnostic> ProblemsOf(const ActionGraph& graph,
                                       const Action& action,
                                       const ActionReport& report) {
  std::vector<v1::Diagnostic> problems;
  for (const ToolMessage& message :
       ParseToolMessages(report.messages, OriginOf(graph, action))) {
    problems.push_back(ProblemOf(message));
  }
  if (report.failure &&
      std::ranges::count(problems, v1::Diagnostic::SEVERITY_ERROR,
                         &v1::Diagnostic::severity) == 0) {
    problems.push_back(ProblemOfFailure(graph, action, report));
  }
  return problems;
}

void SetProblems(std::vector<v1::Diagnostic> problems,
                 v1::ActionFinished& finished) {
  for (v1::Diagnostic& problem : problems) {
    AddIfLocated(problem, finished);
    for (const v1::Diagnostic& note : problem.notes()) {
      AddIfLocated(note, finished);
    }
    *finished.add_problems() = std::move(problem);
  }
}

}  // namespace cabin
