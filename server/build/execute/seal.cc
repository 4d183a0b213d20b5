#include "server/build/execute/seal.h"

#include <string>

#include "server/build/execute/step_outputs.h"

namespace cabin {

Digest SealOf(View& view, const Recipe& recipe, const Action& action,
              const FlagEffects& flags, const Digest& key,
              std::optional<Digest> written) {
  const Digest found = view.Content(view.Find(action.output));
  if (written.value_or(found) != found) return {};
  Hasher hasher;
  hasher.Add(key).Add(found);
  if (recipe.kind == ActionKind::kLink) {
    hasher.AddNumber(view.IsExecutable(action.output) ? 1 : 0);
  }
  if (recipe.step) hasher.Add(StateOfOutputs(view, *recipe.step));
  if (recipe.kind == ActionKind::kCompile) {
    for (const std::string& extension : flags.side_extensions) {
      hasher.Add(
          view.Content(Path(action.output).replace_extension(extension)));
    }
  }
  // Several actions may write the same one, so only its presence counts.
  for (File file : flags.side_files) {
    hasher.AddNumber(IndexOf(view.Kind(file)));
  }
  return hasher.Finish();
}

}  // namespace cabin
