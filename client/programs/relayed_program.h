#pragma once

#include <chrono>
#include <utility>
#include <vector>

#include "client/programs/program.h"
#include "client/programs/relay.h"

namespace cabin {

// A program whose output we pass on. No call but AwaitNews waits for it.
class RelayedProgram {
 public:
  RelayedProgram(Relay out, Relay err)
      : out_(std::move(out)), err_(std::move(err)) {}

  absl::Status Start(SpawnSpec spec, int input);

  // Takes its output, and says whether it is over. A process that it left
  // holding its streams delays that only briefly.
  bool Advance();

  // These two are as of the last Advance.
  bool has_exited() const { return has_exited_; }
  Seconds running_time() const { return running_time_; }

  Program& program() { return program_; }
  Relay& out() { return out_; }
  Relay& err() { return err_; }

  // Returns once one of `programs` may be able to advance.
  static void AwaitNews(const std::vector<const RelayedProgram*>& programs);

 private:
  bool HasStreams() const { return out_.fd() >= 0 || err_.fd() >= 0; }

  Relay out_;
  Relay err_;
  Program program_;
  std::chrono::steady_clock::time_point start_;
  Seconds running_time_{};
  bool has_exited_ = false;
};

}  // namespace cabin
