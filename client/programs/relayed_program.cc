#include "client/programs/relayed_program.h"

#include <poll.h>

#include "common/diagnostic.h"

namespace cabin {
namespace {

// How long what a program left running has to finish its output.
constexpr Seconds kLastWords(1);

}  // namespace

absl::Status RelayedProgram::Start(SpawnSpec spec, int input) {
  CABIN_ASSIGN_OR_RETURN(const UniqueFd out_end, out_.Open());
  CABIN_ASSIGN_OR_RETURN(const UniqueFd err_end, err_.Open());
  spec.descriptors = {input, out_end.get(), err_end.get()};
  start_ = std::chrono::steady_clock::now();
  return program_.Start(spec, Program::OnSignal::kEndToo);
}

bool RelayedProgram::Advance() {
  out_.ReadSome();
  err_.ReadSome();
  const Seconds elapsed = std::chrono::steady_clock::now() - start_;
  if (!has_exited_) {
    running_time_ = elapsed;
    has_exited_ = program_.HasExited();
  }
  return has_exited_ &&
         (!HasStreams() || elapsed >= running_time_ + kLastWords);
}

// Nothing announces an exit or a deadline. But a program that has closed its
// streams is usually about to exit.
void RelayedProgram::AwaitNews(
    const std::vector<const RelayedProgram*>& programs) {
  constexpr int kUsualMilliseconds = 20;
  std::vector<pollfd> streams;
  int wait = kUsualMilliseconds;
  for (const RelayedProgram* each : programs) {
    for (const int fd : {each->out_.fd(), each->err_.fd()}) {
      if (fd >= 0) streams.push_back({.fd = fd, .events = POLLIN});
    }
    if (!each->HasStreams()) wait = 1;
  }
  poll(streams.data(), streams.size(), wait);
}

}  // namespace cabin
