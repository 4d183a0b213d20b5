#include "client/output/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "client/output/raw_output.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kVerbWidth = 12;
constexpr size_t kBarWidth = 25;
constexpr std::string_view kEraseLine = "\r\033[K";

volatile std::sig_atomic_t progress_is_shown = 0;

void EraseProgressAndDie(int number) {
  if (progress_is_shown != 0) WriteAll(STDERR_FILENO, kEraseLine);
  std::raise(number);
}

void EraseProgressOnInterrupt() {
  struct sigaction action = {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler != SIG_DFL) return;
  action.sa_handler = EraseProgressAndDie;
  action.sa_flags = SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
}

std::string Verb(std::string_view verb, std::string_view style,
                 Coloring coloring) {
  return Cat(std::string(kVerbWidth - std::min(verb.size(), kVerbWidth), ' '),
             Styled(verb, style, coloring), ' ');
}

}  // namespace

Terminal::Terminal(const Environment& environment)
    : is_capable_(NonEmptyVariable(environment, "TERM").value_or("dumb") !=
                  "dumb"),
      color_is_unwanted_(NonEmptyVariable(environment, "NO_COLOR")) {}

void Terminal::Choose(Verbosity verbosity) {
  verbosity_ = verbosity_.value_or(verbosity);
}

void Terminal::Choose(ColorChoice color) { color_ = color_.value_or(color); }

Coloring Terminal::ColoringOf(int fd) const {
  const bool colored =
      color_.value_or(ColorChoice::kAuto) == ColorChoice::kAuto
          ? is_capable_ && !color_is_unwanted_ && isatty(fd) != 0
          : color_ == ColorChoice::kAlways;
  return colored ? Coloring::kColored : Coloring::kPlain;
}

void Terminal::Out(std::string_view text) {
  PassOn(*this, STDOUT_FILENO, Printable(text));
}

void Terminal::Err(std::string_view text) {
  PassOn(*this, STDERR_FILENO, Printable(text));
}

void Terminal::Status(std::string_view verb, std::string_view text) {
  if (verbosity() == Verbosity::kQuiet || stdout_reserved_) return;
  ShowInColor(
      *this, status_fd_,
      Cat(Verb(verb, "1;32", ColoringOf(status_fd_)), Printable(text), '\n'));
}

void Terminal::Hint(std::string_view line) {
  if (verbosity() == Verbosity::kQuiet || stdout_reserved_) return;
  PassOn(*this, status_fd_, Printable(Cat(line, '\n')));
}

void Terminal::Report(const Diagnostic& diagnostic) {
  if (diagnostic.severity == Severity::kDetail && !verbose()) return;
  ShowInColor(*this, STDERR_FILENO,
              RenderDiagnostic(diagnostic, ColoringOf(STDERR_FILENO)));
}

void Terminal::ShowProgress(std::string_view verb, uint32_t finished,
                            uint32_t total, std::string_view label) {
  winsize size{};
  if (verbosity() == Verbosity::kQuiet || !is_capable_ || total == 0 ||
      ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) {
    return;
  }
  std::string bar(kBarWidth * std::min(finished, total) / total, '=');
  bar += '>';
  bar.resize(kBarWidth, ' ');
  std::string text =
      Cat('[', bar, "] ", finished, '/', total, ": ", Printable(label));
  // A line that wraps could not be erased.
  const size_t columns = size.ws_col == 0 ? 80 : size.ws_col;
  if (columns <= kVerbWidth + 2) return;
  text.resize(std::min(text.size(), columns - kVerbWidth - 2));
  EraseProgressOnInterrupt();
  progress_is_shown = 1;
  WriteAll(
      STDERR_FILENO,
      Cat('\r', Verb(verb, "1;36", ColoringOf(STDERR_FILENO)), text, "\033[K"));
}

void Terminal::ClearProgress() {
  if (progress_is_shown != 0) WriteAll(STDERR_FILENO, kEraseLine);
  progress_is_shown = 0;
}

}  // namespace cabin
