#include "client/consent.h"

#include <unistd.h>

#include <algorithm>
#include <string>

#include "client/output/raw_output.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kBold = "1";
constexpr std::string_view kRed = "1;31";

std::string QuestionText(const v1::Grant& question, Coloring coloring) {
  std::string text = Styled(
      Printable(
          Cat(question.dependency(), ' ', question.version(),
              " needs permission for: ", Join(question.capabilities(), ", "))),
      kBold, coloring);
  for (const v1::Grant::Reason& reason : question.reasons()) {
    std::string label = reason.capability();
    label.resize(std::max<size_t>(label.size(), 5), ' ');
    Append(text, "\n  ", label, ' ',
           Printable(reason.evidence().description()));
    if (reason.path_size() > 2) {
      Append(text, " (", Printable(Join(reason.path(), " -> ")), ')');
    }
  }
  if (std::ranges::count(question.capabilities(), "ffi") > 0) {
    Append(text, '\n',
           Styled("WARNING: `ffi` is code that Cabin cannot see into. With it, "
                  "this package can do anything that you can.",
                  kRed, coloring));
  }
  return text + '\n';
}

}  // namespace

void AddConsentFlags(Command& command, v1::Consent& consent) {
  command
      .Value(
          "--allow", "LIST",
          "Grant these capabilities: read, write, net, exec, env, ffi or all",
          [&](const std::string& list) {
            for (const std::string_view name : SplitWords(list, ", \t")) {
              consent.add_allow(std::string(name));
            }
          })
      .Repeatable();
  command.Flag("-y,--yes", "Grant whatever capabilities are needed",
               [&] { consent.set_allow_needed(true); });
}

void ShowGrants(Terminal& terminal,
                const google::protobuf::RepeatedPtrField<v1::Grant>& grants) {
  for (const v1::Grant& grant : grants) {
    terminal.Status("Allowing", Cat(Join(grant.capabilities(), ", "), " for ",
                                    grant.dependency()));
  }
}

std::string ReadLine(int fd) {
  std::string line;
  for (char c = 0; read(fd, &c, 1) == 1 && c != '\n';) line += c;
  return line;
}

bool CanAsk() {
  return isatty(STDIN_FILENO) == 1 && isatty(STDERR_FILENO) == 1;
}

absl::Status AskForConsent(Terminal& terminal,
                           const v1::ConsentOutcome& outcome,
                           v1::Consent& consent) {
  for (const v1::Grant& question : outcome.questions()) {
    ShowInColor(terminal, STDERR_FILENO,
                QuestionText(question, terminal.ColoringOf(STDERR_FILENO)));
    terminal.Err("Allow? [y/N] ");
    const std::string answer = Lowercase(Trim(ReadLine(STDIN_FILENO)));
    if (answer != "y" && answer != "yes") {
      return FailedPrecondition(
          {.code = "cabin::permissions::declined",
           .message = Cat("`", question.dependency(),
                          "` was not allowed, so nothing was changed"),
           .help = "ask for another version of it, or use another package"});
    }
    *consent.add_approved() = question;
  }
  return absl::OkStatus();
}

}  // namespace cabin
