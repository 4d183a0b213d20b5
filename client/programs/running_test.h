#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "client/output/terminal.h"
#include "client/programs/relayed_program.h"
#include "client/programs/test_outcome.h"

namespace cabin {

// One test program, from its start to its outcome. No call waits for it.
class RunningTest {
 public:
  RunningTest(const v1::Launch& launch, Relay::Timing timing,
              Terminal& terminal);

  // At the time-out it is killed. If it has one, nothing that it started
  // outlives it.
  absl::Status Start(SpawnSpec spec, int input, std::optional<Seconds> timeout);

  const RelayedProgram& process() const { return process_; }

  // Takes its output, and gives the outcome once it is over.
  std::optional<TestOutcome> Advance();

 private:
  TestOutcome outcome_;
  RelayedProgram process_;
  std::optional<Seconds> timeout_;
};

}  // namespace cabin
