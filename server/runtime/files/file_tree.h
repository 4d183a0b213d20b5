#pragma once

#include <atomic>
#include <deque>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "server/runtime/files/file_node.h"
#include "server/runtime/files/inotify.h"

namespace cabin {

// Every path that has been asked about, and where each leads.
//
// Paths are resolved a component at a time, as the kernel does it, so a renamed
// directory or a retargeted link anywhere on the way is noticed. An event only
// marks an entry as doubtful; `lstat` then decides what changed.
//
// Not thread-safe, except for epoch and generation.
class FileTree {
 public:
  explicit FileTree(const WatchOptions& options);

  FileNode& root() { return nodes_.front(); }
  FileNode& Find(FileNode& directory, std::string_view relative_path);
  // As Find from the root, but quicker for many files in few directories.
  FileNode& FindAbsolute(std::string_view path);
  FileNode& Child(FileNode& directory, std::string_view name);
  FileNode::Directory& DirectoryOf(FileNode& node);

  // Takes in the watcher's events and starts a new epoch.
  void TakeEvents();
  // That, and has every entry without a watch examined again.
  void Sync();

  // Brings `node.shape` and `node.watched` up to the current epoch.
  void Refresh(FileNode& node, int depth = 0);

  // As Refresh, for a file whose entry the caller examined in `round`, through
  // its real directory in `incarnation`.
  void Offer(FileNode& node, const Stamp& stamp, uint64_t round,
             uint32_t incarnation);
  uint64_t round() const { return round_; }

  // Makes the next Refresh call `lstat`.
  void Doubt(FileNode& node);

  // Examines again, now, a path that was just written.
  void Reexamine(FileNode& node, int depth = 0);

  // Watches a real path and its directories. This is left for later, to keep
  // its cost out of requests; until then entries are checked with `lstat`.
  void Watch(FileNode& node);

  // For entries that may need Watch or a stored digest.
  void QueueForSettling(FileNode& node);
  FileNode* NextToSettle();
  size_t unsettled() const { return unsettled_.size(); }

  // The stamp of the entry right now.
  Stamp Examine(const FileNode& node);

  // Whether a write at or after `file_clock` must have given another stamp.
  bool Predates(const Stamp& stamp, int64_t file_clock) const;

  uint32_t NextVersion() { return ++version_; }
  uint32_t version() const { return version_; }
  uint64_t epoch() const { return epoch_; }
  uint64_t generation() const { return generation_; }
  int watch_fd() const { return inotify_ ? inotify_->fd() : -1; }
  FileTable::Counts counts() const;

 private:
  void RefreshEntry(FileNode& node, const Stamp* examined = nullptr);
  void TakeStamp(FileNode& node, const Stamp& stamp);
  bool CanWatch(const FileNode& node);
  void AddWatch(FileNode& node);
  void DropWatch(FileNode& node);
  void OnEvent(const Inotify::Event& event);
  void OnChange(FileNode& node, Inotify::Event::Kind kind);

  std::deque<FileNode> nodes_;
  absl::flat_hash_map<std::string_view, FileNode*> directories_by_prefix_;
  std::deque<FileNode*> unsettled_;
  std::optional<Inotify> inotify_;
  size_t watch_limit_ = 0;
  // One inode may have several real paths.
  absl::flat_hash_map<int, absl::InlinedVector<FileNode*, 1>> watches_;
  absl::flat_hash_map<uint64_t, bool> device_is_local_;
  uint32_t version_ = 0;
  uint64_t round_ = 1;
  std::atomic<uint64_t> epoch_ = 1;
  std::atomic<uint64_t> generation_ = 1;
  size_t overflows_ = 0;
  size_t stat_calls_ = 0;
};

}  // namespace cabin
