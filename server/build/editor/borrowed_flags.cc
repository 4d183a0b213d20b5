#include "server/build/editor/borrowed_flags.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/graph/command_line.h"
#include "server/build/graph/words.h"
#include "server/project/standards/standard.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

void EraseRun(Words& words, const Words& run) {
  const auto found = std::ranges::search(words, run);
  words.erase(found.begin(), found.end());
}

bool IsHeader(const Path& file) {
  return !SourceLanguage(file.native()) && !IsAssemblySource(file.native());
}

}  // namespace

std::string_view CompilerLanguageName(Language language) {
  return language == Language::kC ? "c" : "c++";
}

Words SharedArguments(const ActionGraph& graph, const Action& compile) {
  Words words = CommandLine(graph, compile);
  EraseRun(words, {"-MD", "-MF", DepfilePath(graph, compile)});
  EraseRun(words, {"-c", compile.inputs.front(), "-o", compile.output});
  return words;
}

Words BorrowedCommand(const ActionGraph& graph, const Action& compile,
                      const Path& file) {
  Words words = SharedArguments(graph, compile);
  // The ending of a header's name does not tell a compiler its language.
  if (IsHeader(file)) {
    const Language language = graph.recipe(compile).language;
    Extend(words, {"-x", Cat(CompilerLanguageName(language), "-header")});
  }
  Extend(words, {file.native(), "-fsyntax-only"});
  return words;
}

ActionGraph WithBorrowedCheck(ActionGraph graph, ActionId compile,
                              const Path& file) {
  Action check = graph.action(compile);
  Recipe recipe = graph.recipe(check);
  recipe.kind = ActionKind::kCheck;
  check.recipe = static_cast<RecipeId>(graph.recipes.size());
  check.inputs = {file.native()};
  // As the main file it would draw warnings about `#pragma once`, and about all
  // that it leaves unused.
  if (IsHeader(file)) {
    Extend(recipe.flags, {"-include", file.native(), "-x",
                          std::string(CompilerLanguageName(recipe.language))});
    check.inputs = {std::string(kEmptySource)};
  }
  check.output = graph.work_directory / "unlisted" /
                 Cat(Digest::Of(file.native()).Hex(), kCheckStampSuffix);
  graph.recipes.push_back(std::move(recipe));
  graph.actions.push_back(std::move(check));
  return graph;
}

}  // namespace cabin
