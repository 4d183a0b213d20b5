#include "server/build/cache/blob_store.h"

#include <sys/stat.h>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

namespace fs = std::filesystem;

absl::StatusOr<Copy> Copy::Of(
    const std::string& path, const std::string& near, mode_t mode,
    absl::FunctionRef<void(std::string_view)> observe) {
  constexpr size_t kMostHeld = 65536;
  CABIN_ASSIGN_OR_RETURN(const UniqueFd source, OpenRegularFile(path));
  Copy copy;
  copy.mode_ = mode;
  CABIN_RETURN_IF_ERROR(ReadPieces(source, path, [&](std::string_view piece) {
    observe(piece);
    copy.size_ += piece.size();
    copy.held_ += piece;
    return copy.held_.size() < kMostHeld ? absl::OkStatus()
                                         : copy.WriteHeld(near);
  }));
  return copy;
}

Copy Copy::Holding(std::string bytes, mode_t mode) {
  Copy copy;
  copy.mode_ = mode;
  copy.size_ = bytes.size();
  copy.held_ = std::move(bytes);
  return copy;
}

absl::Status Copy::WriteHeld(const std::string& near) {
  if (!file_) {
    CABIN_RETURN_IF_ERROR(CreateDirectories(Path(near).parent_path(), 0700));
    CABIN_ASSIGN_OR_RETURN(AtomicFile created, AtomicFile::Create(near, mode_));
    file_.emplace(std::move(created));
  }
  absl::Status status = file_->Append(held_);
  held_.clear();
  return status;
}

absl::Status Copy::SaveAs(const std::string& path) {
  // Most objects are small, and a rename costs as much as their copy. Whoever
  // reads a blob or an output goes by its digest, unless they are to run it.
  if (!file_ && (mode_ & S_IXUSR) == 0)
    return WriteFileAnew(path, held_, mode_);
  CABIN_RETURN_IF_ERROR(WriteHeld(path));
  return file_->CommitAs(path);
}

std::string BlobStore::PathOf(const Digest& digest) const {
  const std::string name = digest.Hex();
  return Cat(root_, '/', name.substr(0, 2), '/', name);
}

absl::StatusOr<Copy> BlobStore::Stage(
    const std::string& path,
    absl::FunctionRef<void(std::string_view)> observe) {
  return Copy::Of(path, Cat(root_, "/blob"), kMode, observe);
}

absl::Status BlobStore::Add(Copy copy, const Digest& digest) {
  const std::string blob = PathOf(digest);
  if (access(blob.c_str(), F_OK) == 0) return absl::OkStatus();
  CABIN_RETURN_IF_ERROR(
      CreateDirectories(blob.substr(0, blob.rfind('/')), 0700));
  return copy.SaveAs(blob);
}

absl::Status BlobStore::Restore(const Digest& digest, const std::string& path,
                                mode_t mode) {
  Hasher hasher;
  CABIN_ASSIGN_OR_RETURN(Copy copy, Copy::Of(PathOf(digest), path, mode,
                                             [&](std::string_view piece) {
                                               hasher.AddRaw(piece);
                                             }));
  if (hasher.Finish() == digest) return copy.SaveAs(path);
  return Discard(digest);
}

absl::StatusOr<std::string> BlobStore::Read(const Digest& digest,
                                            uint64_t limit) {
  const std::string path = PathOf(digest);
  std::error_code absent;
  if (fs::file_size(path, absent) > limit && !absent) {
    return absl::OutOfRangeError(Cat(path, " is too large"));
  }
  CABIN_ASSIGN_OR_RETURN(std::string bytes, ReadFile(path));
  if (Digest::Of(bytes) != digest) return Discard(digest);
  return bytes;
}

absl::Status BlobStore::Discard(const Digest& digest) {
  Remove(digest);
  return absl::DataLossError(Cat(PathOf(digest), " does not match its digest"));
}

void BlobStore::Remove(const Digest& digest) { unlink(PathOf(digest).c_str()); }

void BlobStore::Sweep(std::chrono::seconds age,
                      absl::FunctionRef<bool(const std::string&)> keep) {
  const auto newest = fs::file_time_type::clock::now() - age;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(root_, error), end;
       !error && entry != end; entry.increment(error)) {
    std::error_code gone;
    if (entry->is_regular_file(gone) && !keep(entry->path().filename()) &&
        entry->last_write_time(gone) <= newest) {
      fs::remove(entry->path(), gone);
    }
  }
}

}  // namespace cabin
