#include "server/project/envs/cell_tools.h"

#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

// `command`, with a relative path at its start counted from `root`.
std::string FromRoot(View& view, const Path& root, const std::string& command) {
  if (!Contains(command, "/")) return command;
  if (view.IsExecutable(root / command)) return root / command;
  std::optional<std::vector<std::string>> words = SplitShellWords(command);
  if (!words || !Contains(words->front(), "/") || command.starts_with('~'))
    return command;
  words->front() = root / words->front();
  return ShellJoin(*words);
}

}  // namespace

absl::StatusOr<ToolChoices> ChooseToolsIn(View& view, const Config& config,
                                          const Workspace& workspace,
                                          const EnvCell* cell,
                                          const ToolOverrides& overrides) {
  CABIN_ASSIGN_OR_RETURN(
      ToolChoices choices,
      ChooseTools(view, config, workspace.root->root_settings, overrides));
  if (cell == nullptr) return choices;
  for (const Language language : kLanguages) {
    const auto& program = cell->settings.compilers[language];
    auto& choice =
        language == Language::kC ? choices.tools.cc : choices.tools.cxx;
    if (!program || (choice && choice->provenance == Provenance::kCli))
      continue;
    choice = {FromRoot(view, workspace.directory, program->value),
              Provenance::kManifest, program->where};
  }
  return choices;
}

absl::StatusOr<ToolChoices> ChooseToolsFor(View& view, const Project& project,
                                           const ToolOverrides& overrides) {
  return ChooseToolsIn(view, project.config, *project.workspace,
                       project.workspace->cell.get(), overrides);
}

}  // namespace cabin
