// The answers about a single file.
#include <algorithm>

#include "common/strings.h"
#include "server/build/editor/borrowed_flags.h"
#include "server/build/editor/file_owner.h"
#include "server/build/graph/command_line.h"
#include "server/service/ide/editor_planning.h"
#include "server/service/ide/findings.h"
#include "server/service/ide/ide.h"
#include "server/service/query/describe.h"

namespace cabin {
namespace {

using Basis = FileOwner::Basis;

absl::StatusOr<Path> FileOf(Call& call, const std::string& written) {
  Path file = call.request().working_directory / written;
  if (written.find('\0') != std::string::npos || !file.has_filename() ||
      call.view().Kind(file) == FileKind::kDirectory) {
    return InvalidInput(
        {.code = "cabin::ide::invalid_file",
         .message = Cat('`', written, "` is not the path of a file"),
         .help = "set `file` in the request to a source or a header"});
  }
  return file;
}

absl::StatusOr<FileOwner> OwnerOf(View& view, const ActionGraph& graph,
                                  const Path& file) {
  const std::optional<FileOwner> owner = FindOwner(view, graph, file);
  const std::optional<Language> language = SourceLanguage(file.native());
  if (owner &&
      (owner->basis != Basis::kNearest || !language ||
       graph.recipe(graph.action(owner->compile)).language == language)) {
    return *owner;
  }
  return ToStatus(
      absl::StatusCode::kNotFound,
      {.code = "cabin::ide::no_command",
       .message = Cat("no target has a ",
                      language ? Cat(LanguageName(*language), ' ') : "",
                      "source whose flags could serve for `", file, '`'),
       .help = "list a source in the `sources` of a target"});
}

v1::CompileCommand::Basis BasisToProto(Basis basis) {
  if (basis == Basis::kSource) return v1::CompileCommand::BASIS_SOURCE;
  return basis == Basis::kIncluded ? v1::CompileCommand::BASIS_INCLUDED
                                   : v1::CompileCommand::BASIS_NEAREST;
}

// `plan` with one goal: a check of `source` with the flags of `compile`.
BuildPlan NarrowedToCheck(BuildPlan plan, ActionId compile,
                          const Path& source) {
  const ActionGraph& graph = *plan.graph;
  const std::string stamp =
      Cat(graph.action(compile).output, kCheckStampSuffix);
  std::erase_if(plan.goals, [&](ActionId id) {
    const Action& check = graph.action(id);
    return check.output != stamp || check.inputs.front() != source.native();
  });
  if (plan.goals.empty()) {
    plan.goals = {static_cast<ActionId>(graph.actions.size())};
    plan.graph = std::make_shared<const ActionGraph>(
        WithBorrowedCheck(graph, compile, source));
  }
  return plan;
}

}  // namespace

absl::StatusOr<v1::CompileCommand> AnswerGetCompileCommand(
    Call& call, const v1::CompileCommandRequest& request) {
  CABIN_ASSIGN_OR_RETURN(const Path file, FileOf(call, request.file()));
  CABIN_ASSIGN_OR_RETURN(
      const Shared<EditorPlan> plan,
      PlanForQuestions(call.view(), request.configuration()));
  const ActionGraph& graph = *plan->build.graph;
  call.engine().NoteWorkspace(graph.root);
  CABIN_ASSIGN_OR_RETURN(const FileOwner owner,
                         OwnerOf(call.view(), graph, file));
  const Action& compile = graph.action(owner.compile);

  v1::CompileCommand command;
  command.set_file(file);
  command.set_directory(graph.work_directory);
  AddAll(command.mutable_arguments(),
         owner.basis == Basis::kSource ? CommandLine(graph, compile)
                                       : BorrowedCommand(graph, compile, file));
  command.set_basis(BasisToProto(owner.basis));
  command.set_source(compile.inputs.front());
  command.set_package(graph.package(graph.recipe(compile)).name);
  command.set_target(graph.recipe(compile).target);
  return command;
}

absl::StatusOr<v1::CheckFileResult> AnswerCheckFile(
    Call& call, const v1::CheckFileRequest& request) {
  View& view = call.view();
  CABIN_ASSIGN_OR_RETURN(const Path file, FileOf(call, request.file()));
  CABIN_ASSIGN_OR_RETURN(const Shared<EditorPlan> plan,
                         PlanForChecks(view, request.configuration()));
  if (view.Kind(file) != FileKind::kFile) {
    return ToStatus(absl::StatusCode::kNotFound,
                    {.code = "cabin::ide::invalid_file",
                     .message = Cat("there is no file `", file, "` to check"),
                     .help = "save it first"});
  }
  const ActionGraph& graph = *plan->build.graph;
  call.engine().NoteWorkspace(graph.root);
  CABIN_ASSIGN_OR_RETURN(const FileOwner owner, OwnerOf(view, graph, file));
  const Path source = owner.basis == Basis::kNearest
                          ? file
                          : Path(graph.action(owner.compile).inputs.front());
  CABIN_ASSIGN_OR_RETURN(
      Findings findings,
      Examine(call, view,
              std::make_shared<const BuildPlan>(
                  NarrowedToCheck(plan->build, owner.compile, source)),
              [](ActionId) { return nullptr; }));

  v1::CheckFileResult result;
  result.set_source(source);
  result.set_success(true);
  for (auto& [id, finding] : findings) {
    if (finding.failed) result.set_success(false);
    for (Finding::Problem& problem : finding.problems) {
      *result.add_diagnostics() = std::move(problem.diagnostic);
    }
  }
  return result;
}

}  // namespace cabin
