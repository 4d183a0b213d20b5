#pragma once

#include <sys/types.h>

#include <chrono>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

// Immutable files, addressed by the SHA-256 of their contents. They are copied
// in and out, so nothing done to an output can harm its blob.
//
// Thread-safe, and several processes may share one. A crash may lose or damage
// a recent blob, which Restore then finds out.
class BlobStore {
 public:
  explicit BlobStore(const Path& root) : root_(root) {}

  // Returns the size. DataLoss if the file does not have `digest`.
  absl::StatusOr<uint64_t> Add(const std::string& path, const Digest& digest);

  // Replaces `path`, and leaves no part of it on failure. NotFound if there is
  // no such blob; DataLoss if it was damaged, in which case it is removed.
  absl::Status Restore(const Digest& digest, const std::string& path,
                       mode_t mode);

  void Remove(const Digest& digest);

  // Removes every file older than `age` unless `keep` wants its name, which for
  // a blob is its digest in hexadecimal.
  void Sweep(std::chrono::seconds age,
             absl::FunctionRef<bool(const std::string&)> keep);

 private:
  std::string PathOf(const Digest& digest) const;

  const std::string root_;
};

}  // namespace cabin
