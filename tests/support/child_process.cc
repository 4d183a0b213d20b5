#include "tests/support/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/wait.h>
#include <utmp.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <thread>

#include "common/exec_arguments.h"
#include "server/runtime/files/file_io.h"

namespace cabin::test {
namespace {

// Only a hung test ever reaches it.
constexpr std::chrono::milliseconds kPatience = std::chrono::minutes(4);

std::pair<UniqueFd, UniqueFd> OpenStream(Streams streams) {
  std::array<int, 2> ends{};
  const int failed =
      streams == Streams::kTerminal
          ? openpty(ends.data(), &ends[1], nullptr, nullptr, nullptr)
          : pipe2(ends.data(), O_CLOEXEC);
  if (failed != 0) throw std::runtime_error("could not open a stream");
  return {UniqueFd(ends[0]), UniqueFd(ends[1])};
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const CommandResult& result) {
  return stream << "exit " << result.code << "\n--- stdout\n"
                << result.out << "--- stderr\n"
                << result.err;
}

ChildProcess::ChildProcess(const std::vector<std::string>& argv,
                           const Environment& environment,
                           const Path& directory, Streams streams) {
  const ExecArguments arguments(argv, environment);
  auto [out, its_out] = OpenStream(streams);
  auto [err, its_err] = OpenStream(Streams::kPipes);
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("could not fork");
  if (pid_ == 0) {
    if (streams == Streams::kTerminal) {
      login_tty(its_out.get());
    } else {
      setsid();
      dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
      dup2(its_out.get(), STDOUT_FILENO);
      dup2(its_err.get(), STDERR_FILENO);
    }
    closefrom(STDERR_FILENO + 1);
    for (const int number : {SIGINT, SIGQUIT, SIGPIPE})
      std::signal(number, SIG_DFL);
    environ = const_cast<char**>(arguments.envp());
    if (chdir(directory.c_str()) == 0)
      execvp(arguments.argv()[0], arguments.argv());
    _exit(127);
  }
  out_ = std::move(out);
  err_ = std::move(err);
}

ChildProcess::~ChildProcess() {
  if (pid_ == 0) return;
  kill(-pid_, SIGKILL);
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

bool ChildProcess::ReadSome() {
  if (!out_ && !err_) return false;
  std::array streams = {pollfd{out_.get(), POLLIN, 0},
                        pollfd{err_.get(), POLLIN, 0}};
  if (poll(streams.data(), streams.size(),
           static_cast<int>(kPatience.count())) == 0) {
    throw std::runtime_error(Cat("hung after:\n", result_.out, result_.err));
  }
  for (size_t i = 0; i < streams.size(); ++i) {
    if (streams[i].revents == 0) continue;
    std::array<char, 65536> buffer;
    const ssize_t size = read(streams[i].fd, buffer.data(), buffer.size());
    if (size > 0) {
      (i == 0 ? result_.out : result_.err).append(buffer.data(), size);
    } else {
      // Closing a terminal would hang up on a process that is still exiting.
      ended_.push_back(std::move(i == 0 ? out_ : err_));
    }
  }
  return true;
}

void ChildProcess::WaitFor(std::string_view text) {
  while (result_.out.find(text, matched_) == std::string::npos) {
    if (!ReadSome()) {
      throw std::runtime_error(
          Cat("ended without `", text, "`:\n", result_.out, result_.err));
    }
  }
  matched_ = result_.out.find(text, matched_) + text.size();
}

CommandResult ChildProcess::Finish() {
  while (ReadSome()) {
  }
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  result_.code =
      WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return result_;
}

void ChildProcess::Signal(int number) const {
  if (pid_ != 0) kill(pid_, number);
}

void ChildProcess::Type(std::string_view keys) const {
  if (write(out_.get(), keys.data(), keys.size()) < 0) {
    throw std::runtime_error("could not type");
  }
}

void WaitUntil(std::string_view what, const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw std::runtime_error(Cat("gave up waiting until ", what));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

bool IsRunning(pid_t pid) {
  const std::string status =
      ReadFile(Cat("/proc/", pid, "/status")).value_or("");
  // The first thread may end before the others have closed its files.
  return !status.empty() && !(Contains(status, "\nState:\tZ") &&
                              Contains(status, "\nThreads:\t1\n"));
}

}  // namespace cabin::test
