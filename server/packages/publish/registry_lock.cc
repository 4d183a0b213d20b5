#include "server/packages/publish/registry_lock.h"

#include <fcntl.h>

#include <chrono>
#include <cstdio>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/files/directory_lock.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr std::string_view kSignature = "held with flock by cabind\n";
constexpr std::chrono::minutes kLongestPublish(10);

bool IsStale(const Path& file) {
  std::error_code error;
  const auto written = std::filesystem::last_write_time(file, error);
  return !error && (ReadFile(file).value_or("") == kSignature ||
                    std::chrono::file_clock::now() - written > kLongestPublish);
}

// Returns 0 or an errno. Some file systems have only one of the two calls.
int PlaceIfAbsent(const Path& from, const Path& to) {
  const bool placed = renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(),
                                RENAME_NOREPLACE) == 0 ||
                      (errno != EEXIST && link(from.c_str(), to.c_str()) == 0);
  return placed ? 0 : errno;
}

}  // namespace

absl::StatusOr<RegistryLock> RegistryLock::Acquire(const Path& directory,
                                                   const Request& request) {
  CABIN_RETURN_IF_ERROR(CreateDirectories(directory, 0777 & ~request.umask));
  CABIN_ASSIGN_OR_RETURN(UniqueFd turn,
                         LockDirectory(directory, *request.cancellation));
  const Path path = directory / ".cabin-registry.lock";
  if (IsStale(path)) unlink(path.c_str());
  // It appears with its signature, or a crash could leave what looks like the
  // lock of another program.
  const Path draft = directory / Cat(AtomicFile::kTemporaryPrefix, "lock");
  CABIN_RETURN_IF_ERROR(
      WriteFileAnew(draft, kSignature, 0666 & ~request.umask));
  const int error = PlaceIfAbsent(draft, path);
  unlink(draft.c_str());
  if (error == EEXIST) {
    return FailedPrecondition(
        {.code = "cabin::publish::error",
         .message =
             Cat("the registry `", directory, "` is locked by another process"),
         .help = Cat("try again; if no one is publishing, remove ", path)});
  }
  if (error != 0) return FileError("lock", path.native(), error);
  return RegistryLock(std::move(turn), path);
}

RegistryLock::~RegistryLock() {
  if (turn_) unlink(file_.c_str());
}

}  // namespace cabin
