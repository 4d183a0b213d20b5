#include "server/build/graph/command_line.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/graph/step_command.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

void Extend(Words& words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
}

void AddPrefixMaps(const ActionGraph& graph, const Action& action,
                   Words& words) {
  const std::string& root = graph.root.native();
  words.push_back(Cat("-ffile-prefix-map=", root, "=."));
  // A map matches text, so for the root /src/app it would turn the neighbour
  // /src/app-utils into ".-utils".
  const auto spare_neighbor = [&](std::string_view path) {
    if (!path.starts_with(root) || PathBelow(path, root)) return;
    const std::string_view neighbor =
        path.substr(0, path.find('/', root.size()));
    std::string map = Cat("-ffile-prefix-map=", neighbor, '=', neighbor);
    if (std::ranges::count(words, map) == 0) words.push_back(std::move(map));
  };
  spare_neighbor(action.inputs.front());
  for (const Path& directory : graph.recipe(action).include_dirs) {
    spare_neighbor(directory.native());
  }
  // Keeps the build directory out of the debug information.
  words.push_back(Cat("-fdebug-prefix-map=", graph.work_directory, "=."));
}

void AddCompileArguments(const ActionGraph& graph, const Action& action,
                         Words& words) {
  const Recipe& recipe = graph.recipe(action);
  const bool check = recipe.kind == ActionKind::kCheck;
  Extend(words, recipe.mode_flags);
  Extend(words, {"-MD", "-MF", DepfilePath(graph, action)});
  if (check) Extend(words, {"-MT", action.output});
  for (const std::string& define : recipe.defines) {
    words.push_back(Cat("-D", define));
  }
  for (const Path& directory : recipe.include_dirs) {
    words.emplace_back("-I");
    words.push_back(directory);
  }
  for (const Path& directory : recipe.system_include_dirs) {
    words.emplace_back("-isystem");
    words.push_back(directory);
  }
  if (graph.path_style == PathStyle::kRelativeToRoot) {
    AddPrefixMaps(graph, action, words);
  }
  Extend(words, recipe.flags);
  const std::string& source = action.inputs.front();
  Extend(words, check ? Words{source, "-fsyntax-only"}
                      : Words{"-c", source, "-o", action.output});
}

}  // namespace

Words CommandLine(const ActionGraph& graph, const Action& action) {
  const Recipe& recipe = graph.recipe(action);
  Words words = {recipe.tool};
  switch (recipe.kind) {
    case ActionKind::kCompile:
    case ActionKind::kCheck:
    case ActionKind::kPrecompile:
      AddCompileArguments(graph, action, words);
      break;
    case ActionKind::kStep:
      return StepCommand(recipe);
    case ActionKind::kArchive:
      Extend(words, {"crs", action.output});
      Extend(words, action.inputs);
      break;
    case ActionKind::kLink:
      Extend(words, recipe.mode_flags);
      Extend(words, action.inputs);
      Extend(words, recipe.flags);
      Extend(words, {"-o", action.output});
      break;
  }
  return words;
}

Words WrappedCommandLine(const ActionGraph& graph, const Action& action) {
  Words words = CommandLine(graph, action);
  if (const std::optional<Path>& wrapper = graph.recipe(action).wrapper) {
    words.insert(words.begin(), *wrapper);
  }
  return words;
}

std::string DepfilePath(const ActionGraph& graph, const Action& action) {
  std::string_view stem = action.output;
  switch (graph.recipe(action).kind) {
    case ActionKind::kCheck:
      stem.remove_suffix(kCheckStampSuffix.size());
      return Cat(stem, ".d");
    case ActionKind::kLink:
      // No target can be named like this.
      return Cat(stem, "@link.d");
    default:
      return Cat(stem, ".d");
  }
}

}  // namespace cabin
