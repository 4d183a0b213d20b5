#include "server/build/plan/step_action.h"

#include <set>

#include "common/strings.h"

namespace cabin {

Recipe RecipeOfStep(const Shared<StepNode>& node) {
  return {
      .kind = ActionKind::kStep,
      .target = node->step->name,
      .tool = node->programs.front().path,
      .failure_hint =
          node->recipe.sandbox
              ? "see its messages above; third-party code can read only its "
                "package and write only {out}, with no home directory or "
                "network unless `allow` grants `read`, `write` or `net`"
              : "see its messages above; a step gets PATH, HOME and TMPDIR, "
                "and "
                "other variables only through its `env-vars` and `pass-env`",
      .step = {node, &node->recipe}};
}

Action ActionOfStep(const StepNode& node,
                    const std::vector<std::string>& built) {
  // No step's name has an `@`.
  Action action = {.output = Cat(node.recipe.out, "@outputs")};
  std::set<std::string> seen;
  const auto add = [&](const std::string& input) {
    if (seen.insert(input).second) action.inputs.push_back(input);
  };
  for (const StepProgram& program : node.programs) add(program.path);
  for (const std::string& file : built) add(file);
  for (const Shared<StepNode>& earlier : node.earlier) {
    for (const std::string& output : earlier->recipe.outputs) {
      add(earlier->recipe.out / output);
    }
  }
  for (const std::string& file : node.files) add(file);
  return action;
}

}  // namespace cabin
