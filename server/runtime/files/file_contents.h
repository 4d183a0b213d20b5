// Private to this folder.
#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

#include "server/runtime/brief_mutex.h"
#include "server/runtime/files/digest_store.h"
#include "server/runtime/files/file_tree.h"

namespace cabin {

// Adds the contents of files and directories to a FileTree. Callers hold
// `mutex`; a function that is given the lock may let go of it for a while.
class FileContents {
 public:
  using Lock = std::unique_lock<BriefMutex>;

  struct Reading {
    Stamp stamp;
    Digest digest;
  };

  FileContents(Database* database, const WatchOptions& watch)
      : tree(watch), store(database) {}

  // Whether the digest or listing of `real` holds for its present stamp.
  static bool AreKnown(const FileNode& real);
  static FileUse UseOf(FileNode& node, Aspect aspect);

  // Refreshes `node`, and the digest or listing of what it leads to.
  void RefreshContent(Lock& lock, FileNode& node);

  // Reads the file that `node` leads to, without the lock. The use returned is
  // current only if the bytes are.
  Observed<absl::StatusOr<Digest>> ReadThrough(Lock& lock, FileNode& node,
                                               std::string* bytes);

  // `clock` is from before the bytes were read.
  void SetDigest(FileNode& real, const Reading& reading, int64_t clock);

  // Without the lock, and without walking the path to their directory for each.
  void ExamineSiblings(Lock& lock, const std::vector<FileNode*>& siblings);

  bool UnchangedSince(FileNode& node, const FileTable::Moment& moment,
                      int depth = 0);

  bool LastTouchedBefore(const FileNode& node, const FileTable::Moment& moment);

  // Makes the digest of a file fit to store, if enough time has passed.
  void SettleDigest(Lock& lock, FileNode& node);

  mutable BriefMutex mutex;
  FileTree tree;
  DigestStore store;
  // When the youngest file that awaits settling was read.
  int64_t last_racy_read = 0;

 private:
  absl::StatusOr<Digest> Reread(Lock& lock, FileNode& node, std::string* bytes);
  void Relist(FileNode& real);
};

}  // namespace cabin
