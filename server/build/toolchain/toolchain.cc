#include "server/build/toolchain/toolchain.h"

#include <algorithm>
#include <vector>

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/project/config/home.h"

namespace cabin {
namespace {

struct Role {
  std::string_view title;
  std::string_view setters;
  std::vector<std::string_view> default_names;
  ToolIdentity (*identify)(const Path& program, std::string_view banner);
};

const Role kCCompiler = {
    "C compiler", "--cc or CC", {"cc", "clang", "gcc"}, IdentifyCompiler};
const Role kCxxCompiler = {"C++ compiler",
                           "--cxx or CXX",
                           {"c++", "clang++", "g++"},
                           IdentifyCompiler};
const Role kArchiver = {"archiver", "--ar or AR", {"ar"}, IdentifyArchiver};
const Role kWrapper = {"compiler wrapper",
                       "--compiler-wrapper or CABIN_COMPILER_WRAPPER",
                       {},
                       IdentifyWrapper};

// These take a compiler's command, and are of use for compiles only.
constexpr std::string_view kKnownWrappers[] = {"buildcache", "ccache", "distcc",
                                               "icecc", "sccache"};

// Where `word`, a path in a setting, leads. It counts from the caller's
// directory or, if nothing is there, from the file that has the setting.
Path PathInSetting(View& view, std::string_view word, const Location& where) {
  Path path = word.starts_with("~/")
                  ? FromDirectoryOrHome(view, view.WorkingDirectory(), word)
                  : FromWorkingDirectory(view, word);
  if (where.file.empty() || view.Kind(path) == FileKind::kFile) return path;
  Path base = Path(where.file).parent_path();
  if (base.filename() == ".cabin") base = base.parent_path();
  return view.Kind(base / word) == FileKind::kFile ? base / word : path;
}

std::optional<Path> FindNamed(View& view, std::string_view word,
                              const Location& where) {
  if (!Contains(word, "/")) return view.FindProgram(word);
  return view.FindProgram(PathInSetting(view, word, where).native());
}

absl::Status ToolNotFound(const Role& role, const Sourced<std::string>& choice,
                          std::string_view program, std::string help = "") {
  if (help.empty())
    help = Cat("install it, or name another with ", role.setters);
  return FailedPrecondition(
      {.code = kToolchainError,
       .message = Cat(role.title, " `", choice.value, "` was requested (",
                      ProvenanceLabel(choice.provenance), ") but ",
                      program == choice.value ? "" : Cat('`', program, "` "),
                      "could not be found"),
       .where = choice.where,
       .help = std::move(help)});
}

// For a choice that is not the name of one program.
absl::StatusOr<Tool> FindCommand(View& view, const Role& role,
                                 const Sourced<std::string>& choice) {
  const std::optional<std::vector<std::string>> words =
      SplitShellWords(choice.value);
  if (!words || words->empty()) {
    return ToolNotFound(role, choice, choice.value,
                        "it is split as shell words, so close each quote");
  }
  if (&role == &kWrapper && words->size() > 1) {
    return ToolNotFound(role, choice, choice.value,
                        "a wrapper is one program; put a longer command before "
                        "the compiler's name in CC and CXX");
  }
  auto word = words->begin();
  const auto take_program = [&]() -> absl::StatusOr<Path> {
    const std::string& name = *word++;
    if (auto path = FindNamed(view, name, choice.where))
      return *std::move(path);
    return ToolNotFound(role, choice, name);
  };
  const auto at_operand = [&] {
    return word != words->end() && !word->starts_with('-');
  };
  Tool tool = {.spec = choice};
  CABIN_ASSIGN_OR_RETURN(tool.path, take_program());
  if (&role != &kArchiver && at_operand() && !Contains(*word, "=") &&
      std::ranges::count(kKnownWrappers, tool.path.filename().native()) > 0) {
    tool.own_wrapper = tool.path;
    CABIN_ASSIGN_OR_RETURN(tool.path, take_program());
  }
  // Tools run elsewhere, where a launcher would not find its script or program.
  for (; at_operand(); ++word) {
    const Path path = Contains(*word, "/")
                          ? PathInSetting(view, *word, choice.where)
                          : Path();
    const bool is_file = !path.empty() && view.Kind(path) == FileKind::kFile;
    tool.arguments.push_back(is_file ? path.native() : *word);
  }
  tool.arguments.insert(tool.arguments.end(), word, words->end());
  return tool;
}

absl::StatusOr<std::optional<Tool>> FindOptional(
    View& view, const Role& role,
    const std::optional<Sourced<std::string>>& choice) {
  if (!choice) {
    for (const std::string_view name : role.default_names) {
      if (std::optional<Path> path = view.FindProgram(name)) {
        return Tool{.spec = {.value = std::string(name)}, .path = *path};
      }
    }
    return std::nullopt;
  }
  // A program's path may have spaces and quotes in it.
  if (std::optional<Path> path =
          FindNamed(view, choice->value, choice->where)) {
    return Tool{.spec = *choice, .path = *path};
  }
  return FindCommand(view, role, *choice);
}

void WarnOfTwoWrappers(View& view, const Tool& compiler, const Tool& wrapper) {
  if (compiler.own_wrapper.value_or(wrapper.path) == wrapper.path) return;
  view.Report({.severity = Severity::kWarning,
               .message = Cat("the compiler wrapper `", wrapper.spec.value,
                              "` is used in place of the one in `",
                              compiler.spec.value, '`'),
               .where = wrapper.spec.where,
               .help = "name only one of them"});
}

absl::StatusOr<Tool> FindRequired(
    View& view, const Role& role,
    const std::optional<Sourced<std::string>>& choice) {
  CABIN_ASSIGN_OR_RETURN(std::optional<Tool> tool,
                         FindOptional(view, role, choice));
  if (tool) return *std::move(tool);
  return FailedPrecondition(
      {.code = kToolchainError,
       .message = Cat("no usable ", role.title, " found on PATH; tried ",
                      Join(role.default_names, ", ")),
       .help = Cat("install one, or name it with ", role.setters)});
}

absl::StatusOr<ToolIdentity> Detect(View& view, const Role& role,
                                    const Tool& tool) {
  std::vector<std::string> question = tool.Command();
  question.emplace_back("--version");
  const absl::StatusOr<Shared<ToolIdentity>> identity =
      view.Memoize<ToolIdentity>(
          Cat(role.title, ':', ShellJoin(question)),
          [&](View& view) -> absl::StatusOr<ToolIdentity> {
            // A launcher answers with the words of the program that it starts.
            for (const std::string& word : tool.arguments) {
              if (word.starts_with('-')) continue;
              view.Content(view.FindProgram(word).value_or(Path("/") / word));
            }
            CABIN_ASSIGN_OR_RETURN(const ProcessResult answer,
                                   view.Ask(question));
            return role.identify(tool.path, Cat(answer.out, '\n', answer.err));
          });
  if (identity.ok()) return **identity;
  if (absl::IsCancelled(identity.status())) return identity.status();
  return FailedPrecondition(
      {.code = kToolchainError,
       .message =
           Cat(role.title, " `", tool.path, "` could not be identified: ",
               DiagnosticOf(identity.status()).message),
       .where = tool.spec.where,
       .help = Cat("check that it answers --version, or name another with ",
                   role.setters)});
}

}  // namespace

std::vector<std::string> Tool::Command() const {
  std::vector<std::string> words = {path};
  words.insert(words.end(), arguments.begin(), arguments.end());
  return words;
}

absl::StatusOr<Toolchain> FindToolchain(View& view,
                                        const ToolChoices& choices) {
  Toolchain found;
  CABIN_ASSIGN_OR_RETURN(found.cc,
                         FindOptional(view, kCCompiler, choices.tools.cc));
  CABIN_ASSIGN_OR_RETURN(found.cxx,
                         FindRequired(view, kCxxCompiler, choices.tools.cxx));
  CABIN_ASSIGN_OR_RETURN(found.ar,
                         FindRequired(view, kArchiver, choices.tools.ar));
  CABIN_ASSIGN_OR_RETURN(
      found.wrapper, FindOptional(view, kWrapper, choices.compiler_wrapper));
  if (choices.wrappers_refused) {
    if (found.cc) found.cc->own_wrapper.reset();
    found.cxx.own_wrapper.reset();
  }
  if (found.wrapper) {
    if (found.cc) WarnOfTwoWrappers(view, *found.cc, *found.wrapper);
    WarnOfTwoWrappers(view, found.cxx, *found.wrapper);
  }
  return found;
}

absl::StatusOr<PerTool<ToolIdentity>> DetectTools(View& view,
                                                  const Toolchain& toolchain) {
  PerTool<ToolIdentity> identities;
  if (toolchain.cc) {
    CABIN_ASSIGN_OR_RETURN(identities.cc,
                           Detect(view, kCCompiler, *toolchain.cc));
  }
  CABIN_ASSIGN_OR_RETURN(identities.cxx,
                         Detect(view, kCxxCompiler, toolchain.cxx));
  CABIN_ASSIGN_OR_RETURN(identities.ar, Detect(view, kArchiver, toolchain.ar));
  return identities;
}

absl::StatusOr<ToolIdentity> DetectWrapper(View& view, const Tool& wrapper) {
  return Detect(view, kWrapper, wrapper);
}

}  // namespace cabin
