#include "common/ownership.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <map>
#include <optional>
#include <string_view>

#include "absl/cleanup/cleanup.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

struct Owner {
  uid_t user = 0;
  gid_t group = 0;
};

std::optional<Owner> OtherOwnerOf(const Path& directory) {
  struct stat status;
  // In a sticky directory, such as /tmp, each keeps their own.
  if (stat(directory.c_str(), &status) != 0 || status.st_uid == 0 ||
      (status.st_mode & S_ISVTX) != 0) {
    return std::nullopt;
  }
  return Owner{status.st_uid, status.st_gid};
}

// The owner can rename things meanwhile, so this goes by descriptor and follows
// no link.
class Gift {
 public:
  explicit Gift(Owner owner) : owner_(owner) {}

  // A file is given only once all of its names have been.
  bool Add(int directory, const char* name) {
    const UniqueFd entry(
        openat(directory, name, O_PATH | O_NOFOLLOW | O_CLOEXEC));
    struct stat status;
    return entry && fstat(entry.get(), &status) == 0 && status.st_uid == 0 &&
           (S_ISDIR(status.st_mode) ||
            ++names_[status.st_ino] >= status.st_nlink) &&
           fchownat(entry.get(), "", owner_.user, owner_.group,
                    AT_EMPTY_PATH) == 0;
  }

  void AddContents(int parent, const char* name) {
    UniqueFd opened(
        openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    DIR* const listing = opened ? fdopendir(opened.get()) : nullptr;
    if (listing == nullptr) return;
    const int directory = opened.Release();
    const absl::Cleanup close_listing = [&] { closedir(listing); };
    while (const dirent* entry = readdir(listing)) {
      const std::string_view child = entry->d_name;
      struct stat status;
      if (child == "." || child == ".." ||
          fstatat(directory, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) !=
              0) {
        continue;
      }
      if (status.st_uid == 0) Add(directory, entry->d_name);
      if (S_ISDIR(status.st_mode)) AddContents(directory, entry->d_name);
    }
  }

 private:
  Owner owner_;
  std::map<ino_t, nlink_t> names_;
};

}  // namespace

void InheritOwner(const Path& path) {
  if (geteuid() != 0) return;
  if (const auto owner = OtherOwnerOf("." / path.parent_path()))
    Gift(*owner).Add(AT_FDCWD, path.c_str());
}

void InheritOwnerBelow(const Path& directory) {
  if (geteuid() != 0) return;
  InheritOwner(directory);
  if (const auto owner = OtherOwnerOf(directory))
    Gift(*owner).AddContents(AT_FDCWD, (directory / ".").c_str());
}

bool CopyOwnership(const Path& original, const struct stat& status, int file) {
  constexpr char kAccessList[] = "system.posix_acl_access";
  std::array<char, 4096> list;
  const ssize_t size =
      getxattr(original.c_str(), kAccessList, list.data(), list.size());
  if (size > 0) fsetxattr(file, kAccessList, list.data(), size, 0);
  struct stat made;
  if (fstat(file, &made) != 0) return false;
  // Apart, since many who cannot give a file away may still choose its group.
  const bool has_group =
      made.st_gid == status.st_gid || fchown(file, -1, status.st_gid) == 0;
  const bool has_owner =
      made.st_uid == status.st_uid || fchown(file, status.st_uid, -1) == 0;
  return has_group && has_owner;
}

}  // namespace cabin
