#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "server/build/cache/action_cache.h"
#include "server/build/remote_cache/remote_store.h"

namespace cabin {

// Copies entries of the local cache to remote ones, on threads of its own that
// outlast the builds. Thread-safe.
class Uploader {
 public:
  enum class Origin {
    // Made after the server had no good copy, so any that is there is replaced.
    kJustBuilt,
    // Found in the local cache, so the server probably has it.
    kRestored,
  };

  explicit Uploader(ActionCache& local) : local_(local) {}
  ~Uploader() { Finish(); }

  // Waits for what is queued. Nothing may be added afterwards.
  void Finish();

  // Never waits.
  void Enqueue(std::shared_ptr<RemoteStore> store, CacheEntry entry,
               Origin origin);

  // What went wrong with an upload under these settings, if nobody has asked
  // since.
  std::optional<Diagnostic> TakeTrouble(const RemoteCacheSettings& settings);

  // Queued or on their way.
  uint64_t pending() const { return pending_; }
  // Since this object was made.
  uint64_t uploaded() const { return uploaded_; }

 private:
  struct Upload {
    std::shared_ptr<RemoteStore> store;
    CacheEntry entry;
    Origin origin = Origin::kJustBuilt;
  };

  void Work();
  // Whether the server now has it.
  bool Send(const Upload& upload);

  ActionCache& local_;
  std::atomic<uint64_t> pending_ = 0;
  std::atomic<uint64_t> uploaded_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Upload> queue_;
  // Spares the server a question from every checkout that restores an entry.
  absl::flat_hash_set<Digest> sent_;
  absl::flat_hash_map<Digest, Diagnostic> troubles_;
  bool finishing_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace cabin
