#include <algorithm>
#include <filesystem>
#include <string>
#include <system_error>

#include "absl/strings/ascii.h"
#include "client/building.h"
#include "client/commands/commands.h"
#include "client/output/install_file.h"
#include "client/programs/lease.h"
#include "common/strings.h"

namespace cabin {
namespace {

// Where `prefix` is now: under DESTDIR, if a packager has set that.
absl::StatusOr<Path> StagedPrefix(const Path& prefix,
                                  const Environment& environment) {
  std::error_code error;
  Path absolute = std::filesystem::absolute(prefix, error);
  if (error) return FileError("find", prefix.native(), error.value());
  const auto stage = environment.find("DESTDIR");
  if (stage == environment.end() || stage->second.empty()) return absolute;
  return Path(stage->second) / absolute.lexically_normal().relative_path();
}

// A prefix inside an include directory makes installed headers look like ours.
bool IsEarlierCopy(const v1::InstalledFile& file, const Path& prefix) {
  std::error_code absent;
  const Path headers = std::filesystem::canonical(prefix / "include", absent);
  return !absent && PathBelow(file.source(), headers.native());
}

// Only names that an install could have made, which are ASCII.
void ListPresentFiles(const Path& prefix, v1::BuildRequest::Install& install) {
  for (const Path directory : {"lib", "lib/pkgconfig"}) {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(prefix / directory, error),
         end;
         !error && entry != end; entry.increment(error)) {
      const std::string name = directory / entry->path().filename();
      if ((name.ends_with(".a") || name.ends_with(".so") ||
           name.ends_with(".pc")) &&
          std::ranges::all_of(name, absl::ascii_isgraph)) {
        install.add_present_files(name);
      }
    }
  }
}

// A linker takes libNAME.so before libNAME.a.
void WarnOfHiddenArchives(Terminal& terminal, const Path& prefix,
                          const v1::BuildResult& result) {
  for (const v1::InstalledFile& file : result.installed_files()) {
    const std::string& archive = file.destination();
    if (!archive.starts_with("lib/") || !archive.ends_with(".a")) continue;
    const Path shared = Path(archive).replace_extension(".so");
    std::error_code absent;
    if (!std::filesystem::exists(prefix / shared, absent) ||
        std::ranges::any_of(result.installed_files(),
                            [&](const v1::InstalledFile& other) {
                              return other.destination() == shared.native();
                            }))
      continue;
    terminal.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::install::hidden_library",
         .message = Cat('`', prefix / shared,
                        "` was there already, and hides the new `", archive,
                        "` from those who link with `-l` or pkg-config"),
         .help = "if it is from an install with `linkage = \"shared\"`, remove "
                 "it and link its users again"});
  }
}

absl::StatusOr<int> Install(Session& session, BuildOptions& options,
                            const Path& prefix) {
  CABIN_ASSIGN_OR_RETURN(const Path directory,
                         StagedPrefix(prefix, session.environment()));
  ListPresentFiles(directory, *options.request.mutable_install());
  CABIN_ASSIGN_OR_RETURN(const v1::BuildResult result,
                         RequestBuild(session, options));
  if (!result.success()) return 1;
  const Lease lease(result.lease());
  Terminal& terminal = session.terminal();
  PrintFinished(terminal, result);
  size_t files = 0;
  size_t unchanged = 0;
  for (const v1::InstalledFile& file : result.installed_files()) {
    if (IsEarlierCopy(file, directory)) continue;
    ++files;
    CABIN_ASSIGN_OR_RETURN(const Installed outcome,
                           InstallFile(directory, file));
    if (outcome == Installed::kAlreadyThere) {
      ++unchanged;
    } else if (terminal.verbose()) {
      terminal.Status("Wrote", (directory / file.destination()).native());
    }
  }
  WarnOfHiddenArchives(terminal, directory, result);
  terminal.Status(
      "Installed",
      Cat(Counted(files, "file"), " under ", directory,
          unchanged > 0 ? Cat(" (", unchanged, " unchanged)") : ""));
  return 0;
}

}  // namespace

void DefineInstall(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand(
      "install", "Build, and copy programs, libraries and headers to a prefix");
  auto& prefix = command.State<Path>();
  prefix = "/usr/local";
  command
      .Value("--prefix", "DIR",
             "Install under this directory (default: /usr/local)",
             [&](const std::string& directory) { prefix = directory; })
      .CheckedBy([](const std::string& directory) {
        return directory.empty() ? "it must not be empty" : "";
      });
  BuildOptions& options = AddBuildFlags(command, session);
  AddTargetOperands(command, options, "Install only these targets");
  options.request.mutable_install();
  options.request.mutable_configuration()->set_profile("release");
  for (Option& option : command.options) {
    if (option.long_name == "profile")
      option.help = "Use this profile (default: release)";
  }
  command.run = [&](Session& session) {
    return Install(session, options, prefix);
  };
}

}  // namespace cabin
