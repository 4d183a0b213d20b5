#include "client/cabin.h"

#include <filesystem>

#include "client/commands/commands.h"
#include "client/envs/cell_options.h"
#include "client/stray_variables.h"
#include "client/syntax/advice.h"
#include "client/syntax/help.h"
#include "client/syntax/parser.h"
#include "common/strings.h"

namespace cabin {
namespace {

// In the order that --help lists them.
constexpr void (*kDefinitions[])(Command&, Session&) = {
    DefineNew,       //
    DefineInit,      //
    DefineAdd,       //
    DefineRemove,    //
    DefineBuild,     //
    DefineCheck,     //
    DefineRun,       //
    DefineTest,      //
    DefineWatch,     //
    DefineEnv,       //
    DefineInstall,   //
    DefineClean,     //
    DefineFmt,       //
    DefineTidy,      //
    DefineLock,      //
    DefineUpdate,    //
    DefineAudit,     //
    DefineAllow,     //
    DefineResolve,   //
    DefineFetch,     //
    DefineMetadata,  //
    DefineTree,      //
    DefineExplain,   //
    DefinePackage,   //
    DefinePublish,   //
    DefineVendor,    //
    DefinePort,      //
    DefineDoctor,    //
    DefineCache,     //
    DefineDaemon,    //
    DefineCompgen,   //
    DefineMangen,    //
    DefineStamp,     //
    DefineVersion,   //
    DefineHelp,
};

struct GlobalFlags {
  int verbose = 0;
  bool quiet = false;
  std::optional<std::string> color;
  bool version = false;
  bool list = false;
};

void AddGlobalFlags(Command& cabin, Session& session, GlobalFlags& flags) {
  cabin
      .Flag("-v,--verbose", "Say more, such as each command that runs",
            [&] { ++flags.verbose; })
      .Repeatable();
  cabin.Flag("-q,--quiet", "Hide status lines", [&] { flags.quiet = true; })
      .ConflictsWith("verbose");
  cabin
      .Value("--color", "WHEN", "When to colour the output",
             [&](const std::string& when) { flags.color = when; })
      .OneOf({"auto", "always", "never"});
  cabin.Flag("--no-daemon", "Use a private daemon that ends with the command",
             [&] { session.settings.no_daemon = true; });
  cabin.Flag("-V,--version", "Print the version",
             [&] { flags.version = true; });
  cabin.Flag("--list", "List every command", [&] { flags.list = true; })
      .inherited = false;
  cabin
      .Value("-Z,--experimental", "FEATURE", "Enable an experimental feature",
             [](const std::string& /*feature*/) {})
      .Repeatable()
      .CheckedBy([](const std::string& feature) {
        return Cat("unknown experimental feature `", feature, '`');
      });
}

// A shell leaves the `~` of `--prefix=~/x` alone, and nobody wants a directory
// of that name.
void ExpandHomeInPaths(Command& command, const Session& session) {
  for (Option& option : command.options) {
    if (option.value_name != "PATH" && option.value_name != "DIR" &&
        option.value_name != "FILE")
      continue;
    option.apply = [&session,
                    apply = std::move(option.apply)](const std::string& path) {
      const auto home = NonEmptyVariable(session.environment(), "HOME");
      std::error_code ignored;
      const bool expands = home && (path == "~" || path.starts_with("~/")) &&
                           !std::filesystem::exists("~", ignored);
      apply(expands ? *home + path.substr(1) : path);
    };
  }
  for (Command& subcommand : command.subcommands)
    ExpandHomeInPaths(subcommand, session);
}

absl::Status ChooseColor(Session& session, std::optional<std::string> when) {
  if (!when) when = NonEmptyVariable(session.environment(), "CABIN_TERM_COLOR");
  if (!when) return absl::OkStatus();
  for (const auto& [name, choice] : {std::pair("auto", ColorChoice::kAuto),
                                     std::pair("always", ColorChoice::kAlways),
                                     std::pair("never", ColorChoice::kNever)}) {
    if (*when != name) continue;
    session.terminal().Choose(choice);
    return absl::OkStatus();
  }
  return InvalidInput(
      {.code = "cabin::config::invalid_variable",
       .message = Cat("invalid CABIN_TERM_COLOR value `", *when,
                      "`: expected one of: auto, always, never"),
       .help = "correct it, or unset it"});
}

absl::Status ChooseVerbosity(Session& session, GlobalFlags flags) {
  if (flags.verbose == 0 && !flags.quiet) {
    const auto variable = [&](const char* name) {
      return ParseBooleanVariable(
          name, NonEmptyVariable(session.environment(), name).value_or(""));
    };
    CABIN_ASSIGN_OR_RETURN(flags.verbose, variable("CABIN_TERM_VERBOSE"));
    CABIN_ASSIGN_OR_RETURN(flags.quiet, variable("CABIN_TERM_QUIET"));
    if (flags.verbose > 0 && flags.quiet) {
      return InvalidInput({.code = "cabin::config::invalid_variable",
                           .message = "invalid CABIN_TERM_QUIET value: "
                                      "CABIN_TERM_VERBOSE is true as well",
                           .help = "unset one of them"});
    }
  }
  if (flags.quiet) session.terminal().Choose(Verbosity::kQuiet);
  if (flags.verbose > 1) session.terminal().Choose(Verbosity::kVeryVerbose);
  if (flags.verbose > 0) session.terminal().Choose(Verbosity::kVerbose);
  return absl::OkStatus();
}

absl::StatusOr<int> Dispatch(Session& session, const GlobalFlags& flags,
                             const Invocation& invocation) {
  CABIN_RETURN_IF_ERROR(ChooseColor(session, flags.color));
  CABIN_RETURN_IF_ERROR(ChooseVerbosity(session, flags));
  if (flags.version) return PrintVersion(session.terminal());
  const Command& command = *invocation.path.back();
  if (flags.list) return ListCommands(session.terminal(), command);
  if (command.run && !invocation.wants_help) {
    for (const Diagnostic& warning : invocation.warnings)
      session.terminal().Report(warning);
    for (const Diagnostic& warning : StrayVariables(session.environment()))
      session.terminal().Report(warning);
    return command.run(session);
  }
  if (invocation.wants_help || invocation.path.size() == 1) {
    session.terminal().Out(HelpText(invocation.path));
    return 0;
  }
  session.terminal().Err(HelpText(invocation.path));
  return kUsageError;
}

}  // namespace

int RunCabin(Session& session, const std::vector<std::string>& words) {
  Command cabin{.name = "cabin",
                .summary = "A package manager and build system for C and C++"};
  session.command_line = words;
  GlobalFlags flags;
  AddGlobalFlags(cabin, session, flags);
  for (const auto define : kDefinitions) define(cabin, session);
  AddCellOptions(cabin);
  ExpandHomeInPaths(cabin, session);

  const absl::StatusOr<Invocation> invocation = ParseCommandLine(cabin, words);
  if (!invocation.ok()) {
    session.ReportFailure(invocation.status());
    return kUsageError;
  }
  session.complete_advice = [&](std::string_view advice) {
    return CompleteCommands(advice, *invocation, session.cell(),
                            session.environment());
  };
  const absl::StatusOr<int> code = Dispatch(session, flags, *invocation);
  if (!code.ok()) session.ReportFailure(code.status());
  return code.value_or(1);
}

}  // namespace cabin
