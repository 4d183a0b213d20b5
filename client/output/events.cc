#include "client/output/events.h"

#include <unistd.h>

#include "client/output/byte_size.h"
#include "client/output/raw_output.h"
#include "common/escape_sequences.h"
#include "common/path.h"
#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

void ApplySettings(const v1::TerminalSettings& settings, Terminal& terminal) {
  if (settings.verbose()) terminal.Choose(Verbosity::kVerbose);
  if (settings.quiet()) terminal.Choose(Verbosity::kQuiet);
  if (settings.color() == v1::TerminalSettings::COLOR_ALWAYS) {
    terminal.Choose(ColorChoice::kAlways);
  } else if (settings.color() == v1::TerminalSettings::COLOR_NEVER) {
    terminal.Choose(ColorChoice::kNever);
  }
}

std::string_view VerbFor(const v1::ActionFinished& action) {
  if (action.outcome() == v1::ActionFinished::OUTCOME_RESTORED)
    return "Restored";
  if (action.outcome() == v1::ActionFinished::OUTCOME_FAILED) return "Failed";
  switch (action.kind()) {
    case v1::ActionFinished::KIND_COMPILE:
      return "Compiled";
    case v1::ActionFinished::KIND_CHECK:
      return "Checked";
    case v1::ActionFinished::KIND_ARCHIVE:
      return "Archived";
    case v1::ActionFinished::KIND_LINK:
      return "Linked";
    default:
      return "Ran";
  }
}

void RenderAction(const v1::ActionFinished& action, Terminal& terminal) {
  if (terminal.verbose() || !action.reason().empty()) {
    std::error_code ignored;
    const Path here = std::filesystem::current_path(ignored);
    terminal.Status(VerbFor(action),
                    Cat(ShortenedPath(action.source().empty() ? action.output()
                                                              : action.source(),
                                      here.native()),
                        action.reason().empty() ? "" : ": ", action.reason()));
  }
  if (terminal.verbose() &&
      action.outcome() != v1::ActionFinished::OUTCOME_RESTORED) {
    terminal.Hint(
        ShellJoin({action.command().begin(), action.command().end()}));
  }
  const std::string& messages =
      terminal.ColoringOf(terminal.status_fd()) == Coloring::kColored
          ? action.colored_messages()
          : action.messages();
  if (!messages.empty()) {
    ShowInColor(terminal, terminal.status_fd(),
                Cat(messages, messages.ends_with('\n') ? "" : "\n"));
  }
}

// Only a Ninja from 1.11 on could be told to keep these to itself.
bool IsNinjaStatus(std::string_view line) {
  return line.starts_with("ninja: Entering directory") ||
         line == "ninja: no work to do." ||
         (line.starts_with('[') && Contains(line, "] ") &&
          line.find_first_not_of("0123456789/", 1) == line.find("] "));
}

void RenderToolOutput(const v1::ToolOutput& output, Terminal& terminal) {
  const bool is_error = output.stream() == v1::ToolOutput::STREAM_STDERR;
  const int fd = is_error ? STDERR_FILENO : terminal.status_fd();
  std::vector<std::string_view> lines = Split(output.text(), '\n');
  if (!is_error && terminal.verbosity() == Verbosity::kQuiet)
    std::erase_if(lines, IsNinjaStatus);
  const std::string text = Join(lines, "\n");
  // Some tools colour their messages wherever those go.
  ShowInColor(terminal, fd,
              terminal.ColoringOf(fd) == Coloring::kColored
                  ? text
                  : WithoutEscapes(text));
}

}  // namespace

void RenderEvent(const v1::Event& event, Terminal& terminal) {
  switch (event.kind_case()) {
    case v1::Event::kDiagnostic:
      terminal.Report(FromProto(event.diagnostic()));
      break;
    case v1::Event::kTerminalSettings:
      ApplySettings(event.terminal_settings(), terminal);
      break;
    case v1::Event::kWaiting:
      terminal.Status("Blocking",
                      Cat("waiting for another command to finish with ",
                          event.waiting().directory()));
      break;
    case v1::Event::kPackageStarted: {
      const v1::PackageStarted& package = event.package_started();
      terminal.Status("Compiling",
                      Cat(package.name(), " v", package.version(),
                          package.directory().empty()
                              ? ""
                              : Cat(" (", package.directory(), ')')));
      break;
    }
    case v1::Event::kProgress:
      terminal.ShowProgress("Building", event.progress().finished(),
                            event.progress().total(),
                            event.progress().package());
      break;
    case v1::Event::kDownloadProgress: {
      const v1::DownloadProgress& progress = event.download_progress();
      terminal.ShowProgress("Downloading", progress.finished(),
                            progress.total(),
                            ByteSize(progress.received_bytes()));
      break;
    }
    case v1::Event::kDownloaded:
      terminal.Status("Downloaded", Cat(event.downloaded().name(), " v",
                                        event.downloaded().version()));
      break;
    case v1::Event::kActionFinished:
      RenderAction(event.action_finished(), terminal);
      break;
    case v1::Event::kToolOutput:
      RenderToolOutput(event.tool_output(), terminal);
      break;
    default:
      break;
  }
}

}  // namespace cabin
