#include "server/runtime/files/network_file_system.h"

#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

#include <algorithm>

#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr uint32_t kNetworkFileSystems[] = {
    NFS_SUPER_MAGIC,  SMB_SUPER_MAGIC, CEPH_SUPER_MAGIC,  AFS_SUPER_MAGIC,
    CODA_SUPER_MAGIC, AFS_FS_MAGIC,    OCFS2_SUPER_MAGIC,
    0xFF534D42,  // CIFS
    0xFE534D42,  // SMB 2
    0x0BD00BD0,  // Lustre
    0x47504653,  // GPFS
    0x19830326,  // BeeGFS
    0xAAD7AAEA,  // PanFS
    0x01161970,  // GFS2
};
constexpr uint32_t kFuseMagic = 0x65735546;

// Any other, such as sshfs or GlusterFS, is taken to be shared.
constexpr std::string_view kLocalFuseTypes[] = {
    "fuseblk", "virtiofs", "fuse.fuse-overlayfs", "fuse.grpcfuse"};

bool IsLocalFuse(const Path& path) {
  struct stat status;
  if (stat(path.c_str(), &status) != 0) return false;
  const std::string device =
      Cat(major(status.st_dev), ':', minor(status.st_dev));
  const std::string mounts = ReadFile("/proc/self/mountinfo").value_or("");
  for (const std::string_view line : Split(mounts, '\n')) {
    // ID PARENT DEVICE ... - TYPE SOURCE OPTIONS
    const std::vector<std::string_view> fields = SplitWords(line);
    const auto dash = std::ranges::find(fields, "-");
    if (fields.end() - dash > 1 && fields.size() > 2 && fields[2] == device)
      return std::ranges::count(kLocalFuseTypes, dash[1]) > 0;
  }
  return false;
}

}  // namespace

bool IsOnNetworkFileSystem(const Path& path) {
  struct statfs system;
  if (statfs(path.c_str(), &system) != 0) return false;
  const auto magic = static_cast<uint32_t>(system.f_type);
  return magic == kFuseMagic
             ? !IsLocalFuse(path)
             : std::ranges::count(kNetworkFileSystems, magic) > 0;
}

}  // namespace cabin
