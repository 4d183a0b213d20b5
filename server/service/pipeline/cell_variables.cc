#include "server/service/pipeline/cell_variables.h"

#include "server/project/envs/cell.h"
#include "server/project/workspace/discovery.h"

namespace cabin {
namespace {

absl::StatusOr<EnvCell> NamedCell(View& view,
                                  const v1::Configuration& configuration) {
  CABIN_ASSIGN_OR_RETURN(
      const Path root,
      FindRootManifest(view, configuration.selection().manifest_path()));
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadWorkspace(view, root));
  return FindCell(EnvsOf(*workspace), configuration.env());
}

}  // namespace

void TakeOnCellVariables(Call& call, const v1::Configuration& configuration) {
  if (!configuration.has_env()) return;
  View view = call.view().Fork();
  if (const auto cell = NamedCell(view, configuration); cell.ok()) {
    call.ReplaceEnvironment(cell->Over(call.request().environment));
  }
}

}  // namespace cabin
