#include "server/build/system_deps/pkg_config_tool.h"

#include "common/file_head.h"
#include "common/pkg_config_choice.h"
#include "common/strings.h"
#include "server/build/graph/words.h"
#include "server/build/toolchain/helper_tool.h"
#include "server/project/config/settings.h"
#include "server/runtime/memo/outdated.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

constexpr auto kTimeLimit = std::chrono::seconds(30);

// Rewrites the variable so that its directories, and the flags made from them,
// mean the same wherever a tool runs. Returns them.
Words MakeAbsolute(View& view, Environment& environment,
                   std::string_view variable) {
  Words directories;
  const auto entry = environment.find(variable);
  if (entry == environment.end()) return directories;
  for (const std::string_view directory : SplitWords(entry->second, ":")) {
    directories.push_back(FromWorkingDirectory(view, directory));
  }
  entry->second = Join(directories, ":");
  return directories;
}

// Through Requires and Provides, any module in a directory can affect any
// answer. Reading them all is cheaper than asking pkg-config which ones do.
void RecordModules(View& view, const Path& directory) {
  if (!directory.is_absolute()) return;
  for (const std::string& name : view.List(directory)) {
    if (name.ends_with(".pc")) view.Content(directory / name);
  }
}

bool IsPkgConfigItself(View& view, const Path& program) {
  const std::string name = view.RealPath(program).value_or(program).filename();
  return (name.ends_with("pkgconf") || name.ends_with("pkg-config")) &&
         ReadHead(program, 4) == "\177ELF";
}

absl::Status LearnDefaults(View& view, PkgConfig& tool) {
  CABIN_ASSIGN_OR_RETURN(const ProcessResult built_in,
                         tool.Run(view, {"--variable=pc_path", "pkg-config"}));
  for (const std::string_view directory : SplitWords(built_in.out, ":\n")) {
    RecordModules(view, directory);
  }
  // Under another name, as for cross-compiling, pkgconf searches elsewhere.
  CABIN_ASSIGN_OR_RETURN(const ProcessResult personality,
                         tool.Run(view, {"--dump-personality"}));
  std::vector<Path> library_dirs = {"/lib", "/lib64", "/usr/lib", "/usr/lib64"};
  for (const std::string_view line : Split(personality.out, '\n')) {
    for (const std::string_view word : SplitWords(line)) {
      if (!word.starts_with('/')) continue;
      if (line.starts_with("DefaultSearchPaths:")) RecordModules(view, word);
      if (line.starts_with("SystemLibraryPaths:"))
        library_dirs.emplace_back(word);
    }
  }
  for (const Path& directory : library_dirs) {
    if (const std::optional<Path> real = view.RealPath(directory)) {
      tool.default_library_dirs.insert(*real);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PkgConfig> SetUpPkgConfig(View& view) {
  PkgConfig tool = {.environment = view.ToolEnvironment()};
  CABIN_ASSIGN_OR_RETURN(tool.command, ChoosePkgConfig(view));
  const Path program = tool.command.front();
  view.Content(program);
  tool.is_wrapper =
      tool.command.size() > 1 || !IsPkgConfigItself(view, program);
  if (tool.is_wrapper) RecordAsForThisRequest(view);
  for (const std::string& name : VariablesNamedBy(program)) {
    if (const auto value = view.Variable(name)) tool.environment[name] = *value;
  }
  // It would leave out the -L of these, which the loader does not search.
  tool.environment.erase("LIBRARY_PATH");

  MakeAbsolute(view, tool.environment, "PKG_CONFIG_SYSROOT_DIR");
  for (const char* variable : {"PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"}) {
    for (const std::string& directory :
         MakeAbsolute(view, tool.environment, variable)) {
      RecordModules(view, directory);
    }
  }
  CABIN_RETURN_IF_ERROR(LearnDefaults(view, tool));
  return tool;
}

}  // namespace

absl::StatusOr<Words> ChoosePkgConfig(View& view) {
  Words command = PkgConfigCommand(
      [&](std::string_view name) { return view.NonEmptyVariable(name); });
  const std::optional<Path> program = view.FindProgram(command.front());
  if (!program) {
    return FailedPrecondition(
        {.code = std::string(kPkgConfig.error_code),
         .message = Cat("pkg-config was not found on PATH",
                        command.front() == kPkgConfig.name
                            ? ""
                            : Cat(" as `", command.front(), '`')),
         .help =
             Cat("install it, or set ", kPkgConfig.variable, " to its path")});
  }
  command.front() = *program;
  return command;
}

absl::StatusOr<ProcessResult> PkgConfig::Run(const View& view,
                                             const Words& arguments) const {
  ProcessSpec spec = {
      .argv = command, .environment = environment, .time_limit = kTimeLimit};
  Extend(spec.argv, arguments);
  absl::StatusOr<ProcessResult> result =
      RunProcess(spec, *view.request().cancellation);
  if (result.ok() || absl::IsCancelled(result.status())) return result;
  return ToStatus(result.status().code(),
                  {.code = "cabin::system_deps::invocation_failed",
                   .message = Cat("failed to invoke pkg-config: ",
                                  DiagnosticOf(result.status()).message),
                   .help = "repair it, or set CABIN_PKG_CONFIG to another"});
}

absl::Status PkgConfig::RecordSourcesOf(View& view,
                                        const std::string& module) const {
  if (!is_wrapper) return absl::OkStatus();
  CABIN_ASSIGN_OR_RETURN(
      const ProcessResult answer,
      Run(view, {"--debug", "--variable=pcfiledir", module}));
  RecordModules(view, Trim(answer.out));
  // pkgconf says "trying path: DIRECTORY for MODULE".
  constexpr std::string_view kTrying = "trying path: ";
  std::set<std::string_view> tried;
  for (std::string_view line : Split(answer.err, '\n')) {
    const size_t at = line.find(kTrying);
    if (at == kNone) continue;
    line.remove_prefix(at + kTrying.size());
    tried.insert(line.substr(0, line.rfind(" for ")));
  }
  for (const std::string_view directory : tried) RecordModules(view, directory);
  return absl::OkStatus();
}

absl::StatusOr<Shared<PkgConfig>> FindPkgConfig(View& view) {
  return view.Memoize<PkgConfig>("", SetUpPkgConfig);
}

}  // namespace cabin
