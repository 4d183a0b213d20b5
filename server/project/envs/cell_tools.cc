#include "server/project/envs/cell_tools.h"

#include "common/strings.h"

namespace cabin {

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
    choice = {Contains(program->value, "/")
                  ? (workspace.directory / program->value).native()
                  : program->value,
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
