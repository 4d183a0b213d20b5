#include "client/programs/running_test.h"

#include <unistd.h>

#include <csignal>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/output/raw_output.h"
#include "common/strings.h"

namespace cabin {
namespace {

// How long what a test left running has to finish its output.
constexpr Seconds kLastWords(1);

}  // namespace

RunningTest::RunningTest(const v1::Launch& launch, Relay::Timing timing,
                         Terminal& terminal)
    : outcome_{.package = launch.package(), .target = launch.target()},
      out_(Cat("---- stdout: ", outcome_.Label(), " ----\n"), timing,
           [&terminal](std::string_view text) {
             PassOn(terminal, STDOUT_FILENO, text);
           }),
      err_(Cat("---- stderr: ", outcome_.Label(), " ----\n"), timing,
           [&terminal](std::string_view text) {
             PassOn(terminal, STDERR_FILENO, text);
           }) {}

absl::Status RunningTest::Start(SpawnSpec spec, int input,
                                std::optional<Seconds> timeout) {
  CABIN_ASSIGN_OR_RETURN(const UniqueFd out_end, out_.Open());
  CABIN_ASSIGN_OR_RETURN(const UniqueFd err_end, err_.Open());
  spec.descriptors = {input, out_end.get(), err_end.get()};
  spec.new_session = timeout.has_value();
  timeout_ = timeout;
  start_ = std::chrono::steady_clock::now();
  return program_.Start(spec, Program::OnSignal::kEndToo);
}

void RunningTest::AddStreams(std::vector<pollfd>& streams) const {
  for (const int fd : {out_.fd(), err_.fd()}) {
    if (fd >= 0) streams.push_back({.fd = fd, .events = POLLIN});
  }
}

std::optional<TestOutcome> RunningTest::Advance() {
  out_.ReadSome();
  err_.ReadSome();
  const Seconds elapsed = std::chrono::steady_clock::now() - start_;
  if (!exited_) {
    outcome_.duration = elapsed;
    exited_ = program_.HasExited();
  }
  if (exited_) {
    if (HasStreams() && elapsed < outcome_.duration + kLastWords) {
      return std::nullopt;
    }
  } else if (timeout_ && elapsed >= *timeout_) {
    outcome_.failure =
        absl::StrFormat("timed out after %gs", timeout_->count());
  } else {
    return std::nullopt;
  }
  // Only then does it have a process group of its own.
  if (timeout_) program_.Signal(SIGKILL);
  const std::optional<int> code = program_.Wait();
  if (!outcome_.failure && code != 0) {
    outcome_.failure = code ? Cat("exit ", *code) : "terminated by signal";
  }
  outcome_.out = out_.Finish();
  outcome_.err = err_.Finish();
  return std::move(outcome_);
}

}  // namespace cabin
