#include "server/build/system_deps/pkg_config.h"

#include <set>

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/system_deps/module_flags.h"
#include "server/build/system_deps/pkg_config_tool.h"
#include "server/build/system_deps/version_constraints.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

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
    CABIN_RETURN_IF_ERROR(tool_.RecordSourcesOf(view_, library.name));
    CABIN_ASSIGN_OR_RETURN(library.version, InstalledVersion());
    CABIN_RETURN_IF_ERROR(CheckExists(library.version));
    CABIN_ASSIGN_OR_RETURN(library.compile, AskCompileFlags({"--cflags"}));
    CABIN_ASSIGN_OR_RETURN(const Words libs, AskFlags({"--libs"}));
    library.link = ReadLinkLine(view_, tool_, libs);

    const absl::StatusOr<Words> all = AskFlags({"--static", "--libs"});
    // A wrapper need not know the option, and most links do without it.
    if (!all.ok() && !absl::IsFailedPrecondition(all.status()))
      return all.status();
    library.static_link = ReadLinkLine(view_, tool_, all.value_or(libs));
    if (all.ok() && IsArchiveOnly(view_, tool_, library.link)) {
      library.link = WithPrivateLibraries(view_, tool_, library);
      CABIN_ASSIGN_OR_RETURN(library.compile,
                             AskCompileFlags({"--static", "--cflags"}));
    }
    return library;
  }

 private:
  absl::StatusOr<SystemFlags> AskCompileFlags(const Words& options) const {
    CABIN_ASSIGN_OR_RETURN(const Words words, AskFlags(options));
    if (!words.empty() && words.back() == "-I")
      return Malformed("ends in a bare -I");
    return ReadCompileFlags(view_, words);
  }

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
      return Error(
          "package_not_found",
          WithReason("was not found by pkg-config", constrained),
          Cat("install its development package, or add the directory of its "
              ".pc file to PKG_CONFIG_PATH",
              tool_.is_wrapper ? Cat("; if ", tool_.command.front(),
                                     " reads variables that it does not name, "
                                     "list them in CABIN_PASS_ENV")
                               : ""));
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

  absl::StatusOr<Words> AskFlags(const Words& options) const {
    Words arguments = options;
    arguments.push_back(dependency_.name);
    CABIN_ASSIGN_OR_RETURN(const ProcessResult answer,
                           tool_.Run(view_, arguments));
    if (!answer.succeeded()) {
      return Error(
          "pkg_config_failed",
          WithReason(Cat("is unusable: `pkg-config ", Join(options, " "), "` ",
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
    std::string text(problem);
    // A module is reported once for each constraint on it.
    std::set<std::string_view> seen;
    for (const std::string_view line : SplitWords(Trim(answer.err), "\n")) {
      if (seen.insert(line).second) Append(text, '\n', line);
    }
    return text;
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
                               FindPkgConfig(view));
        return Probe(view, *tool, dependency).Run();
      });
}

}  // namespace cabin
