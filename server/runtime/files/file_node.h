// The state behind a File. Private to this folder, and guarded by the
// FileTable's mutex except where a member is const.
#pragma once

#include <memory>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "server/runtime/files/file_table.h"
#include "server/runtime/files/stamp.h"

namespace cabin {

// How far a digest or listing can be relied on.
enum class Trust : uint8_t {
  kNone,
  // Right when it was read, but a write in the same clock tick would not have
  // changed the stamp. Good only until the entry is next examined.
  kRacy,
  // Right for as long as the stamp is the same.
  kByStamp,
};

struct FileNode {
  FileNode(FileNode* parent, std::string_view name)
      : parent(parent == nullptr ? this : parent), name(name) {}

  FileNode* const parent;
  const std::string name;

  // Only for a path that others have been looked up in or that was listed.
  struct Directory {
    std::string prefix;  // The path, ending in a slash.
    absl::flat_hash_map<std::string_view, FileNode*> children;
    // Advances when what is known of the children can no longer be trusted.
    uint32_t incarnation = 1;
    std::shared_ptr<const Listing> listing;
    // When the listing was first read, or last found to have lost a name.
    uint32_t removal_version = 0;
    bool digests_loaded = false;
  };
  std::unique_ptr<Directory> directory;

  // Where the path leads, as of `epoch`.
  FileShape shape;
  // The next path on the way there, if this one is not itself the file.
  FileNode* target = nullptr;
  uint64_t epoch = 0;
  bool resolving = false;
  // A change to `shape` or to the contents would cause an event.
  bool watched = false;

  // The directory entry itself. Examined only if the parent's path is real.
  Stamp stamp;
  FileNode* link_target = nullptr;
  uint32_t parent_incarnation = 0;
  // `stamp` holds for this round of Sync,
  uint64_t examined_in_round = 0;
  // or until an event says otherwise.
  bool entry_watched = false;
  int watch = -1;
  bool watch_confirmed = false;
  bool awaits_settling = false;

  // The digest of a file, or the listing of a directory.
  Stamp content_stamp;
  Trust trust = Trust::kNone;
  bool stored = false;  // The database has this digest.
  Digest digest;
  std::string summary;  // After a byte that gives its format.

  // Drawn from one rising counter, each when that thing last changed.
  uint32_t shape_version = 0;
  uint32_t content_version = 0;
  uint32_t entry_version = 0;
};

}  // namespace cabin
