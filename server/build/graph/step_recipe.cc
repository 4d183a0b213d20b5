#include "server/build/graph/step_recipe.h"

#include <set>

namespace cabin {

std::vector<Path> StepRecipe::OutputDirectories() const {
  std::set<Path> directories = {out};
  for (const std::string& output : outputs) {
    for (Path above = Path(output).parent_path(); !above.empty();
         above = above.parent_path()) {
      directories.insert(out / above);
    }
  }
  return {directories.begin(), directories.end()};
}

}  // namespace cabin
