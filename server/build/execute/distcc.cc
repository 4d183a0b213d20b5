#include "server/build/execute/distcc.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {

bool UsesDistcc(const Recipe& recipe) {
  return recipe.kind == ActionKind::kCompile && recipe.wrapper &&
         recipe.wrapper->filename() == "distcc";
}

bool IsDistributed(const Recipe& recipe, const FlagEffects& flags) {
  return UsesDistcc(recipe) && flags.reuse < Reuse::kInPlace;
}

uint32_t DistributedSlots(const View& view, const ActionGraph& graph) {
  const auto recipe = std::ranges::find_if(graph.recipes, UsesDistcc);
  if (recipe == graph.recipes.end()) return 0;
  const absl::StatusOr<ProcessResult> answer =
      view.Fork().Ask({*recipe->wrapper, "-j"});
  return answer.ok() ? ParseInteger<uint16_t>(Trim(answer->out)).value_or(0)
                     : 0;
}

std::string WithoutDistccRemarks(std::string_view messages) {
  std::vector<std::string_view> lines = Split(messages, '\n');
  std::erase_if(
      lines, [](std::string_view line) { return line.starts_with("distcc["); });
  return Join(lines, "\n");
}

}  // namespace cabin
