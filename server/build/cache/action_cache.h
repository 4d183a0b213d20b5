#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "server/build/cache/blob_store.h"
#include "server/build/inputs/input_list.h"
#include "server/runtime/db/database.h"

namespace cabin {

struct CacheEntry {
  Digest declared;  // What was known before the action ran.
  Digest list_id;   // What it turned out to read.
  Digest key;       // Covers both.
  Digest output;
  std::string messages;  // In portable form.
};

struct CacheUsage {
  uint64_t entries = 0;
  uint64_t blobs = 0;
  uint64_t bytes = 0;
};

// The results of actions, shared by all checkouts.
//
// Thread-safe, and several processes may share one. Whatever is missing or
// damaged is a miss.
class ActionCache {
 public:
  ActionCache(Database& database, const Path& blob_directory);

  std::vector<CacheEntry> Candidates(const Digest& declared);

  // Writes the entry's output to `path`. NotFound or DataLoss is a miss.
  absl::Status Restore(const CacheEntry& entry, const std::string& path,
                       mode_t mode);

  // An output on its way in.
  struct Staged {
    absl::StatusOr<Copy> copy;
    bool holds_a_needle = false;
  };
  Staged Stage(const std::string& path,
               const std::vector<std::string>& needles);

  // A failure, here or in Stage, is logged and otherwise costs nothing.
  void Add(const CacheEntry& entry, Staged staged);

  // The two ways to and from a remote cache.
  absl::StatusOr<std::string> ReadOutput(const CacheEntry& entry,
                                         uint64_t limit) {
    return blobs_.Read(entry.output, limit);
  }
  void AddDownload(const CacheEntry& entry, std::string output);

  // Lists serve the records of build directories as well as entries.
  void SaveList(const InputList& list);
  std::optional<InputList> LoadList(const Digest& id);

  CacheUsage Usage();

  // Cheap, and never less than Usage().bytes. Exact after Collect.
  uint64_t EstimatedBytes();

  // Drops the least recently used entries beyond `limit` bytes, and any file
  // that a crash left behind. Returns what went.
  CacheUsage Collect(uint64_t limit);

  // Drops the lists that are in neither an entry nor `wanted`.
  void PruneLists(const std::vector<Digest>& wanted);

  // Since this object was made.
  uint64_t hits() const { return hits_; }
  uint64_t stores() const { return stores_; }
  uint64_t downloads() const { return downloads_; }

 private:
  Database& database_;
  BlobStore blobs_;
  std::atomic<uint64_t> hits_ = 0;
  std::atomic<uint64_t> stores_ = 0;
  std::atomic<uint64_t> downloads_ = 0;
  std::atomic<bool> store_failed_ = false;
};

// "500M", "10G", "4096": bytes, with an optional binary K, M, G or T. `origin`
// names the flag or variable in the error.
absl::StatusOr<uint64_t> ParseCacheSize(std::string_view text,
                                        std::string_view origin);

}  // namespace cabin
