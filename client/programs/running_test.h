#pragma once

#include <poll.h>

#include <chrono>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "client/output/terminal.h"
#include "client/programs/program.h"
#include "client/programs/relay.h"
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

  // Adds the streams that are still open.
  void AddStreams(std::vector<pollfd>& streams) const;
  bool HasStreams() const { return out_.fd() >= 0 || err_.fd() >= 0; }

  // Takes its output, and gives the outcome once it is over. A process that it
  // left holding its streams delays that only briefly.
  std::optional<TestOutcome> Advance();

 private:
  TestOutcome outcome_;
  Relay out_;
  Relay err_;
  Program program_;
  std::chrono::steady_clock::time_point start_;
  std::optional<Seconds> timeout_;
  bool exited_ = false;
};

}  // namespace cabin
