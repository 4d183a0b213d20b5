#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/packages/archive/extract.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

// Decodes an archive with libarchive, and believes all that it says: see
// extract.h for the checks. Serves the thread that opened it.
class ArchiveReader {
 public:
  struct Entry {
    enum class Kind { kFile, kDirectory, kSymlink, kHardLink, kSpecial };

    std::string path;
    Kind kind = Kind::kFile;
    uint64_t declared_size = 0;
    bool executable = false;
    std::string target;  // Of a link.
  };

  // Fails if libarchive is not installed.
  static absl::Status Load();

  static absl::StatusOr<ArchiveReader> Open(const Path& path,
                                            const ExtractOptions& options);
  ArchiveReader(ArchiveReader&&) noexcept;
  ~ArchiveReader();

  // Nothing after the last.
  absl::StatusOr<std::optional<Entry>> Next();
  // The contents of the entry that Next gave.
  absl::Status ReadContents(PieceConsumer consume);

 private:
  struct State;
  explicit ArchiveReader(std::unique_ptr<State> state);
  absl::Status Damaged() const;

  std::unique_ptr<State> state_;
};

}  // namespace cabin
