#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <typeindex>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/runtime/files/file_table.h"
#include "server/runtime/memo/trace.h"

namespace cabin {

// The daemon's one cache of computed values; View::Memoize is its interface.
//
// Thread-safe. Values are immutable and no lock is held while one is computed,
// so no request waits for another.
class Memo {
 public:
  using Key = std::pair<std::type_index, std::string>;
  struct Entry {
    std::shared_ptr<const void> value;
    std::shared_ptr<const Trace> trace;
  };

  explicit Memo(FileTable& files) : files_(files) {}

  FileTable& files() const { return files_; }

  // The entry that is right for `request`, if there is one.
  std::optional<Entry> Find(const Key& key, const Request& request);
  void Store(const Key& key, const Request& request, Entry entry);

  // Drops the values that nothing has used since the call before.
  void Sweep();
  // Drops the values that read anything in `directory`, and those that served
  // only them or the work that left `traces`.
  void Forget(File directory,
              const std::vector<std::shared_ptr<const Trace>>& traces);

  struct Counts {
    size_t values = 0;
    size_t hits = 0;
    size_t misses = 0;
  };
  Counts counts() const;

 private:
  struct Slot {
    // One for each recent set of variables, so that clients with different
    // settings do not evict each other. The newest is first.
    std::vector<Entry> variants;
    bool used = true;
  };

  FileTable& files_;
  mutable std::mutex mutex_;
  absl::flat_hash_map<Key, Slot> slots_;
  std::atomic<size_t> hits_ = 0;
  std::atomic<size_t> misses_ = 0;
};

}  // namespace cabin
