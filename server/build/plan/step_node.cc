#include "server/build/plan/step_node.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"

namespace cabin {

std::vector<TargetId> TargetsRunBy(const TargetGraph& targets,
                                   const StepNode& node) {
  std::vector<TargetId> programs;
  for (const StepProgram& program : node.programs) {
    if (program.target) programs.push_back(*program.target);
  }
  std::vector<TargetId> reached = targets.PostOrder(programs).order;
  std::erase_if(reached, [&](TargetId id) {
    return !targets[id].is_shared() && std::ranges::count(programs, id) == 0;
  });
  return reached;
}

absl::Status StepError(std::string_view name, std::string message,
                       Location where, std::string help) {
  return InvalidInput({.code = Cat("cabin::step::", name),
                       .message = std::move(message),
                       .where = std::move(where),
                       .help = std::move(help)});
}

}  // namespace cabin
