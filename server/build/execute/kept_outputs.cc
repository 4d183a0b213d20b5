#include "server/build/execute/kept_outputs.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>

#include "common/diagnostic.h"
#include "common/ownership.h"
#include "common/strings.h"
#include "server/build/cache/blob_store.h"
#include "server/build/inputs/debug_paths.h"
#include "server/project/config/work_directory.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/files/directory_lock.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/stamp.h"

namespace cabin {
namespace {

constexpr std::string_view kLeasePrefix = "lease-";
// For the client to get its result and lock the lease.
constexpr std::chrono::nanoseconds kUnlockedLeaseTime = std::chrono::minutes(1);

UniqueFd OpenToLock(const std::string& path) {
  return UniqueFd(
      open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC));
}

bool LeaseHolds(const Path& lease) {
  const UniqueFd file = OpenToLock(lease);
  struct stat status;
  if (!file || fstat(file.get(), &status) != 0) return false;
  if (FileClock() - Stamp::Of(status).mtime < kUnlockedLeaseTime.count()) {
    return true;
  }
  return flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

void RemoveUnleased(const Path& all_kept) {
  for (const Path& directory : EntriesOf(all_kept)) {
    bool is_leased = false;
    for (const Path& entry : EntriesOf(directory)) {
      if (!entry.filename().native().starts_with(kLeasePrefix)) continue;
      if (LeaseHolds(entry)) {
        is_leased = true;
      } else {
        unlink(entry.c_str());
      }
    }
    if (!is_leased) RemoveTree(directory).IgnoreError();
  }
}

// Commands with the same outputs share a directory, since each new link to a
// file makes the next build read it again.
absl::StatusOr<std::string> DirectoryNameFor(
    const std::vector<OutputToKeep>& outputs) {
  constexpr size_t kDigits = 16;
  Hasher hasher;
  for (const auto& [output, name] : outputs) {
    struct stat status;
    if (stat(output.c_str(), &status) != 0) {
      return FileError("read", output, errno);
    }
    const Stamp stamp = Stamp::Of(status);
    hasher.Add(name).AddNumber(stamp.inode).AddNumber(stamp.mtime);
  }
  return hasher.Finish().Hex().substr(0, kDigits);
}

absl::Status Keep(const std::string& output, const Path& kept,
                  const Checkout& checkout, mode_t umask) {
  if (std::error_code absent;
      std::filesystem::equivalent(output, kept, absent)) {
    return absl::OkStatus();
  }
  CABIN_RETURN_IF_ERROR(CreateDirectories(kept.parent_path(), 0777 & ~umask));
  // Another client may be using the name.
  const std::string next = Cat(kept, "@next");
  unlink(next.c_str());
  if (linkat(AT_FDCWD, output.c_str(), AT_FDCWD, next.c_str(),
             AT_SYMLINK_FOLLOW) != 0) {
    CABIN_ASSIGN_OR_RETURN(Copy copy, Copy::Of(output, next, 0777 & ~umask,
                                               [](std::string_view) {}));
    CABIN_RETURN_IF_ERROR(copy.SaveAs(next));
  }
  // It is going to be installed, and linked by others than us.
  if (kept.extension() == ".a") {
    CABIN_RETURN_IF_ERROR(FillDebugSlots(next, checkout).status());
  }
  if (rename(next.c_str(), kept.c_str()) != 0) {
    return FileError("write", kept.native(), errno);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<KeptOutputs> KeepOutputs(
    const Checkout& checkout, const std::vector<OutputToKeep>& outputs,
    mode_t umask) {
  const Path all_kept = Path(checkout.work_directory()) / kKeptOutputs;
  CABIN_ASSIGN_OR_RETURN(const std::string own, DirectoryNameFor(outputs));
  const Path directory = all_kept / own;
  CABIN_RETURN_IF_ERROR(CreateDirectories(directory, 0777 & ~umask));

  std::string lease = Cat(directory, '/', kLeasePrefix, "XXXXXX");
  const UniqueFd file(mkostemp(lease.data(), O_CLOEXEC));
  if (!file) return FileError("write", lease, errno);
  fchmod(file.get(), 0666 & ~umask);
  InheritOwner(lease);
  RemoveUnleased(all_kept);

  for (const auto& [output, name] : outputs) {
    CABIN_RETURN_IF_ERROR(Keep(output, directory / name, checkout, umask));
  }
  return KeptOutputs{.directory = directory, .lease = lease};
}

absl::StatusOr<UniqueFd> LockForReplacing(const std::string& program,
                                          const Request& request) {
  UniqueFd file = OpenToLock(program);
  if (!file) return file;
  return LockOpenFile(std::move(file), *request.cancellation);
}

}  // namespace cabin
