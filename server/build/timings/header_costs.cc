#include "server/build/timings/header_costs.h"

#include "absl/container/flat_hash_map.h"
#include "server/build/inputs/checkout.h"

namespace cabin {

std::vector<HeaderCost> HeaderCosts(const ActionGraph& graph,
                                    const std::vector<Span>& spans,
                                    ActionCache& cache, FileTable& files) {
  absl::flat_hash_map<Digest, std::vector<const Span*>> readers_of_list;
  for (const Span& span : spans) {
    if (span.outcome == Outcome::kRan &&
        ReadsSources(graph.recipe(graph.action(span.action)).kind)) {
      readers_of_list[span.list_id].push_back(&span);
    }
  }

  const Checkout checkout(graph);
  std::vector<HeaderCost> costs;
  absl::flat_hash_map<File, size_t> positions;
  // One header may be spelled in several ways.
  const auto position_of = [&](std::string_view portable) {
    File spelled = files.Find(checkout.LocalPath(portable));
    File real = files.Shape(spelled).value.real;
    File file = real == nullptr ? spelled : real;
    const auto [entry, is_new] = positions.try_emplace(file, costs.size());
    if (is_new) {
      costs.push_back(
          {.path = PathOf(file), .bytes = files.LastKnownSize(file)});
    }
    return entry->second;
  };

  for (const auto& [list_id, readers] : readers_of_list) {
    const InputList list = cache.LoadList(list_id).value_or(InputList());
    std::vector<size_t> headers;
    uint64_t header_bytes = 0;
    for (const std::string_view path : list.paths()) {
      headers.push_back(position_of(path));
      header_bytes += costs[headers.back()].bytes;
    }
    double seconds = 0;
    double seconds_per_byte = 0;
    for (const Span* reader : readers) {
      File source = files.Find(graph.action(reader->action).inputs.front());
      seconds += reader->seconds();
      seconds_per_byte +=
          reader->seconds() /
          static_cast<double>(header_bytes + files.LastKnownSize(source) + 1);
    }
    for (const size_t header : headers) {
      HeaderCost& cost = costs[header];
      cost.compiles += readers.size();
      cost.rebuild_seconds += seconds;
      cost.share_seconds += seconds_per_byte * static_cast<double>(cost.bytes);
    }
  }
  return costs;
}

}  // namespace cabin
