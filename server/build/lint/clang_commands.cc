#include "server/build/lint/clang_commands.h"

#include <algorithm>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

bool IsCompileRecipe(const Recipe& recipe) {
  return recipe.kind == ActionKind::kCompile;
}

bool IsDoubtful(std::string_view flag) {
  constexpr std::string_view kUniversal[] = {"-Wall", "-Wextra", "-Werror",
                                             "-Wpedantic", "-fPIC"};
  const bool is_option = flag.starts_with("-W") || flag.starts_with("-f") ||
                         flag.starts_with("-m") || flag.starts_with("-g") ||
                         flag.starts_with("--param");
  return is_option && std::ranges::count(kUniversal, flag) == 0;
}

// How many of the tool's arguments lead up to and name the real compiler, as in
// `nice -n5 gcc`.
size_t LauncherWords(View& view, const std::vector<std::string>& arguments) {
  for (size_t count = arguments.size(); count > 0; --count) {
    const std::string& word = arguments[count - 1];
    const std::string name = Path(word).filename();
    if (!word.starts_with('-') &&
        (Contains(name, "cc") || Contains(name, "++") ||
         Contains(name, "clang")) &&
        view.FindProgram(word)) {
      return count;
    }
  }
  return 0;
}

}  // namespace

FlagSet DoubtfulFlags(const ActionGraph& graph) {
  FlagSet flags;
  for (const Recipe& recipe : graph.recipes) {
    if (!IsCompileRecipe(recipe)) continue;
    for (const auto* list : {&recipe.tool_arguments, &recipe.flags}) {
      std::ranges::copy_if(*list, std::inserter(flags, flags.end()),
                           IsDoubtful);
    }
  }
  return flags;
}

ActionGraph TrialGraph(const ActionGraph& graph, const Path& source,
                       const FlagSet& flags) {
  return {
      .root = graph.root,
      .work_directory = graph.work_directory,
      .recipes =
          {{.tool = std::ranges::find_if(graph.recipes, IsCompileRecipe)->tool,
            .flags = {flags.begin(), flags.end()}}},
      .actions = {{.inputs = {source}, .output = Cat(source, ".o")}}};
}

FlagSet RefusedFlags(const FlagSet& flags, std::string_view messages) {
  FlagSet refused;
  for (const std::string_view line : Split(messages, '\n')) {
    // unknown argument: '-fx', or unsupported argument 'y' to option '-fx='
    const std::vector<std::string_view> parts =
        Split(line.substr(0, line.find("; did you mean")), '\'');
    if (parts.size() < 3 || !Contains(parts[0], "error: ") ||
        !(Contains(parts[0], "unknown") || Contains(parts[0], "unsupported")))
      continue;
    const std::string flag =
        parts.size() < 5 || parts[1].starts_with('-')
            ? std::string(parts[1])
            : Cat(parts[3].starts_with('-') ? "" : "-", parts[3], parts[1]);
    if (flags.contains(flag)) refused.insert(flag);
  }
  return refused;
}

std::optional<ActionGraph> ForClang(View& view, const ActionGraph& graph,
                                    const FlagSet& refused) {
  if (refused.empty() &&
      std::ranges::none_of(graph.recipes, [&](const Recipe& recipe) {
        return IsCompileRecipe(recipe) &&
               LauncherWords(view, recipe.tool_arguments) > 0;
      })) {
    return std::nullopt;
  }
  ActionGraph adapted = graph;
  for (Recipe& recipe : adapted.recipes) {
    std::vector<std::string>& arguments = recipe.tool_arguments;
    if (const size_t count = LauncherWords(view, arguments); count > 0) {
      recipe.tool =
          view.FindProgram(arguments[count - 1]).value_or(recipe.tool);
      arguments.erase(arguments.begin(),
                      arguments.begin() + static_cast<std::ptrdiff_t>(count));
    }
    for (auto* list : {&arguments, &recipe.flags}) {
      std::erase_if(*list, [&](const std::string& flag) {
        return refused.contains(flag);
      });
    }
  }
  return adapted;
}

}  // namespace cabin
