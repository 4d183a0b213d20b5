#include "client/askpass.h"

#include <fcntl.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>

#include "client/consent.h"
#include "client/output/raw_output.h"
#include "client/programs/spawn.h"
#include "common/askpass.h"
#include "common/diagnostic_text.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

// For the signal handler.
int silenced_terminal = -1;
termios silent_mode;

// Unless a shell has taken the terminal back and set modes of its own.
void RestoreEcho() {
  termios mode{};
  if (tcgetattr(silenced_terminal, &mode) != 0 ||
      mode.c_lflag != silent_mode.c_lflag) {
    return;
  }
  mode.c_lflag |= ECHO;
  tcsetattr(silenced_terminal, TCSANOW, &mode);
}

void SilenceEcho(int terminal) {
  if (tcgetattr(terminal, &silent_mode) != 0) return;
  silent_mode.c_lflag &= ~ECHO;
  silenced_terminal = terminal;
  std::signal(SIGTERM, [](int) {
    RestoreEcho();
    _exit(1);
  });
  tcsetattr(terminal, TCSANOW, &silent_mode);
}

}  // namespace

Environment AskpassOffer() {
  if (!CanAsk() || tcgetpgrp(STDIN_FILENO) != getpgrp()) return {};
  const char* terminal = ttyname(STDIN_FILENO);
  if (terminal == nullptr) return {};
  return {{kAskpassProgram, OwnProgram()}, {kAskpassTerminal, terminal}};
}

int Askpass(const std::string& terminal, std::string_view prompt,
            const Environment& environment) {
  const UniqueFd device(open(terminal.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  if (!device || isatty(device.get()) != 1) return 1;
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
  if (is_secret) SilenceEcho(device.get());
  WriteAll(device.get(), Printable(prompt));
  const std::string answer = ReadLine(device.get());
  if (is_secret) {
    RestoreEcho();
    WriteAll(device.get(), "\n");
  }
  // ssh takes an empty answer to a confirmation for a yes.
  if (kind == "confirm" && Lowercase(answer) != "yes") return 1;
  WriteAll(STDOUT_FILENO, answer + '\n');
  return 0;
}

}  // namespace cabin
