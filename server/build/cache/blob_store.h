#pragma once

#include <sys/types.h>

#include <chrono>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

// A copy of a file that has no name yet. A small one is held in memory.
class Copy {
 public:
  // `observe` sees every byte. If need be, a temporary file is made beside the
  // path `near`.
  static absl::StatusOr<Copy> Of(
      const std::string& path, const std::string& near, mode_t mode,
      absl::FunctionRef<void(std::string_view)> observe);

  static Copy Holding(std::string bytes, mode_t mode);

  uint64_t size() const { return size_; }

  absl::Status SaveAs(const std::string& path);

 private:
  absl::Status WriteHeld(const std::string& near);

  mode_t mode_ = 0;
  uint64_t size_ = 0;
  std::string held_;
  std::optional<AtomicFile> file_;
};

// Immutable files, addressed by the SHA-256 of their contents. They are copied
// in and out, so nothing done to an output can harm its blob.
//
// Thread-safe, and several processes may share one. A crash or a race may leave
// a blob wrong, which Restore then finds out.
class BlobStore {
 public:
  static constexpr mode_t kMode = 0600;

  explicit BlobStore(const Path& root) : root_(root) {}

  // The two steps of adding a file, the first of which needs no digest.
  absl::StatusOr<Copy> Stage(const std::string& path,
                             absl::FunctionRef<void(std::string_view)> observe);
  absl::Status Add(Copy copy, const Digest& digest);

  // Replaces `path`, and leaves no part of it on failure. NotFound if there is
  // no such blob; DataLoss if it was damaged, in which case it is removed.
  absl::Status Restore(const Digest& digest, const std::string& path,
                       mode_t mode);

  // As Restore, into memory. OutOfRange if it has more than `limit` bytes.
  absl::StatusOr<std::string> Read(const Digest& digest, uint64_t limit);

  void Remove(const Digest& digest);

  // Removes every file older than `age` unless `keep` wants its name, which for
  // a blob is its digest in hexadecimal.
  void Sweep(std::chrono::seconds age,
             absl::FunctionRef<bool(const std::string&)> keep);

 private:
  std::string PathOf(const Digest& digest) const;
  absl::Status Discard(const Digest& digest);

  const std::string root_;
};

}  // namespace cabin
