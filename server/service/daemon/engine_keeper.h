#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/service/engine.h"

namespace cabin {

// Bounds the daemon's memory. A workspace that is evicted loses its memoised
// values and its ledgers at once. Its paths cannot leave the file table, since
// any value may point at them, so once such paths are most of the table, new
// calls get a new engine. That costs the other workspaces what a restart would.
class EngineKeeper {
 public:
  explicit EngineKeeper(EngineOptions options)
      : foundation_(std::move(options)) {}

  // For one call, which may outlast its being current. Thread-safe.
  std::shared_ptr<Engine> Current();

  // Evicts the workspaces that were deleted, and the least recently used beyond
  // the limit. For one thread.
  void Evict();

  uint64_t evictions() const { return evictions_; }

 private:
  bool IsWornOut(Engine& engine, size_t tolerated_paths);

  Foundation foundation_;
  std::mutex mutex_;
  std::shared_ptr<Engine> current_ = std::make_shared<Engine>(foundation_);
  std::chrono::steady_clock::time_point current_since_ =
      std::chrono::steady_clock::now();
  std::map<std::string, size_t> paths_of_evicted_;
  std::atomic<uint64_t> evictions_ = 0;
};

}  // namespace cabin
