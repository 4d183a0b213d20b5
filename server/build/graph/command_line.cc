#include "server/build/graph/command_line.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/graph/step_command.h"
#include "server/build/graph/words.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

bool ReadsSourceCache(const ActionGraph& graph, const Action& action) {
  const auto is_cached = [&](std::string_view path) {
    return path.starts_with(graph.source_cache);
  };
  const Recipe& recipe = graph.recipe(action);
  return !graph.source_cache.empty() &&
         (action.inputs.front().starts_with(graph.source_cache) ||
          std::ranges::any_of(recipe.include_dirs, is_cached) ||
          std::ranges::any_of(recipe.system_include_dirs, is_cached));
}

// For __FILE__. Debug information is the executor's to map, as only it can put
// the paths back.
void AddPrefixMaps(const ActionGraph& graph, const Action& action,
                   Words& words) {
  const Recipe& recipe = graph.recipe(action);
  const auto map = [&](const auto& directory, const auto&... replacement) {
    words.push_back(Cat("-fmacro-prefix-map=", directory, '=',
                        recipe.root_in_file_macro, '/', replacement...));
  };
  map(Cat(graph.root, '/'));
  if (ReadsGeneratedFiles(graph, recipe)) {
    // Wherever they are, objects place them in the default build directory.
    map(Cat(graph.work_directory, '/'), "build/",
        graph.work_directory.filename(), '/');
  }
  if (ReadsSourceCache(graph, action)) {
    map(graph.source_cache, "build/", kSourceCacheLink, '/');
  }
}

enum class HeaderUse { kText, kPrecompiled };

Words PrefixHeaderArguments(const Recipe& recipe, HeaderUse use) {
  if (!recipe.prefix_header) return {};
  const PrefixHeader& header = *recipe.prefix_header;
  const bool gcc = header.format == PrefixHeader::Format::kGcc;
  if (recipe.kind == ActionKind::kPrecompile && !gcc) {
    // Or else Clang would refuse it once a header had been touched.
    return {"-Xclang", "-fno-pch-timestamp"};
  }
  if (use == HeaderUse::kText || PrecompiledInput(recipe).empty()) {
    return {"-include", header.path};
  }
  if (!gcc) return {"-include-pch", header.precompiled};
  // The first keeps the headers in the depfile. GCC adds the extension itself.
  return {"-fpch-deps", "-Winvalid-pch", "-include",
          Path(header.precompiled).replace_extension()};
}

Words SourceArguments(const Recipe& recipe, const Action& action) {
  const std::string& source = action.inputs.front();
  if (recipe.kind == ActionKind::kPrecompile) {
    const bool gcc = recipe.prefix_header->format == PrefixHeader::Format::kGcc;
    return {"-x", recipe.language == Language::kC ? "c-header" : "c++-header",
            "-c", gcc ? std::string(kEmptySource) : source,
            "-o", action.output};
  }
  // An assembler has no mode in which it only checks.
  if (recipe.kind == ActionKind::kCheck && recipe.form == SourceForm::kCode) {
    return {source, "-fsyntax-only"};
  }
  return {"-c", source, "-o", action.output};
}

void AddCompileArguments(const ActionGraph& graph, const Action& action,
                         HeaderUse use, Words& words) {
  const Recipe& recipe = graph.recipe(action);
  const bool check = recipe.kind == ActionKind::kCheck;
  Extend(words, recipe.mode_flags);
  Extend(words, {"-MD", "-MF", DepfilePath(graph, action)});
  if (check) Extend(words, {"-MT", action.output});
  for (const std::string& define : recipe.defines) {
    words.push_back(Cat("-D", define));
  }
  for (const std::string& directory : recipe.include_dirs) {
    words.emplace_back("-I");
    words.push_back(directory);
  }
  for (const std::string& directory : recipe.system_include_dirs) {
    words.emplace_back("-isystem");
    words.push_back(directory);
  }
  if (graph.path_style == PathStyle::kRelativeToRoot) {
    AddPrefixMaps(graph, action, words);
  }
  Extend(words, PrefixHeaderArguments(recipe, use));
  Extend(words, recipe.flags);
  Extend(words, SourceArguments(recipe, action));
}

Words Command(const ActionGraph& graph, const Action& action, HeaderUse use) {
  const Recipe& recipe = graph.recipe(action);
  Words words = {recipe.tool};
  Extend(words, recipe.tool_arguments);
  switch (recipe.kind) {
    case ActionKind::kCompile:
    case ActionKind::kCheck:
    case ActionKind::kPrecompile:
      AddCompileArguments(graph, action, use, words);
      break;
    case ActionKind::kStep:
      return StepCommand(recipe);
    case ActionKind::kArchive:
      Extend(words, recipe.mode_flags);
      words.push_back(action.output);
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

}  // namespace

Words CommandLine(const ActionGraph& graph, const Action& action) {
  return Command(graph, action, HeaderUse::kText);
}

Words WrappedCommandLine(const ActionGraph& graph, const Action& action) {
  Words words = Command(graph, action, HeaderUse::kPrecompiled);
  if (const std::optional<Path>& wrapper = graph.recipe(action).wrapper) {
    words.insert(words.begin(), *wrapper);
  }
  return words;
}

std::string_view PrecompiledInput(const Recipe& recipe) {
  if (recipe.kind != ActionKind::kCompile || !recipe.prefix_header) return {};
  return recipe.prefix_header->precompiled;
}

bool ReadsGeneratedFiles(const ActionGraph& graph, const Recipe& recipe) {
  const auto is_output = [&](std::string_view directory) {
    return PathBelow(directory, graph.work_directory.native()).has_value();
  };
  return std::ranges::any_of(recipe.include_dirs, is_output) ||
         std::ranges::any_of(recipe.system_include_dirs, is_output);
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
