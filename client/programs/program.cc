#include "client/programs/program.h"

#include <pthread.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "common/diagnostic.h"
#include "common/exec_arguments.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::array kEndingSignals = {SIGINT, SIGQUIT, SIGTERM, SIGHUP};
constexpr std::chrono::seconds kGrace(2);

// What kill() takes for each running program; 0 in a free place.
std::array<std::atomic<pid_t>, Program::kMostAtOnce> recipients;
std::atomic<bool> end_too = false;
std::atomic<bool> is_leaving = false;
std::array<struct sigaction, kEndingSignals.size()> earlier_actions;

// The thread that starts programs, which alone acts on signals.
std::atomic<pthread_t> owner;
// A new program runs before we learn its pid, so a signal has to wait for that.
std::atomic<bool> is_starting = false;
std::atomic<int> postponed_signal = 0;

bool AnyRunning() {
  return std::ranges::any_of(recipients, [](pid_t pid) { return pid != 0; });
}

void ReplaceRecipient(pid_t old, pid_t replacement) {
  const auto place =
      std::ranges::find_if(recipients, [&](pid_t pid) { return pid == old; });
  if (place != recipients.end()) *place = replacement;
}

void PassOn(int number, siginfo_t* info, void* /*context*/) {
  if (pthread_equal(pthread_self(), owner) == 0) {
    pthread_kill(owner, number);
    return;
  }
  if (is_starting) {
    postponed_signal = number;
    return;
  }
  is_leaving = end_too.load();
  // The terminal's own signals have reached all in our session already.
  const bool from_terminal = info->si_code == SI_KERNEL;
  for (const pid_t pid : recipients) {
    if (pid < 0 || (pid > 0 && !from_terminal)) kill(pid, number);
  }
  if (AnyRunning() && !end_too) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void InterceptSignals() {
  owner = pthread_self();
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

Program::Ending EndingOf(const siginfo_t& info) {
  if (info.si_code == CLD_EXITED) return {.code = info.si_status};
  return {.killed_by = info.si_status};
}

}  // namespace

SpawnSpec SpecFor(const v1::Launch& launch, const Environment& environment,
                  const std::vector<std::string>& arguments) {
  SpawnSpec spec{.argv = {launch.program()},
                 .kept_program = launch.kept_program(),
                 .environment = environment,
                 .working_directory = launch.working_directory()};
  spec.argv.insert(spec.argv.end(), arguments.begin(), arguments.end());
  for (const auto& [name, value] : launch.environment())
    spec.environment[name] = value;
  if (!spec.working_directory.empty() && spec.environment.contains("PWD")) {
    spec.environment["PWD"] = spec.working_directory;
  }
  const std::string& libraries = launch.kept_libraries();
  if (!FitsLibraryPath(libraries)) {
    // The kept program finds them by itself.
    spec.argv[0] = launch.kept_program();
  } else if (!libraries.empty()) {
    std::string& search = spec.environment["LD_LIBRARY_PATH"];
    search = Cat(libraries, search.empty() ? "" : ":", search);
  }
  return spec;
}

absl::Status Program::Start(const SpawnSpec& spec, OnSignal on_signal) {
  Stop();
  // If this were ignored, there would be no exit code to wait for.
  std::signal(SIGCHLD, SIG_DFL);
  is_starting = true;
  if (!AnyRunning()) InterceptSignals();
  const absl::Cleanup resume = [] {
    if (!AnyRunning()) RestoreSignals();
    is_starting = false;
    if (const int number = postponed_signal.exchange(0)) std::raise(number);
  };
  CABIN_ASSIGN_OR_RETURN(pid_, Spawn(spec));
  end_too = on_signal == OnSignal::kEndToo;
  recipient_ = spec.new_session ? -pid_ : pid_;
  ReplaceRecipient(0, recipient_);
  return absl::OkStatus();
}

bool Program::HasExited() const {
  siginfo_t info;
  return AwaitExit(pid_, WNOHANG, info);
}

void Program::Signal(int number) const { kill(recipient_, number); }

std::optional<int> Program::Wait() {
  siginfo_t info;
  AwaitExit(pid_, 0, info);
  if (notifier_.joinable()) notifier_.join();
  ReplaceRecipient(recipient_, 0);
  if (!AnyRunning()) RestoreSignals();
  waitpid(std::exchange(pid_, 0), nullptr, 0);
  const Ending ending = EndingOf(info);
  killed_by_ = ending.killed_by;
  if (killed_by_ != 0) return std::nullopt;
  return ending.code;
}

void Program::NotifyOfEnd(std::function<void(Ending)> report) {
  is_being_stopped_ = false;
  // The thread inherits the mask, which leaves these signals to the owner.
  sigset_t ending;
  sigset_t usual;
  sigemptyset(&ending);
  for (const int number : kEndingSignals) sigaddset(&ending, number);
  pthread_sigmask(SIG_BLOCK, &ending, &usual);
  const absl::Cleanup unblock = [&] {
    pthread_sigmask(SIG_SETMASK, &usual, nullptr);
  };
  notifier_ = std::thread([this, pid = pid_, report = std::move(report)] {
    siginfo_t info;
    AwaitExit(pid, 0, info);
    if (!is_being_stopped_ && !is_leaving) report(EndingOf(info));
  });
}

void Program::Stop() {
  if (pid_ == 0) return;
  is_being_stopped_ = true;
  Signal(SIGTERM);
  const auto deadline = std::chrono::steady_clock::now() + kGrace;
  while (!HasExited() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  Signal(SIGKILL);
  Wait();
}

}  // namespace cabin
