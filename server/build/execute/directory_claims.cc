#include "server/build/execute/directory_claims.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <set>

#include "common/ownership.h"
#include "server/project/config/work_directory.h"
#include "server/project/envs/cell.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/stamp.h"

namespace cabin {
namespace {

constexpr std::chrono::milliseconds kRetryDelay(10);

// Holds no descriptor if another process has the lock.
absl::StatusOr<UniqueFd> TryLock(const Path& directory, mode_t umask) {
  CABIN_RETURN_IF_ERROR(CreateDirectories(directory, 0777 & ~umask));
  const Path path = directory / kWorkDirectoryLock;
  UniqueFd file(
      open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666 & ~umask));
  if (!file) return FileError("lock", path.native(), errno);
  InheritOwner(path);
  // A file system without locks gives another error, and is used unlocked.
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    return UniqueFd();
  }
  // `cabin clean` may have removed the file while it had the lock.
  struct stat held;
  struct stat named;
  const bool same = fstat(file.get(), &held) == 0 &&
                    stat(path.c_str(), &named) == 0 &&
                    Stamp::Of(held).IsSameInode(Stamp::Of(named));
  return same ? std::move(file) : UniqueFd();
}

}  // namespace

DirectoryClaims::DirectoryClaims(Database& database) : database_(database) {
  Ledger::DefineTables(database);
}

absl::StatusOr<DirectoryClaims::Claim> DirectoryClaims::Acquire(
    const Path& directory, const Request& request,
    absl::FunctionRef<void()> on_wait) {
  Claim claim;
  {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Directory>& known = directories_[directory.native()];
    if (known == nullptr) {
      known = std::make_shared<Directory>(database_, directory);
    }
    known->used = true;
    claim.ledger_ = {known, &known->ledger};
    claim.among_threads_ = std::unique_lock(known->mutex, std::defer_lock);
  }
  for (bool first = true;; first = false) {
    if (claim.among_threads_.owns_lock() || claim.among_threads_.try_lock()) {
      CABIN_ASSIGN_OR_RETURN(claim.among_processes_,
                             TryLock(directory, request.umask));
      if (claim.among_processes_) return claim;
    }
    if (first) on_wait();
    CABIN_RETURN_IF_ERROR(request.cancellation->Sleep(kRetryDelay));
  }
}

absl::StatusOr<std::vector<DirectoryClaims::Claim>>
DirectoryClaims::AcquireAllIn(const Path& build_directory,
                              const Request& request,
                              absl::FunctionRef<void(const Path&)> on_wait) {
  // Always in one order, so that two callers cannot wait for each other.
  std::set<Path> found;
  std::vector<Path> parents = EntriesOf(build_directory / kEnvsDirectory);
  parents.push_back(build_directory);
  for (const Path& parent : parents) {
    for (const Path& entry : EntriesOf(parent)) {
      if (access((entry / kWorkDirectoryLock).c_str(), F_OK) == 0) {
        found.insert(entry);
      }
    }
  }
  std::vector<Claim> claims;
  for (const Path& directory : found) {
    CABIN_ASSIGN_OR_RETURN(
        Claim claim, Acquire(directory, request, [&] { on_wait(directory); }));
    claims.push_back(std::move(claim));
  }
  return claims;
}

void DirectoryClaims::RemoveOlderSiblings(const Path& directory,
                                          std::string_view prefix,
                                          std::chrono::seconds age) {
  utimensat(AT_FDCWD, (directory / kWorkDirectoryLock).c_str(), nullptr, 0);
  const auto oldest = std::filesystem::file_time_type::clock::now() - age;
  for (const Path& sibling : EntriesOf(directory.parent_path())) {
    if (!sibling.filename().native().starts_with(prefix)) continue;
    std::error_code absent;
    const auto marked =
        std::filesystem::last_write_time(sibling / kWorkDirectoryLock, absent);
    if (absent || marked >= oldest) continue;
    const absl::StatusOr<UniqueFd> lock = TryLock(sibling, /*umask=*/077);
    if (lock.ok() && *lock) RemoveTree(sibling).IgnoreError();
  }
}

std::vector<Shared<Trace>> DirectoryClaims::Forget(const Path& root) {
  std::vector<Shared<Trace>> traces;
  const std::lock_guard lock(mutex_);
  absl::erase_if(directories_, [&](const auto& entry) {
    Directory& directory = *entry.second;
    if (entry.second.use_count() > 1) return false;
    const std::lock_guard after_its_last_claim(directory.mutex);
    if (!directory.ledger.Serves(root)) return false;
    directory.ledger.AddTracesTo(traces);
    return true;
  });
  return traces;
}

void DirectoryClaims::Sweep() {
  const std::lock_guard lock(mutex_);
  absl::erase_if(directories_, [](const auto& entry) {
    return !std::exchange(entry.second->used, false) &&
           entry.second.use_count() == 1;
  });
}

}  // namespace cabin
