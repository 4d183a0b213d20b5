#include "client/programs/running_test.h"

#include <unistd.h>

#include <csignal>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/output/raw_output.h"
#include "common/strings.h"

namespace cabin {

RunningTest::RunningTest(const v1::Launch& launch, Relay::Timing timing,
                         Terminal& terminal)
    : outcome_{.package = launch.package(), .target = launch.target()},
      process_({Cat("---- stdout: ", outcome_.Label(), " ----\n"), timing,
                [&terminal](std::string_view text) {
                  PassOn(terminal, STDOUT_FILENO, text);
                }},
               {Cat("---- stderr: ", outcome_.Label(), " ----\n"), timing,
                [&terminal](std::string_view text) {
                  PassOn(terminal, STDERR_FILENO, text);
                }}) {}

absl::Status RunningTest::Start(SpawnSpec spec, int input,
                                std::optional<Seconds> timeout) {
  spec.new_session = timeout.has_value();
  timeout_ = timeout;
  return process_.Start(std::move(spec), input);
}

std::optional<TestOutcome> RunningTest::Advance() {
  const bool is_over = process_.Advance();
  outcome_.duration = process_.running_time();
  if (!process_.has_exited() && timeout_ && outcome_.duration >= *timeout_) {
    outcome_.failure =
        absl::StrFormat("timed out after %gs", timeout_->count());
  } else if (!is_over) {
    return std::nullopt;
  }
  // Only then does it have a process group of its own.
  if (timeout_) process_.program().Signal(SIGKILL);
  const std::optional<int> code = process_.program().Wait();
  if (!outcome_.failure && code != 0) {
    outcome_.failure = code ? Cat("exit ", *code) : "terminated by signal";
    outcome_.killed_by = process_.program().killed_by();
  }
  outcome_.out = process_.out().Finish();
  outcome_.err = process_.err().Finish();
  return std::move(outcome_);
}

}  // namespace cabin
