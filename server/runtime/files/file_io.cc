#include "server/runtime/files/file_io.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <atomic>

#include "common/diagnostic.h"
#include "common/ownership.h"
#include "common/strings.h"
#include "server/runtime/process/process.h"

namespace cabin {
namespace {

enum class Durability { kCached, kOnDisk };

absl::Status WriteAll(const UniqueFd& file, const std::string& path,
                      std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return FileError("write", path, errno);
    if (written > 0) bytes.remove_prefix(written);
  }
  return absl::OkStatus();
}

// Where a write to `path` goes, whether or not a file is there.
absl::StatusOr<Path> FollowLinks(const Path& path) {
  constexpr int kMostLinks = 40;
  Path end = path;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code no_link;
    const Path target = std::filesystem::read_symlink(end, no_link);
    if (no_link) return end;
    end = end.parent_path() / target;
  }
  return FileError("write", path.native(), ELOOP);
}

// Takes the room first, so that a full disk leaves the old contents.
absl::Status WriteInPlace(const Path& path, std::string_view contents) {
  const UniqueFd file(open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file) return FileError("write", path.native(), errno);
  const auto size = static_cast<off_t>(contents.size());
  if (fallocate(file.get(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
      (errno == ENOSPC || errno == EDQUOT)) {
    return FileError("write", path.native(), errno);
  }
  CABIN_RETURN_IF_ERROR(WriteAll(file, path, contents));
  if (ftruncate(file.get(), size) != 0 || fsync(file.get()) != 0)
    return FileError("write", path.native(), errno);
  return absl::OkStatus();
}

auto InOnePiece(std::string_view contents) {
  return [contents](PieceConsumer consume) { return consume(contents); };
}

absl::Status AppendAll(AtomicFile& file, PieceSource contents) {
  return contents([&](std::string_view piece) { return file.Append(piece); });
}

// `path` is no link, and has `status`.
absl::Status ReplaceExisting(const Path& path, const struct stat& status,
                             PieceSource contents, Durability durability) {
  const bool is_writable =
      S_ISREG(status.st_mode) && access(path.c_str(), W_OK) == 0;
  absl::Status replaced = [&]() -> absl::Status {
    CABIN_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path, 0));
    if (!file.Resemble(path, status) && is_writable)
      return FileError("write", path.native(), EPERM);
    CABIN_RETURN_IF_ERROR(AppendAll(file, contents));
    if (durability == Durability::kOnDisk) CABIN_RETURN_IF_ERROR(file.Sync());
    return file.Commit();
  }();
  // It is another user's, or in their directory, or is mounted by itself.
  const int error = ErrorNumberOf(replaced);
  const bool is_fixed =
      error == EPERM || error == EACCES || error == EBUSY || error == EROFS;
  if (!is_writable || !is_fixed) return replaced;
  CABIN_ASSIGN_OR_RETURN(const std::string whole, Gathered(contents));
  return WriteInPlace(path, whole);
}

}  // namespace

absl::StatusOr<UniqueFd> OpenRegularFile(const std::string& path) {
  UniqueFd file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status;
  if (!file || fstat(file.get(), &status) != 0) {
    return FileError("read", path, errno == ENOTDIR ? ENOENT : errno);
  }
  if (!S_ISREG(status.st_mode)) {
    return FileError("read", path, S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
  }
  return file;
}

absl::Status ReadPieces(const UniqueFd& file, const std::string& path,
                        PieceConsumer consume) {
  std::array<char, 65536> buffer;
  while (true) {
    const ssize_t size = read(file.get(), buffer.data(), buffer.size());
    if (size == 0) return absl::OkStatus();
    if (size > 0) {
      CABIN_RETURN_IF_ERROR(consume(std::string_view(buffer.data(), size)));
    } else if (errno != EINTR) {
      return FileError("read", path, errno);
    }
  }
}

absl::StatusOr<std::string> Gathered(PieceSource contents) {
  std::string whole;
  CABIN_RETURN_IF_ERROR(contents([&](std::string_view piece) {
    whole += piece;
    return absl::OkStatus();
  }));
  return whole;
}

absl::StatusOr<std::string> ReadFile(const std::string& path) {
  CABIN_ASSIGN_OR_RETURN(const UniqueFd file, OpenRegularFile(path));
  std::string contents;
  CABIN_RETURN_IF_ERROR(ReadPieces(file, path, [&](std::string_view piece) {
    contents += piece;
    return absl::OkStatus();
  }));
  return contents;
}

absl::StatusOr<AtomicFile> AtomicFile::Create(const std::string& path,
                                              mode_t mode) {
  static std::atomic<uint64_t> serial = 0;
  AtomicFile file(path, mode);
  do {
    file.temporary_ = Cat(path.substr(0, path.rfind('/') + 1), kTemporaryPrefix,
                          getpid(), '-', ++serial);
    file.fd_.Reset(open(file.temporary_.c_str(),
                        O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  } while (!file.fd_ && errno == EEXIST);
  if (!file.fd_) return FileError("write", path, errno);
  InheritOwner(file.temporary_);
  return file;
}

bool AtomicFile::Resemble(const Path& original, const struct stat& status) {
  mode_ = status.st_mode & 07777;
  return CopyOwnership(original, status, fd_.get());
}

AtomicFile::~AtomicFile() {
  if (fd_) unlink(temporary_.c_str());
}

absl::Status AtomicFile::Append(std::string_view bytes) {
  return WriteAll(fd_, path_, bytes);
}

absl::Status AtomicFile::Sync() {
  if (fsync(fd_.get()) != 0) return FileError("write", path_, errno);
  return absl::OkStatus();
}

absl::Status AtomicFile::Commit() {
  // Some file systems have no modes; that is no reason to fail.
  fchmod(fd_.get(), mode_);
  const bool closed = close(fd_.Release()) == 0;
  if (closed && (mode_ & S_IXUSR) != 0) WaitForStartingProcesses();
  if (closed && rename(temporary_.c_str(), path_.c_str()) == 0) {
    return absl::OkStatus();
  }
  const int error = errno;
  unlink(temporary_.c_str());
  return FileError("write", path_, error);
}

absl::Status AtomicFile::CommitAs(std::string path) {
  path_ = std::move(path);
  return Commit();
}

absl::Status WriteFileAtomically(const std::string& path,
                                 std::string_view contents, mode_t mode) {
  CABIN_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path, mode));
  CABIN_RETURN_IF_ERROR(file.Append(contents));
  return file.Commit();
}

absl::Status WriteFileAndParents(const Path& path, std::string_view contents,
                                 mode_t umask) {
  CABIN_RETURN_IF_ERROR(CreateDirectories(path.parent_path(), 0777 & ~umask));
  return WriteFileAtomically(path, contents, 0666 & ~umask);
}

absl::Status WriteFileAnew(const std::string& path, std::string_view contents,
                           mode_t mode) {
  UniqueFd file;
  do {
    file.Reset(
        open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  } while (!file && errno == EEXIST && unlink(path.c_str()) == 0);
  if (!file) return FileError("write", path, errno);
  InheritOwner(path);
  absl::Status status = WriteAll(file, path, contents);
  if (!status.ok()) unlink(path.c_str());
  return status;
}

absl::Status WriteUserFile(const Path& path, std::string_view contents,
                           mode_t umask) {
  return WriteUserFile(path, InOnePiece(contents), umask);
}

absl::Status WriteUserFile(const Path& path, PieceSource contents,
                           mode_t umask) {
  CABIN_ASSIGN_OR_RETURN(const Path real, FollowLinks(path));
  struct stat status;
  if (stat(real.c_str(), &status) != 0) {
    CABIN_RETURN_IF_ERROR(CreateDirectories(real.parent_path(), 0777 & ~umask));
    CABIN_ASSIGN_OR_RETURN(AtomicFile file,
                           AtomicFile::Create(real, 0666 & ~umask));
    CABIN_RETURN_IF_ERROR(AppendAll(file, contents));
    return file.Commit();
  }
  // Such as /dev/null, which a link may lead to.
  if (S_ISCHR(status.st_mode)) return absl::OkStatus();
  return ReplaceExisting(real, status, contents, Durability::kCached);
}

absl::Status ReplaceUserFile(const Path& path, std::string_view contents) {
  CABIN_ASSIGN_OR_RETURN(const Path real, FollowLinks(path));
  struct stat status;
  if (stat(real.c_str(), &status) != 0 || access(real.c_str(), W_OK) != 0) {
    return FileError("write", path.native(), errno);
  }
  return ReplaceExisting(real, status, InOnePiece(contents),
                         Durability::kOnDisk);
}

std::vector<Path> EntriesOf(const Path& directory) {
  std::vector<Path> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end;
       !error && entry != end; entry.increment(error)) {
    entries.push_back(entry->path());
  }
  return entries;
}

absl::Status CreateDirectories(const std::string& path, mode_t mode) {
  int result = mkdir(path.c_str(), mode);
  if (const size_t slash = path.rfind('/'); result != 0 && errno == ENOENT &&
                                            slash != std::string::npos &&
                                            slash > 0) {
    CABIN_RETURN_IF_ERROR(CreateDirectories(path.substr(0, slash), mode));
    result = mkdir(path.c_str(), mode);
  }
  if (result == 0) {
    InheritOwner(path);
    return absl::OkStatus();
  }
  const int error = errno;
  struct stat status;
  if (stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode)) {
    return absl::OkStatus();
  }
  return FileError("create the directory", path, error);
}

absl::Status RemoveTree(const Path& path) {
  std::error_code error;
  std::filesystem::remove_all(path, error);
  if (error) return FileError("remove", path.native(), error.value());
  return absl::OkStatus();
}

}  // namespace cabin
