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

absl::Status TakeOnCellVariables(Call& call,
                                 const v1::Configuration& configuration) {
  if (!configuration.has_env()) return absl::OkStatus();
  View view = call.view().Fork();
  const absl::StatusOr<EnvCell> cell = NamedCell(view, configuration);
  if (!cell.ok()) return absl::OkStatus();
  return call.ReplaceVariables(cell->Over(call.sent_variables()));
}

}  // namespace cabin
