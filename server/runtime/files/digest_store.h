#pragma once

#include "server/runtime/db/database.h"
#include "server/runtime/files/file_tree.h"

namespace cabin {

// Keeps digests and summaries across restarts, each with the stamp that it is
// good for. With a null database it keeps nothing.
class DigestStore {
 public:
  explicit DigestStore(Database* database);

  // Fills in the children of `directory`, the first time it is called for it.
  void Load(FileTree& tree, FileNode& directory);

  void Save(FileNode& node);

  // Forgets the files of directories that no longer exist.
  static void Prune(Database& database);

 private:
  Database* database_;
};

}  // namespace cabin
