#include "client/output/raw_output.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "common/escape_sequences.h"

namespace cabin {

void WriteAll(int fd, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd writable{.fd = fd, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno == EPIPE) {
      // gRPC ignores the signal, but a pipe's reader may rely on it.
      std::signal(SIGPIPE, SIG_DFL);
      std::raise(SIGPIPE);
    } else if (errno != EINTR) {
      return;
    }
  }
}

void PassOn(Terminal& terminal, int fd, std::string_view bytes) {
  terminal.ClearProgress();
  WriteAll(fd, bytes);
}

void ShowInColor(Terminal& terminal, int fd, std::string_view text) {
  PassOn(terminal, fd, PrintableInColor(text));
}

}  // namespace cabin
