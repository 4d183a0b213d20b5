// When the actions of one build ran, and what follows from that.
#pragma once

#include <chrono>
#include <cstddef>
#include <vector>

#include "server/build/execute/action_update.h"

namespace cabin {

// An action that ran or was restored.
struct Span {
  ActionId action{};
  Outcome outcome = Outcome::kRan;
  bool downloaded = false;
  // In seconds from the start of the build.
  double start = 0;
  double end = 0;
  Digest list_id;  // Of what it read; all zeros if that is unknown.

  double seconds() const { return end - start; }
};

// Starts when it is made.
class Timeline {
 public:
  void Add(const ActionGraph& graph, const Action& action,
           const ActionReport& report);

  const std::vector<Span>& spans() const { return spans_; }
  double SecondsSoFar() const { return SecondsAt(Clock::now()); }

 private:
  using Clock = std::chrono::steady_clock;

  double SecondsAt(Clock::time_point time) const {
    return std::chrono::duration<double>(time - start_).count();
  }

  Clock::time_point start_ = Clock::now();
  std::vector<Span> spans_;
};

// For each span, the lowest row that was free when it started. Restores hold no
// slot, so their rows are numbered apart.
std::vector<size_t> AssignRows(const std::vector<Span>& spans);

// Positions in `spans` of the chain of dependencies that took longest, first to
// last. No number of slots makes the build quicker than that.
std::vector<size_t> CriticalPath(const ActionGraph& graph,
                                 const std::vector<Span>& spans);

}  // namespace cabin
