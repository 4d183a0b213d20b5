#include "client/askpass.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <sys/time.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/consent.h"
#include "client/output/raw_output.h"
#include "client/programs/spawn.h"
#include "common/askpass.h"
#include "common/diagnostic_text.h"
#include "common/file_head.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

constexpr unsigned kPseudoTerminalMajor = 136;
// Ten minutes. A CI job may have a terminal, and nobody at it.
constexpr int kMostHeartbeats = 2400;
constexpr timeval kHeartbeat = {.tv_usec = 250'000};

// For the signal handlers.
volatile std::sig_atomic_t heartbeats = 0;
int silenced_terminal = -1;
termios silent_mode;

// The daemon gives up on a git that is silent, and our stderr is git's.
void KeepGitHeard() {
  std::signal(SIGALRM, [](int) {
    heartbeats = heartbeats + 1;
    if (heartbeats < kMostHeartbeats && write(STDERR_FILENO, "\r", 1) < 0) {
      _exit(1);
    }
  });
  const itimerval timer = {.it_interval = kHeartbeat, .it_value = kHeartbeat};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

// Unless a shell has taken the terminal back and set modes of its own. `when`
// is as for tcsetattr.
void RestoreEcho(int when) {
  termios mode{};
  if (tcgetattr(silenced_terminal, &mode) != 0 ||
      mode.c_lflag != silent_mode.c_lflag) {
    return;
  }
  mode.c_lflag |= ECHO;
  tcsetattr(silenced_terminal, when, &mode);
}

void SilenceEcho(int terminal) {
  if (tcgetattr(terminal, &silent_mode) != 0) return;
  silent_mode.c_lflag &= ~ECHO;
  silenced_terminal = terminal;
  std::signal(SIGTERM, [](int) {
    // Half a password must not be left for the shell.
    RestoreEcho(TCSAFLUSH);
    _exit(1);
  });
  tcsetattr(terminal, TCSANOW, &silent_mode);
}

enum class Job { kForeground, kBackground, kGone };

Job JobOf(std::string_view pid) {
  constexpr size_t kLongestStatus = 1024;
  constexpr size_t kGroup = 2;  // Counted from the end of the program's name.
  constexpr size_t kTerminalGroup = 5;
  const std::string status =
      ReadHead(Cat("/proc/", pid, "/stat"), kLongestStatus);
  const std::vector<std::string_view> fields =
      SplitWords(std::string_view(status).substr(status.rfind(')') + 1));
  if (fields.size() <= kTerminalGroup) return Job::kGone;
  return fields[kGroup] == fields[kTerminalGroup] ? Job::kForeground
                                                  : Job::kBackground;
}

// Job control does not reach us, so we keep off the terminal ourselves while
// the client is not in its foreground, and `ask` again once it is.
std::optional<std::string> AwaitAnswer(int terminal, std::string_view client,
                                       absl::FunctionRef<void()> ask) {
  constexpr int kPollMilliseconds = 100;
  pollfd typed{.fd = terminal, .events = POLLIN};
  bool is_asking = false;
  while (true) {
    const bool has_line =
        poll(&typed, is_asking ? 1 : 0, kPollMilliseconds) > 0;
    const Job job = JobOf(client);
    if (job == Job::kGone) return std::nullopt;
    if (job == Job::kForeground && has_line) return ReadLine(terminal);
    if (job == Job::kForeground && !is_asking) ask();
    is_asking = job == Job::kForeground;
  }
}

}  // namespace

Environment AskpassOffer() {
  const UniqueFd own(open("/dev/tty", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  unsigned device = 0;
  if (!own || tcgetpgrp(own.get()) != getpgrp() ||
      ioctl(own.get(), TIOCGDEV, &device) != 0) {
    return {};
  }
  // By a name that means the same in another session.
  const std::string terminal =
      major(device) == kPseudoTerminalMajor
          ? Cat("/dev/pts/", minor(device))
          : Cat("/dev/char/", major(device), ':', minor(device));
  return {{kAskpassProgram, OwnProgram()},
          {kAskpassTerminal, terminal},
          {kAskpassClient, Cat(getpid())}};
}

int Askpass(const std::string& terminal, std::string_view prompt,
            const Environment& environment) {
  const UniqueFd device(open(terminal.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  if (!device || isatty(device.get()) != 1) return 1;
  KeepGitHeard();
  // Several fetches may ask at once.
  flock(device.get(), LOCK_EX);
  const std::string kind =
      NonEmptyVariable(environment, "SSH_ASKPASS_PROMPT").value_or("");
  // Such as "touch your security key".
  if (kind == "none") {
    WriteAll(device.get(), Printable(Cat(prompt, '\n')));
    return 0;
  }
  const bool is_secret = kind != "confirm" && !prompt.starts_with("Username") &&
                         !Contains(prompt, "(yes/no");
  const std::optional<std::string> answer = AwaitAnswer(
      device.get(), NonEmptyVariable(environment, kAskpassClient).value_or(""),
      [&] {
        if (is_secret) SilenceEcho(device.get());
        WriteAll(device.get(), Printable(prompt));
      });
  if (!answer) {
    RestoreEcho(TCSAFLUSH);
    return 1;
  }
  if (is_secret) {
    RestoreEcho(TCSANOW);
    WriteAll(device.get(), "\n");
  }
  // ssh takes an empty answer to a confirmation for a yes.
  if (kind == "confirm" && Lowercase(*answer) != "yes") return 1;
  WriteAll(STDOUT_FILENO, *answer + '\n');
  return 0;
}

}  // namespace cabin
