#include "server/build/cache/blob_store.h"

#include <sys/stat.h>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

namespace fs = std::filesystem;

absl::StatusOr<uint64_t> CopyVerified(const std::string& from,
                                      const std::string& to,
                                      const Digest& digest, mode_t mode) {
  constexpr size_t kSmall = 65536;
  CABIN_ASSIGN_OR_RETURN(const UniqueFd source, OpenRegularFile(from));
  Hasher hasher;
  uint64_t size = 0;
  std::string held;
  std::optional<AtomicFile> copy;
  const auto write_held = [&]() -> absl::Status {
    if (!copy) {
      CABIN_ASSIGN_OR_RETURN(AtomicFile created, AtomicFile::Create(to, mode));
      copy.emplace(std::move(created));
    }
    return copy->Append(std::exchange(held, {}));
  };
  CABIN_RETURN_IF_ERROR(ReadPieces(source, from, [&](std::string_view piece) {
    hasher.AddRaw(piece);
    size += piece.size();
    held += piece;
    return held.size() < kSmall ? absl::OkStatus() : write_held();
  }));
  if (hasher.Finish() != digest) {
    return absl::DataLossError(Cat(from, " does not match its digest"));
  }
  // Most objects are small, and a rename costs as much as their copy. Whoever
  // reads a blob or an output goes by its digest, unless they are to run it.
  if (!copy && (mode & S_IXUSR) == 0) {
    CABIN_RETURN_IF_ERROR(WriteFileAnew(to, held, mode));
    return size;
  }
  CABIN_RETURN_IF_ERROR(write_held());
  CABIN_RETURN_IF_ERROR(copy->Commit());
  return size;
}

}  // namespace

std::string BlobStore::PathOf(const Digest& digest) const {
  const std::string name = digest.Hex();
  return Cat(root_, '/', name.substr(0, 2), '/', name);
}

absl::StatusOr<uint64_t> BlobStore::Add(const std::string& path,
                                        const Digest& digest) {
  const std::string blob = PathOf(digest);
  if (struct stat status; stat(blob.c_str(), &status) == 0) {
    return status.st_size;
  }
  absl::StatusOr<uint64_t> size = CopyVerified(path, blob, digest, 0600);
  if (!absl::IsNotFound(size.status())) return size;
  CABIN_RETURN_IF_ERROR(CreateDirectories(Path(blob).parent_path(), 0700));
  return CopyVerified(path, blob, digest, 0600);
}

absl::Status BlobStore::Restore(const Digest& digest, const std::string& path,
                                mode_t mode) {
  absl::Status status =
      CopyVerified(PathOf(digest), path, digest, mode).status();
  if (absl::IsDataLoss(status)) Remove(digest);
  return status;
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
