// Changes to the file system, and reads that no memoised value depends on.
// Errors are worded by FileError. What root creates goes to the owner of its
// directory: see common/ownership.h.
#pragma once

#include <sys/stat.h>
#include <sys/types.h>

#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"

namespace cabin {

// Fails for anything but a regular file, so a FIFO cannot block the caller.
absl::StatusOr<UniqueFd> OpenRegularFile(const std::string& path);

// Passes the rest of `file` to `consume`. `path` names it in errors.
using PieceConsumer = absl::FunctionRef<absl::Status(std::string_view)>;
absl::Status ReadPieces(const UniqueFd& file, const std::string& path,
                        PieceConsumer consume);

// Contents that may be too large to hold. Gives the same whenever it is called.
using PieceSource = absl::FunctionRef<absl::Status(PieceConsumer)>;
absl::StatusOr<std::string> Gathered(PieceSource contents);

absl::StatusOr<std::string> ReadFile(const std::string& path);

// A file that appears whole on Commit, and otherwise not at all.
class AtomicFile {
 public:
  // Starts the name of a file that has not been committed.
  static constexpr std::string_view kTemporaryPrefix = ".cabin-tmp-";

  static absl::StatusOr<AtomicFile> Create(const std::string& path,
                                           mode_t mode);
  AtomicFile(AtomicFile&&) = default;
  ~AtomicFile();

  absl::Status Append(std::string_view bytes);
  // Takes the owner, group and mode of `original`, which has `status`. False if
  // it cannot have the first two.
  bool Resemble(const Path& original, const struct stat& status);
  // Waits until what was appended is on disk.
  absl::Status Sync();
  // An executable can be run as soon as this returns.
  absl::Status Commit();
  // The same, under another name on the same file system.
  absl::Status CommitAs(std::string path);

 private:
  AtomicFile(std::string path, mode_t mode)
      : path_(std::move(path)), mode_(mode) {}

  std::string path_;
  mode_t mode_;
  std::string temporary_;
  UniqueFd fd_;
};

// Readers see the old contents or the new, never a part. The file gets exactly
// `mode`, so pass `0666 & ~request.umask`. A link at `path` is replaced.
absl::Status WriteFileAtomically(const std::string& path,
                                 std::string_view contents, mode_t mode);

// As above, with the mode that `umask` leaves, after creating the directories
// that lead to it.
absl::Status WriteFileAndParents(const Path& path, std::string_view contents,
                                 mode_t umask);

// Needs no rename, but a reader, or a crash, may find a part.
absl::Status WriteFileAnew(const std::string& path, std::string_view contents,
                           mode_t mode);

// As WriteFileAndParents, for a file among the user's own: writes through a
// link, even one that leads to no file yet, and keeps the owner and mode of a
// file that is there. One that cannot be replaced so is written in place.
absl::Status WriteUserFile(const Path& path, std::string_view contents,
                           mode_t umask);
absl::Status WriteUserFile(const Path& path, PieceSource contents,
                           mode_t umask);

// The same for an existing file that cannot be made again. Refuses a read-only
// one, and has the new contents on disk before they replace the old.
absl::Status ReplaceUserFile(const Path& path, std::string_view contents);

// In no order; none if `directory` cannot be read.
std::vector<Path> EntriesOf(const Path& directory);

// Like `mkdir -p`. New directories get `mode`, since the daemon's umask is 0.
absl::Status CreateDirectories(const std::string& path, mode_t mode);

// Like `rm -rf`: links are removed, not followed, and absence is success.
absl::Status RemoveTree(const Path& path);

}  // namespace cabin
