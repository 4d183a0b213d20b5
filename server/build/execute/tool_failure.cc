#include "server/build/execute/tool_failure.h"

#include <string>

#include "common/full_disk.h"
#include "common/strings.h"
#include "server/runtime/process/tool_death.h"

namespace cabin {
namespace {

std::string DescribeWork(const ActionGraph& graph, const Action& action) {
  const Recipe& recipe = graph.recipe(action);
  const std::string target =
      Cat('`', graph.package(recipe).name, ':', recipe.target, '`');
  if (recipe.kind == ActionKind::kStep) return Cat("run step ", target);
  if (recipe.kind == ActionKind::kArchive) return Cat("archive ", target);
  if (recipe.kind == ActionKind::kLink) return Cat("link ", target);
  return Cat("compile `",
             ShortenedPath(action.inputs.front(), graph.root.native()), "` of ",
             target);
}

// The flag that brings the run-time library which a link was left without.
std::optional<std::string_view> MissingRuntimeFlag(std::string_view messages) {
  constexpr std::pair<std::string_view, std::string_view> kRuntimes[] = {
      {"__asan_", "-fsanitize=address"},
      {"__ubsan_", "-fsanitize=undefined"},
      {"__tsan_", "-fsanitize=thread"},
      {"__msan_", "-fsanitize=memory"},
      {"__gcov_", "--coverage"},
      {"llvm_gcda_", "--coverage"},
      {"GOMP_", "-fopenmp"},
      {"__kmpc_", "-fopenmp"}};
  for (const auto& [prefix, flag] : kRuntimes) {
    if (Contains(messages, Cat("undefined reference to `", prefix)) ||
        Contains(messages, Cat("undefined symbol: ", prefix))) {
      return flag;
    }
  }
  return std::nullopt;
}

std::string HelpFor(const Recipe& recipe, const ProcessResult& process,
                    std::string_view messages) {
  if (TellsOfFullDisk(messages)) return kFullDiskHelp;
  if (std::optional<std::string> help = HelpForDeath(process, messages)) {
    return *std::move(help);
  }
  if (const auto flag = MissingRuntimeFlag(messages)) {
    return Cat("compile flags do not reach the link: add `", *flag,
               "` to LDFLAGS or `ldflags` too");
  }
  // A compile's hint is about a missing header, as GCC and Clang word that.
  const bool applies = !ReadsSources(recipe.kind) ||
                       Contains(messages, ": No such file or directory") ||
                       Contains(messages, "' file not found");
  if (applies && !recipe.failure_hint.empty()) return recipe.failure_hint;
  if (Trim(messages).empty()) {
    return "it printed nothing; `--verbose` shows the command, to try by hand";
  }
  return "see the tool's messages above; `--verbose` shows the command";
}

}  // namespace

Diagnostic ToolFailure(const ActionGraph& graph, const Action& action,
                       const ProcessResult& process,
                       std::string_view messages) {
  const Recipe& recipe = graph.recipe(action);
  const std::string how = process.succeeded() ? "succeeded but wrote no output"
                                              : process.DescribeExit();
  return {.code = "cabin::build::error",
          .message =
              Cat("could not ", DescribeWork(graph, action), ": `",
                  recipe.wrapper.value_or(recipe.tool).filename(), "` ", how),
          .help = HelpFor(recipe, process, messages)};
}

}  // namespace cabin
