#include "server/build/export/step_script.h"

#include <vector>

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/graph/step_command.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// The values stay out of the file, since they may be secrets.
std::string Forwarded(std::string_view name) {
  return Cat(" ${", name, "+\"", name, "=$", name, "\"}");
}

// Does nothing, but Ninja runs a command again when its text changes.
std::string FingerprintCommand(const Environment& variables) {
  Hasher hasher;
  for (const auto& [name, value] : variables) hasher.Add(name).Add(value);
  return Cat(": ", hasher.Finish().Hex());
}

std::string ToolCommand(const Recipe& recipe) {
  const StepRecipe& step = *recipe.step;
  std::string command = "env -i";
  for (const std::string_view name : kStepPlumbing) command += Forwarded(name);
  for (const auto& [name, value] : step.passed_variables) {
    command += Forwarded(name);
  }
  Words words;
  for (const auto& [name, value] : VariablesAroundCommand(step)) {
    words.push_back(Cat(name, '=', value));
  }
  const Words tool = StepCommand(recipe);
  // `env` would take such a path for a variable.
  if (Contains(tool.front(), "=")) words.insert(words.end(), {"nice", "-n0"});
  words.insert(words.end(), tool.begin(), tool.end());
  // Any line break is inside single quotes.
  return Cat(R"(nl=$(printf '\n.') && nl=${nl%.} && )", command, ' ',
             ReplaceAll(ShellJoin(words), "\n", R"('"$nl"')"));
}

std::string AsFindPattern(const std::string& path) {
  std::string pattern;
  for (const char c : path) {
    if (Contains(R"(\*?[)", {&c, 1})) pattern += '\\';
    pattern += c;
  }
  return pattern;
}

// Leaves in {out} only those outputs that are plain files, and fails unless
// that is all of them.
std::string SweepCommand(const StepRecipe& step) {
  Words sweep = {"find", step.out, "!",     "-type", "d",
                 "!",    "(",      "-type", "f",     "("};
  Words list = {"ls"};
  for (const std::string& output : step.outputs) {
    list.push_back(step.out / output);
    sweep.insert(sweep.end(), {"-path", AsFindPattern(list.back()), "-o"});
  }
  sweep.pop_back();
  sweep.emplace_back(")");
  sweep.insert(sweep.end(), {")", "-delete"});
  return Cat(ShellJoin(sweep), " && ", ShellJoin(list), " >/dev/null");
}

std::string StampCommand(const StepRecipe& step, const std::string& stamp) {
  const std::string echo =
      Cat("echo ", Hasher().AddAll(step.outputs).Finish().Hex());
  const std::string file = ShellQuote(stamp);
  return Cat("{ ", echo, " | cmp -s - ", file, " || ", echo, " >", file, "; }");
}

}  // namespace

std::string StepScript(const Recipe& recipe, const std::string& stamp) {
  const StepRecipe& step = *recipe.step;
  Words make_directories = {"mkdir", "-p"};
  for (const Path& directory : step.OutputDirectories()) {
    make_directories.push_back(directory);
  }
  const std::string remove = ShellJoin({"rm", "-rf", step.out});
  const Words commands = {FingerprintCommand(step.passed_variables),
                          remove,
                          ShellJoin(make_directories),
                          ShellJoin({"cd", DirectoryAroundCommand(step)}),
                          ToolCommand(recipe),
                          SweepCommand(step),
                          StampCommand(step, stamp)};
  return Cat(Join(commands, " && "), " || { ", remove, "; false; }");
}

}  // namespace cabin
