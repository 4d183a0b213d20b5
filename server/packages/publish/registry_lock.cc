#include "server/packages/publish/registry_lock.h"

#include <fcntl.h>

#include <chrono>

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

}  // namespace

absl::StatusOr<RegistryLock> RegistryLock::Acquire(const Path& directory,
                                                   const Request& request) {
  CABIN_RETURN_IF_ERROR(CreateDirectories(directory, 0777 & ~request.umask));
  CABIN_ASSIGN_OR_RETURN(UniqueFd turn,
                         LockDirectory(directory, *request.cancellation));
  const Path path = directory / ".cabin-registry.lock";
  if (IsStale(path)) unlink(path.c_str());
  const UniqueFd file(open(path.c_str(),
                           O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                           0666 & ~request.umask));
  if (!file && errno == EEXIST) {
    return FailedPrecondition(
        {.code = "cabin::publish::error",
         .message =
             Cat("the registry `", directory, "` is locked by another process"),
         .help = Cat("try again; if no one is publishing, remove ", path)});
  }
  if (!file) return FileError("lock", path.native(), errno);
  RegistryLock lock(std::move(turn), path);
  if (write(file.get(), kSignature.data(), kSignature.size()) < 0) {
    return FileError("lock", path.native(), errno);
  }
  return lock;
}

RegistryLock::~RegistryLock() {
  if (turn_) unlink(file_.c_str());
}

}  // namespace cabin
