#include "server/build/timings/timeline.h"

#include <algorithm>
#include <numeric>
#include <optional>

namespace cabin {

void Timeline::Add(const ActionGraph& graph, const Action& action,
                   const ActionReport& report) {
  spans_.push_back(
      {.action = static_cast<ActionId>(&action - graph.actions.data()),
       .outcome = report.outcome,
       .downloaded = report.downloaded,
       .start = SecondsAt(report.start),
       .end = SecondsAt(report.end),
       .list_id = report.list_id});
}

std::vector<size_t> AssignRows(const std::vector<Span>& spans) {
  std::vector<size_t> order(spans.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return spans[i].start; });

  std::vector<size_t> rows(spans.size());
  std::vector<double> slot_ends;
  std::vector<double> restore_ends;
  for (const size_t index : order) {
    const Span& span = spans[index];
    std::vector<double>& ends =
        span.outcome == Outcome::kRestored ? restore_ends : slot_ends;
    rows[index] = std::ranges::find_if(
                      ends, [&](double end) { return end <= span.start; }) -
                  ends.begin();
    ends.resize(std::max(ends.size(), rows[index] + 1));
    ends[rows[index]] = span.end;
  }
  return rows;
}

std::vector<size_t> CriticalPath(const ActionGraph& graph,
                                 const std::vector<Span>& spans) {
  // The longest chain that ends with an action.
  struct Chain {
    double seconds = 0;
    std::optional<size_t> span;
    const Chain* before = nullptr;
  };
  std::vector<Chain> chains(graph.actions.size());
  for (size_t index = 0; index < spans.size(); ++index) {
    chains[IndexOf(spans[index].action)].span = index;
  }
  const Chain* longest = nullptr;
  for (size_t index = 0; index < chains.size(); ++index) {
    Chain& chain = chains[index];
    for (const ActionId dependency : graph.actions[index].dependencies) {
      const Chain& other = chains[IndexOf(dependency)];
      if (other.seconds <= chain.seconds) continue;
      chain.seconds = other.seconds;
      chain.before = &other;
    }
    if (chain.span) chain.seconds += spans[*chain.span].seconds();
    if (longest == nullptr || chain.seconds > longest->seconds)
      longest = &chain;
  }
  std::vector<size_t> path;
  for (const Chain* link = longest; link != nullptr; link = link->before) {
    if (link->span) path.push_back(*link->span);
  }
  std::ranges::reverse(path);
  return path;
}

}  // namespace cabin
