#include "server/build/system_deps/pkg_config.h"

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/system_deps/version_constraints.h"
#include "server/build/toolchain/helper_tool.h"
#include "server/project/config/settings.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

constexpr auto kTimeLimit = std::chrono::seconds(30);

// The program, ready to be asked.
struct PkgConfig {
  Path program;
  Environment environment;

  absl::StatusOr<ProcessResult> Run(const View& view, Words arguments) const {
    arguments.insert(arguments.begin(), program);
    absl::StatusOr<ProcessResult> result =
        RunProcess({.argv = std::move(arguments),
                    .environment = environment,
                    .time_limit = kTimeLimit},
                   *view.request().cancellation);
    if (result.ok() || absl::IsCancelled(result.status())) return result;
    return ToStatus(result.status().code(),
                    {.code = "cabin::system_deps::invocation_failed",
                     .message = Cat("failed to invoke pkg-config: ",
                                    DiagnosticOf(result.status()).message),
                     .help = "repair it, or set CABIN_PKG_CONFIG to another"});
  }
};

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

absl::StatusOr<PkgConfig> SetUpPkgConfig(View& view) {
  PkgConfig tool = {.environment = view.ToolEnvironment()};
  CABIN_ASSIGN_OR_RETURN(tool.program, FindHelperTool(view, kPkgConfig));
  view.Content(tool.program);

  for (const char* variable : {"PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"}) {
    for (const std::string& directory :
         MakeAbsolute(view, tool.environment, variable)) {
      RecordModules(view, directory);
    }
  }
  CABIN_ASSIGN_OR_RETURN(const ProcessResult built_in,
                         tool.Run(view, {"--variable=pc_path", "pkg-config"}));
  for (const std::string_view directory : SplitWords(built_in.out, ":\n")) {
    RecordModules(view, directory);
  }
  // Under another name, as for cross-compiling, pkgconf searches elsewhere.
  CABIN_ASSIGN_OR_RETURN(const ProcessResult personality,
                         tool.Run(view, {"--dump-personality"}));
  for (const std::string_view line : Split(personality.out, '\n')) {
    if (!line.starts_with("DefaultSearchPaths:")) continue;
    for (const std::string_view word : SplitWords(line))
      RecordModules(view, word);
  }
  return tool;
}

std::string_view WithoutFinalZeros(std::string_view version) {
  while (version.ends_with(".0")) version.remove_suffix(2);
  return version;
}

// The questions about one dependency.
class Probe {
 public:
  Probe(View& view, const PkgConfig& tool, const SystemDependency& dependency)
      : view_(view), tool_(tool), dependency_(dependency) {}

  absl::StatusOr<SystemLibrary> Run() const {
    SystemLibrary library = {.name = dependency_.name};
    CABIN_ASSIGN_OR_RETURN(library.version, InstalledVersion());
    CABIN_RETURN_IF_ERROR(CheckExists(library.version));
    CABIN_ASSIGN_OR_RETURN(const Words cflags, AskFlags("--cflags"));
    CABIN_ASSIGN_OR_RETURN(library.link_flags, AskFlags("--libs"));
    for (size_t i = 0; i < cflags.size(); ++i) {
      if (cflags[i] == "-I") {
        if (++i == cflags.size()) return Malformed("ends in a bare -I");
        library.include_dirs.emplace_back(cflags[i]);
      } else if (cflags[i].starts_with("-I")) {
        library.include_dirs.emplace_back(cflags[i].substr(2));
      } else {
        library.compile_flags.push_back(cflags[i]);
      }
    }
    return library;
  }

 private:
  absl::Status CheckExists(const std::string& version) const {
    const std::string& name = dependency_.name;
    CABIN_ASSIGN_OR_RETURN(const std::vector<VersionConstraint> constraints,
                           VersionConstraints(dependency_));
    Words arguments = {"--print-errors", "--exists", name};
    for (const VersionConstraint& constraint : constraints) {
      // To pkg-config, 2.0 is older than 2.0.0.
      const bool same =
          WithoutFinalZeros(constraint.version) == WithoutFinalZeros(version);
      arguments.insert(arguments.end(), {name, constraint.op,
                                         same ? version : constraint.version});
    }
    CABIN_ASSIGN_OR_RETURN(const ProcessResult constrained,
                           tool_.Run(view_, arguments));
    if (constrained.succeeded()) return absl::OkStatus();

    CABIN_ASSIGN_OR_RETURN(const ProcessResult any,
                           tool_.Run(view_, {"--exists", name}));
    if (!any.succeeded()) {
      return Error("package_not_found",
                   WithReason("was not found by pkg-config", constrained),
                   "install its development package, or add the directory of "
                   "its .pc file to PKG_CONFIG_PATH");
    }
    return Error(
        "version_mismatch",
        Cat("does not satisfy version requirement `", dependency_.requirement,
            '`', version.empty() ? "" : Cat(": found ", version)),
        "install a version that does, or relax the requirement");
  }

  absl::StatusOr<std::string> InstalledVersion() const {
    CABIN_ASSIGN_OR_RETURN(
        const ProcessResult answer,
        tool_.Run(view_, {"--modversion", dependency_.name}));
    return std::string(answer.succeeded() ? Trim(answer.out) : "");
  }

  absl::StatusOr<Words> AskFlags(const std::string& option) const {
    CABIN_ASSIGN_OR_RETURN(const ProcessResult answer,
                           tool_.Run(view_, {option, dependency_.name}));
    if (!answer.succeeded()) {
      return Error("pkg_config_failed",
                   WithReason(Cat("is unusable: `pkg-config ", option, "` ",
                                  answer.DescribeExit()),
                              answer),
                   "repair its .pc file, or install what that requires");
    }
    std::optional<Words> words = SplitShellWords(answer.out);
    if (!words) return Malformed("has bad quoting");
    return *std::move(words);
  }

  static std::string WithReason(std::string_view problem,
                                const ProcessResult& answer) {
    const std::string_view reason = Trim(answer.err);
    return Cat(problem, reason.empty() ? "" : "\n", reason);
  }

  absl::Status Malformed(std::string_view problem) const {
    return Error("malformed_output",
                 Cat("is unusable: pkg-config's output ", problem),
                 "repair its .pc file");
  }

  absl::Status Error(std::string_view code, std::string_view problem,
                     std::string help) const {
    return FailedPrecondition(
        {.code = Cat("cabin::system_deps::", code),
         .message = Cat("system dependency `", dependency_.name, "` ", problem),
         .where = dependency_.where,
         .help = std::move(help)});
  }

  View& view_;
  const PkgConfig& tool_;
  const SystemDependency& dependency_;
};

}  // namespace

absl::StatusOr<Shared<SystemLibrary>> ProbeSystemDependency(
    View& view, const SystemDependency& dependency) {
  // The entry's place appears only in errors, which are not kept.
  return view.Memoize<SystemLibrary>(
      Cat(dependency.name, ' ', dependency.requirement),
      [&](View& view) -> absl::StatusOr<SystemLibrary> {
        CABIN_ASSIGN_OR_RETURN(const Shared<PkgConfig> tool,
                               view.Memoize<PkgConfig>("", SetUpPkgConfig));
        return Probe(view, *tool, dependency).Run();
      });
}

}  // namespace cabin
