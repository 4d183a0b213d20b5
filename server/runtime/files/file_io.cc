#include "server/runtime/files/file_io.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <atomic>

#include "common/diagnostic.h"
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

absl::Status Replace(const std::string& path, std::string_view contents,
                     mode_t mode, Durability durability) {
  CABIN_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path, mode));
  CABIN_RETURN_IF_ERROR(file.Append(contents));
  if (durability == Durability::kOnDisk) CABIN_RETURN_IF_ERROR(file.Sync());
  return file.Commit();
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
  return file;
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
  return Replace(path, contents, mode, Durability::kCached);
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
  absl::Status status = WriteAll(file, path, contents);
  if (!status.ok()) unlink(path.c_str());
  return status;
}

absl::Status ReplaceUserFile(const Path& path, std::string_view contents) {
  std::error_code error;
  const Path real = std::filesystem::canonical(path, error);
  if (error) return FileError("write", path.native(), error.value());
  struct stat status;
  if (stat(real.c_str(), &status) != 0 || access(real.c_str(), W_OK) != 0) {
    return FileError("write", path.native(), errno);
  }
  return Replace(real, contents, status.st_mode & 07777, Durability::kOnDisk);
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
  if (result == 0) return absl::OkStatus();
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
