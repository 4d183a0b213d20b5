#include "server/build/export/ninja_file.h"

#include <algorithm>
#include <span>

#include "absl/strings/escaping.h"
#include "common/diagnostic.h"
#include "common/double_quoted.h"
#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/export/step_script.h"
#include "server/build/graph/command_line.h"
#include "server/build/graph/step_recipe.h"

namespace cabin {
namespace {

// Ninja hands a command to the shell as one argument, which Linux limits to
// 128 KiB.
constexpr size_t kLongestCommand = 100'000;

// Ninja has no escape for `|` in a path, but a variable can hold one.
constexpr std::string_view kPreamble =
    R"(# Written by Cabin, which overwrites any edits.
ninja_required_version = 1.10
pipe = |
# Ninja ends a name in a depfile at some characters, such as `&`. Where paths
# have those, this prints the depfile in the other form that Ninja reads.
print_includes = sed -e 's/ *\\$$//' -e 's/\([^\\]\)  */\1\n/g' | $
  sed -e 's/^ *//' -e '/^$$/d' -e '/:$$/d' -e 's/\\\([ \t#]\)/\1/g' $
  -e 's/[$$][$$]/$$/g' -e 's/^/Note: including file: /'

rule c_compile
  command = $cmd$then
  deps = gcc
  description = CC $out
rule cxx_compile
  command = $cmd$then
  deps = gcc
  description = CXX $out
rule c_check
  command = $cmd && touch $out$then
  deps = gcc
  description = CHECK $out
rule cxx_check
  command = $cmd && touch $out$then
  deps = gcc
  description = CHECK $out
# No depfile lists what an assembler reads, so a source that may read more is
# made to depend on a file that never exists.
rule assemble
  command = $cmd && if grep -qiE '[.]inc(bin|lude)' $in; then $
    echo 'o: @untracked' >> $quoted_depfile; fi$then
  deps = gcc
  description = AS $out
rule cxx_archive
  command = rm -f $out && $cmd
  description = AR $out
# mold would write over the old file, which another command may have kept.
rule link_executable
  command = rm -f $out && $cmd
  description = LINK $out
rule step
  command = $cmd
  description = STEP $out
  restat = 1

)";

std::string_view RuleOf(const Recipe& recipe) {
  if (recipe.form != SourceForm::kCode) return "assemble";
  const bool c = recipe.language == Language::kC;
  switch (recipe.kind) {
    case ActionKind::kCompile:
    case ActionKind::kPrecompile:
      return c ? "c_compile" : "cxx_compile";
    case ActionKind::kCheck:
      return c ? "c_check" : "cxx_check";
    case ActionKind::kStep:
      return "step";
    case ActionKind::kArchive:
      return "cxx_archive";
    case ActionKind::kLink:
      break;
  }
  return "link_executable";
}

void AppendPath(std::string& out, std::string_view path) {
  out += ' ';
  for (const char c : path) {
    if (c == '|') {
      out += "${pipe}";
      continue;
    }
    if (c == '$' || c == ' ' || c == ':') out += '$';
    out += c;
  }
}

void AppendBinding(std::string& out, std::string_view name,
                   std::string_view value) {
  Append(out, "  ", name, " = ");
  for (size_t at = 0; (at = value.find('$')) != std::string_view::npos;) {
    Append(out, value.substr(0, at), "$$");
    value.remove_prefix(at + 1);
  }
  Append(out, value, '\n');
}

// In the syntax that compilers and archivers share for `@file`.
std::string ResponseFileText(std::span<const std::string> arguments) {
  std::string text;
  for (const std::string& argument : arguments) {
    Append(text, DoubleQuoted(argument), ' ');
  }
  return text;
}

// Every path of an action is on its command line, so this covers those too.
absl::Status CheckWritable(const std::vector<std::string>& words) {
  for (const std::string& word : words) {
    if (word.find('\n') == std::string::npos &&
        word.find('\r') == std::string::npos &&
        word.find('\0') == std::string::npos) {
      continue;
    }
    return FailedPrecondition(
        {.code = "cabin::ninja::error",
         .message = Cat("a Ninja file cannot hold the control character in `",
                        absl::CEscape(word), "`"),
         .help = "remove it from the path or flag, or build without Ninja"});
  }
  return absl::OkStatus();
}

// A depfile cannot order the first build, nor tell of a header that is new.
void AppendStampsOfSteps(std::string& out, const ActionGraph& graph,
                         const Action& action) {
  for (const ActionId dependency : action.dependencies) {
    const Action& earlier = graph.action(dependency);
    if (graph.recipe(earlier).step) AppendPath(out, earlier.output);
  }
}

absl::Status AppendStepEdge(std::string& out, const ActionGraph& graph,
                            const Action& action) {
  const Recipe& recipe = graph.recipe(action);
  const std::string script = StepScript(recipe, action.output);
  CABIN_RETURN_IF_ERROR(CheckWritable({script}));
  CABIN_RETURN_IF_ERROR(CheckWritable(action.inputs));

  out += "build";
  AppendPath(out, action.output);
  out += " |";
  for (const std::string& output : recipe.step->outputs) {
    AppendPath(out, Cat(recipe.step->out, '/', output));
  }
  Append(out, ": ", RuleOf(recipe));
  for (const std::string& input : action.inputs) AppendPath(out, input);
  out += '\n';
  if (script.size() <= kLongestCommand) {
    AppendBinding(out, "cmd", script);
    return absl::OkStatus();
  }
  const std::string script_file = Cat(action.output, "@.sh");
  AppendBinding(out, "rspfile", script_file);
  AppendBinding(out, "rspfile_content", script);
  AppendBinding(out, "cmd", ShellJoin({"sh", script_file}));
  return absl::OkStatus();
}

// Whether the depfile is likely to have a name that Ninja would cut in two,
// after which it would never find the output up to date.
bool ConfusesDepfileReader(const Recipe& recipe, const Action& action) {
  const auto confuses = [](std::string_view path) {
    return path.find_first_of("&';\"*?<>^|`\\\t") != kNone;
  };
  return confuses(action.output) || confuses(action.inputs.front()) ||
         std::ranges::any_of(recipe.include_dirs, confuses) ||
         std::ranges::any_of(recipe.system_include_dirs, confuses) ||
         std::ranges::any_of(recipe.flags, [&](std::string_view flag) {
           return !flag.starts_with("-D") && confuses(flag);
         });
}

void AppendDepfileBindings(std::string& out, const ActionGraph& graph,
                           const Action& action) {
  const Recipe& recipe = graph.recipe(action);
  const std::string depfile = DepfilePath(graph, action);
  if (recipe.form != SourceForm::kCode) {
    AppendBinding(out, "quoted_depfile", ShellQuote(depfile));
  }
  if (!ConfusesDepfileReader(recipe, action)) {
    AppendBinding(out, "depfile", depfile);
    return;
  }
  const std::string quoted = ReplaceAll(ShellQuote(depfile), "$", "$$");
  Append(out, "  deps = msvc\n  then = $ && touch ", quoted, " && <", quoted,
         " $print_includes && rm ", quoted, '\n');
}

absl::Status AppendEdge(std::string& out, const ActionGraph& graph,
                        const Action& action) {
  const Recipe& recipe = graph.recipe(action);
  if (recipe.step) return AppendStepEdge(out, graph, action);
  std::vector<std::string> words = WrappedCommandLine(graph, action);
  CABIN_RETURN_IF_ERROR(CheckWritable(words));

  out += "build";
  AppendPath(out, action.output);
  Append(out, ": ", RuleOf(recipe));
  for (const std::string& input : action.inputs) AppendPath(out, input);
  std::string implicit;
  AppendStampsOfSteps(implicit, graph, action);
  if (const std::string_view header = PrecompiledInput(recipe);
      !header.empty()) {
    AppendPath(implicit, header);
  }
  Append(out, implicit.empty() ? "" : " |", implicit, '\n');

  std::string command = ShellJoin(words);
  if (command.size() > kLongestCommand) {
    const size_t programs =
        (recipe.wrapper ? 2 : 1) + recipe.tool_arguments.size();
    // No target can be named like this.
    const std::string response_file = Cat(action.output, "@.rsp");
    AppendBinding(out, "rspfile", response_file);
    AppendBinding(out, "rspfile_content",
                  ResponseFileText(std::span(words).subspan(programs)));
    words.resize(programs);
    words.push_back(Cat('@', response_file));
    command = ShellJoin(words);
  }
  AppendBinding(out, "cmd", command);
  if (ReadsSources(recipe.kind)) AppendDepfileBindings(out, graph, action);
  return absl::OkStatus();
}

}  // namespace

absl::Status StreamNinjaFile(const ActionGraph& graph,
                             const std::vector<ActionId>& goals,
                             PieceConsumer consume) {
  std::string out(kPreamble);
  for (const Action& action : graph.actions) {
    CABIN_RETURN_IF_ERROR(AppendEdge(out, graph, action));
    CABIN_RETURN_IF_ERROR(consume(out));
    out.clear();
  }
  if (goals.empty()) {
    // Without a default, Ninja would build everything.
    out += "\nbuild nothing: phony\ndefault nothing\n";
    return consume(out);
  }
  out += "\ndefault";
  for (const ActionId goal : goals) AppendPath(out, graph.action(goal).output);
  out += '\n';
  return consume(out);
}

}  // namespace cabin
