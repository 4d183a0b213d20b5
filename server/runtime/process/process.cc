#include "server/runtime/process/process.h"

#include <poll.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstring>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/process/spawn.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr size_t kOutputLimit = size_t{16} << 20;
// Time for a compiler to remove its temporary files before SIGKILL.
constexpr milliseconds kTerminationGrace(300);
// How often to look for the exit where the kernel has no pidfd.
constexpr int kExitPollMs = 5;
// How often to ask whether others still need a cancelled process.
constexpr milliseconds kNeedPoll(50);

// Collects a child's output until it exits.
class Supervisor {
 public:
  Supervisor(const ProcessSpec& spec, Child child)
      : spec_(spec),
        child_(std::move(child)),
        exit_(static_cast<int>(syscall(SYS_pidfd_open, child_.pid, 0))) {}

  // False if `deadline` passed or `interrupt` became readable first.
  bool WaitForExit(std::optional<Clock::time_point> deadline, int interrupt) {
    while (true) {
      int timeout = exit_ ? -1 : kExitPollMs;
      if (deadline) {
        const auto left =
            std::chrono::ceil<milliseconds>(*deadline - Clock::now()).count();
        if (left <= 0) return false;
        if (exit_) timeout = static_cast<int>(left);
      }
      std::array<pollfd, 2> waits = {pollfd{exit_.get(), POLLIN, 0},
                                     pollfd{interrupt, POLLIN, 0}};
      Pump(timeout, waits);
      if (waits[1].revents != 0) return false;
      if ((waits[0].revents != 0 || !exit_) && HasExited()) return true;
    }
  }

  void SignalGroup(int number) const { kill(-child_.pid, number); }
  void SpareHelpers() const { child_.SpareHelpers(); }

  ProcessResult Finish() {
    // A server that the tool left running may hold the pipes open for ever,
    // so take what is there rather than waiting for their end.
    std::array<pollfd, 2> none = {pollfd{-1, 0, 0}, pollfd{-1, 0, 0}};
    for (int reads = 0; reads < 64 && Pump(0, none); ++reads) {
    }
    int status = 0;
    while (waitpid(child_.pid, &status, 0) < 0 && errno == EINTR) {
    }
    result_.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    result_.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    return std::move(result_);
  }

 private:
  // Leaves the child unreaped, so that its group id cannot be reused.
  bool HasExited() const {
    siginfo_t info{};
    return waitid(P_PID, child_.pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
  }

  // Waits for output or for one of `others`. True if there was output.
  bool Pump(int timeout, std::array<pollfd, 2>& others) {
    std::array<pollfd, 4> all = {others[0], others[1],
                                 pollfd{child_.out.get(), POLLIN, 0},
                                 pollfd{child_.err.get(), POLLIN, 0}};
    poll(all.data(), all.size(), timeout);
    others = {all[0], all[1]};
    if (all[2].revents != 0) Take(child_.out, OutputStream::kStdout);
    if (all[3].revents != 0) Take(child_.err, OutputStream::kStderr);
    return all[2].revents != 0 || all[3].revents != 0;
  }

  void Take(UniqueFd& pipe, OutputStream stream) {
    std::array<char, 65536> buffer;
    const ssize_t size = read(pipe.get(), buffer.data(), buffer.size());
    if (size <= 0) {
      if (size == 0 || errno != EINTR) pipe.Reset();
      return;
    }
    const std::string_view bytes(buffer.data(), size);
    std::string& kept =
        stream == OutputStream::kStdout ? result_.out : result_.err;
    if (spec_.on_output) {
      spec_.on_output(stream, bytes);
    } else if (kept.size() < kOutputLimit) {
      kept += bytes;
      if (kept.size() >= kOutputLimit) kept += "\n[output cut after 16 MiB]\n";
    }
  }

  const ProcessSpec& spec_;
  Child child_;
  UniqueFd exit_;
  ProcessResult result_;
};

}  // namespace

std::string ProcessResult::DescribeExit() const {
  return signal != 0 ? Cat("was killed by signal ", signal, " (",
                           strsignal(signal), ')')
                     : Cat("exited with status ", exit_code);
}

absl::StatusOr<ProcessResult> RunProcess(const ProcessSpec& spec,
                                         const Cancellation& cancellation) {
  CABIN_RETURN_IF_ERROR(cancellation.Check());
  const Clock::time_point start = Clock::now();
  CABIN_ASSIGN_OR_RETURN(Child child, Spawn(spec));
  Supervisor supervisor(spec, std::move(child));
  std::optional<Clock::time_point> deadline;
  if (spec.time_limit) deadline = start + *spec.time_limit;
  bool exited = supervisor.WaitForExit(deadline, cancellation.fd());
  while (!exited && (!deadline || Clock::now() < *deadline) &&
         spec.others_need_it && spec.others_need_it()) {
    exited = supervisor.WaitForExit(Clock::now() + kNeedPoll, -1);
  }
  if (exited) {
    supervisor.SpareHelpers();
    ProcessResult result = supervisor.Finish();
    result.duration = Clock::now() - start;
    return result;
  }

  supervisor.SignalGroup(SIGTERM);
  supervisor.WaitForExit(Clock::now() + kTerminationGrace, -1);
  supervisor.SignalGroup(SIGKILL);
  supervisor.Finish();
  CABIN_RETURN_IF_ERROR(cancellation.Check());
  return ToStatus(
      absl::StatusCode::kDeadlineExceeded,
      {.code = "cabin::toolchain::error",
       .message = Cat("`", spec.argv[0], "` did not finish within ",
                      spec.time_limit.value_or(milliseconds(0)).count(), " ms"),
       .help = "run it by hand to see what it is waiting for"});
}

}  // namespace cabin
