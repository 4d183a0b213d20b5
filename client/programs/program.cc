#include "client/programs/program.h"

#include <sys/wait.h>

#include <array>
#include <csignal>
#include <thread>

#include "common/diagnostic.h"

namespace cabin {
namespace {

constexpr std::array kEndingSignals = {SIGINT, SIGQUIT, SIGTERM, SIGHUP};
constexpr std::chrono::seconds kGrace(2);

std::atomic<pid_t> running_program = 0;
std::atomic<bool> end_too = false;
std::array<struct sigaction, kEndingSignals.size()> earlier_actions;

void PassOn(int number, siginfo_t* info, void* /*context*/) {
  const pid_t pid = running_program;
  // The terminal's own signals have reached the program already.
  if (pid > 0 && info->si_code != SI_KERNEL) kill(pid, number);
  if (pid > 0 && !end_too) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void InterceptSignals() {
  struct sigaction action = {};
  action.sa_sigaction = PassOn;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  for (size_t i = 0; i < kEndingSignals.size(); ++i) {
    sigaction(kEndingSignals[i], nullptr, &earlier_actions[i]);
    if (earlier_actions[i].sa_handler != SIG_IGN) {
      sigaction(kEndingSignals[i], &action, nullptr);
    }
  }
}

void RestoreSignals() {
  for (size_t i = 0; i < kEndingSignals.size(); ++i) {
    sigaction(kEndingSignals[i], &earlier_actions[i], nullptr);
  }
}

// Leaves it unreaped, so that its pid stays its own.
bool AwaitExit(pid_t pid, int options, siginfo_t& info) {
  info = {};
  while (waitid(P_PID, pid, &info, WEXITED | WNOWAIT | options) != 0) {
    if (errno != EINTR) return true;
  }
  return info.si_pid != 0;
}

}  // namespace

SpawnSpec SpecFor(const v1::Launch& launch, const Environment& environment,
                  const std::vector<std::string>& arguments) {
  SpawnSpec spec{.argv = {launch.program()},
                 .environment = environment,
                 .working_directory = launch.working_directory()};
  spec.argv.insert(spec.argv.end(), arguments.begin(), arguments.end());
  for (const auto& [name, value] : launch.environment())
    spec.environment[name] = value;
  if (!spec.working_directory.empty() && spec.environment.contains("PWD")) {
    spec.environment["PWD"] = spec.working_directory;
  }
  return spec;
}

absl::Status Program::Start(const SpawnSpec& spec, OnSignal on_signal) {
  Stop();
  // If this were ignored, there would be no exit code to wait for.
  std::signal(SIGCHLD, SIG_DFL);
  CABIN_ASSIGN_OR_RETURN(pid_, Spawn(spec));
  end_too = on_signal == OnSignal::kEndToo;
  running_program = pid_;
  InterceptSignals();
  return absl::OkStatus();
}

std::optional<int> Program::Wait() {
  siginfo_t info;
  AwaitExit(pid_, 0, info);
  running_program = 0;
  RestoreSignals();
  waitpid(std::exchange(pid_, 0), nullptr, 0);
  killed_by_ = info.si_code == CLD_EXITED ? 0 : info.si_status;
  if (killed_by_ != 0) return std::nullopt;
  return info.si_status;
}

void Program::Stop() {
  if (pid_ == 0) return;
  kill(pid_, SIGTERM);
  const auto deadline = std::chrono::steady_clock::now() + kGrace;
  for (siginfo_t info; !AwaitExit(pid_, WNOHANG, info) &&
                       std::chrono::steady_clock::now() < deadline;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  kill(pid_, SIGKILL);
  Wait();
}

}  // namespace cabin
