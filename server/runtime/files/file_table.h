#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

class Database;
struct FileNode;

// An absolute path, spelled one particular way. Cheap to copy and compare, and
// valid as long as the FileTable that gave it out.
using File = FileNode*;

std::string PathOf(File file);
// The root is its own parent.
File ParentOf(File file);

enum class FileKind : uint8_t { kAbsent, kFile, kDirectory, kOther };

// The part of a file that a reader cares about.
enum class Aspect : uint8_t {
  kShape,    // Its kind, whether it is executable, and where links lead.
  kContent,  // That, and its bytes or the names in it.
  kTimes,    // That, and when it was modified.
};

// One aspect of one file as it was when read.
struct FileUse {
  File file = nullptr;
  uint32_t version = 0;
  Aspect aspect = Aspect::kShape;

  auto operator<=>(const FileUse&) const = default;
};

template <typename T>
struct Observed {
  T value;
  FileUse use;
};

struct FileShape {
  FileKind kind = FileKind::kAbsent;
  bool executable = false;
  File real = nullptr;  // With links and dots resolved; null if absent.

  bool operator==(const FileShape&) const = default;
};

// Condenses a file's bytes. `format` changes whenever the result would.
struct Summarizer {
  uint8_t format;
  std::string (*summarize)(std::string_view bytes);
};

struct FileSummary {
  Digest digest;
  std::string text;
};

// The names in a directory.
class Listing {
 public:
  explicit Listing(std::vector<std::string> names);

  const std::vector<std::string>& names() const { return names_; }
  // False only if no name matches, even where case is ignored.
  bool MayContain(std::string_view name) const;

 private:
  std::vector<std::string> names_;
  std::vector<size_t> folded_hashes_;
};

// Whether recorded uses still hold, and how that is known.
enum class Freshness {
  kStale,
  kChecked,  // They hold now, but only `stat` can tell when they stop.
  kWatched,  // They hold until FileTable::generation changes.
};

struct WatchOptions {
  bool enabled = true;
  // Absent: half of what the kernel allows this user.
  std::optional<size_t> limit;
};

// What the daemon knows about the file system. The watcher only saves calls to
// `stat`: every answer is the same without it.
//
// Thread-safe. Answers reflect every change made before the last Sync.
class FileTable {
 public:
  // `database`, if not null, keeps digests across restarts.
  FileTable(Database* database, const WatchOptions& watch);
  ~FileTable();

  // Takes in all changes made so far. Costs nothing per file.
  void Sync();

  // Keeps the watcher's queue from overflowing. Promises nothing about answers.
  void TakeEvents();

  // A cheaper Sync for one file, which the caller has just given `digest`.
  void NoteWritten(File file, const Digest& digest);

  // Advances with each Sync, if not more often.
  uint64_t epoch() const;
  // Advances when a watched file may have changed.
  uint64_t generation() const;

  File Find(std::string_view absolute_path);
  File Find(File directory, std::string_view relative_path);

  Observed<FileShape> Shape(File file);
  Observed<Digest> Content(File file);
  Observed<absl::StatusOr<std::string>> Read(File file);
  Observed<FileSummary> Summary(File file, const Summarizer& summarizer);
  // Null unless `file` is a directory that can be read.
  Observed<std::shared_ptr<const Listing>> List(File file);
  Observed<int64_t> ModificationTime(File file);

  // For estimates only.
  uint64_t LastKnownSize(File file);

  // Makes later questions about these files quick, short of reading any. It is
  // itself quick where files of one directory come together, and mostly runs
  // beside other callers.
  void Prepare(const std::vector<std::string_view>& absolute_paths,
               Aspect aspect);

  Freshness Check(const std::vector<FileUse>& uses);

  // A point in time, as UnchangedSince needs it.
  struct Moment {
    uint32_t version = 0;
    int64_t file_clock = 0;
  };
  Moment Now();

  // Whether a tool that started at `moment` found what these uses found. New
  // names in a listing do not count. Errs toward false, but only for a file
  // first seen after `moment` and written just before it.
  bool UnchangedSince(const std::vector<FileUse>& uses, const Moment& moment);

  // The real directories that `uses` listed or found a name missing from, and
  // in which any name may have come or gone after the clock tick of `moment`.
  std::vector<File> SearchedAndChangedSince(const std::vector<FileUse>& uses,
                                            const Moment& moment);

  // Does a batch of the work that requests leave behind: adding watches and
  // storing digests. Returns whether more is waiting.
  bool Settle();
  // As Settle until it is done, but adds no watch.
  void StoreDigests();

  // Readable when the watcher has events; negative without a watcher.
  int watch_fd() const;

  struct Counts {
    size_t paths = 0;
    size_t watches = 0;
    size_t watch_limit = 0;
    size_t overflows = 0;
    size_t stat_calls = 0;
    size_t unsettled = 0;
  };
  Counts counts() const;
  // The paths known in `directory`, at any depth.
  size_t CountBelow(File directory) const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace cabin
