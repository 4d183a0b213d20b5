#include "server/packages/permissions/system_names.h"

#include <span>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "common/strings.h"

namespace cabin {
namespace {

using enum SystemName::Form;
using enum SystemName::Trait;

constexpr uint8_t kAny = SystemName::kAnyNumber;
constexpr CapabilitySet kRead = {Capability::kRead};
constexpr CapabilitySet kWrite = {Capability::kWrite};
constexpr CapabilitySet kFiles = kRead | kWrite;
constexpr CapabilitySet kNet = {Capability::kNet};
constexpr CapabilitySet kExec = {Capability::kExec};
constexpr CapabilitySet kEnv = {Capability::kEnv};
constexpr CapabilitySet kFfi = {Capability::kFfi};

// Results are stored: after a change here, raise the formats of kFactScanner
// and kObjectScanner.
//
// Using a stream or a file that is already open needs nothing. Functions that
// only Windows has are left out, since Cabin does not build for it.
constexpr SystemName kSystemNames[] = {
    {"fopen", kFiles, 2, 2, kInStd, kModeString, 1},
    {"freopen", kFiles, 3, 3, kInStd, kModeString, 1},
    {"open", kFiles, 2, 3, kPlainWord, kModeFlags, 1},
    {"openat", kFiles, 3, 4, 0, kModeFlags, 2},
    {"shm_open", kFiles, 3, 3, 0, kModeFlags, 1},
    {"fstream", kFiles, 0, kAny, kInStd, kStream},
    {"wfstream", kFiles, 0, kAny, kInStd, kStream},
    {"basic_fstream", kFiles, 0, kAny, kInStd, kStream},
    {"filebuf", kFiles, 0, kAny, kInStd, kStream},
    {"wfilebuf", kFiles, 0, kAny, kInStd, kStream},
    {"basic_filebuf", kFiles, 0, kAny, kInStd, kStream},
    {"open_by_handle_at", kFiles},
    {"setmntent", kFiles},

    {"ifstream", kRead, 0, kAny, kInStd, kStream},
    {"wifstream", kRead, 0, kAny, kInStd, kStream},
    {"basic_ifstream", kRead, 0, kAny, kInStd, kStream},
    {"access", kRead, 2, 2, kPlainWord},
    {"eaccess", kRead},
    {"euidaccess", kRead},
    {"faccessat", kRead},
    {"fstatat", kRead},
    {"fts_open", kRead},
    {"ftw", kRead},
    {"getxattr", kRead},
    {"glob", kRead, 4, 4, kPlainWord},
    {"inotify_add_watch", kRead},
    {"lgetxattr", kRead},
    {"listxattr", kRead},
    {"lstat", kRead},
    {"nftw", kRead},
    {"opendir", kRead},
    {"readlink", kRead},
    {"readlinkat", kRead},
    {"realpath", kRead},
    {"canonicalize_file_name", kRead},
    {"scandir", kRead},
    {"scandirat", kRead},
    {"stat", kRead, 2, 2, kPlainWord},
    {"statfs", kRead, 2, 2, kPlainWord},
    {"statvfs", kRead, 2, 2, kPlainWord},
    {"statx", kRead, 5, 5, kPlainWord},

    {"ofstream", kWrite, 0, kAny, kInStd, kStream},
    {"wofstream", kWrite, 0, kAny, kInStd, kStream},
    {"basic_ofstream", kWrite, 0, kAny, kInStd, kStream},
    {"chmod", kWrite},
    {"chown", kWrite},
    {"creat", kWrite},
    {"fchmodat", kWrite},
    {"fchownat", kWrite},
    {"lchown", kWrite},
    {"link", kWrite, 2, 2, kPlainWord},
    {"linkat", kWrite},
    {"lsetxattr", kWrite},
    {"lutimes", kWrite},
    {"mkdir", kWrite},
    {"mkdirat", kWrite},
    {"mkdtemp", kWrite},
    {"mkfifo", kWrite},
    {"mkfifoat", kWrite},
    {"mknod", kWrite},
    {"mknodat", kWrite},
    {"mkostemp", kWrite},
    {"mkostemps", kWrite},
    {"mkstemp", kWrite},
    {"mkstemps", kWrite},
    {"mount", kWrite, 4, 5, kPlainWord},
    {"remove", kWrite, 1, 1, kPlainWord | kInStd},
    {"removexattr", kWrite},
    {"rename", kWrite, 2, 2, kPlainWord | kInStd},
    {"renameat", kWrite},
    {"renameat2", kWrite},
    {"rmdir", kWrite},
    {"setxattr", kWrite},
    {"shm_unlink", kWrite},
    {"symlink", kWrite, 2, 2, kPlainWord},
    {"symlinkat", kWrite},
    {"tmpfile", kWrite, 0, 0, kPlainWord | kInStd},
    {"truncate", kWrite, 2, 2, kPlainWord},
    {"unlink", kWrite, 1, 1, kPlainWord},
    {"unlinkat", kWrite},
    {"utime", kWrite, 2, 2, kPlainWord},
    {"utimensat", kWrite},
    {"utimes", kWrite},

    {"accept", kNet, 3, 3, kPlainWord},
    {"accept4", kNet},
    {"bind", kNet, 3, 3, kPlainWord},
    {"connect", kNet, 3, 3, kPlainWord},
    {"getaddrinfo", kNet},
    {"getaddrinfo_a", kNet},
    {"gethostbyaddr", kNet},
    {"gethostbyaddr_r", kNet},
    {"gethostbyname", kNet},
    {"gethostbyname2", kNet},
    {"gethostbyname2_r", kNet},
    {"gethostbyname_r", kNet},
    {"getnameinfo", kNet},
    {"listen", kNet, 2, 2, kPlainWord},
    {"rcmd", kNet, 6, 6, kPlainWord},
    {"recv", kNet, 4, 4, kPlainWord},
    {"recvfrom", kNet},
    {"recvmmsg", kNet},
    {"recvmsg", kNet},
    {"res_nquery", kNet},
    {"res_nsearch", kNet},
    {"res_nsend", kNet},
    {"res_query", kNet},
    {"res_search", kNet},
    {"res_send", kNet},
    {"send", kNet, 4, 4, kPlainWord},
    {"sendmmsg", kNet},
    {"sendmsg", kNet},
    {"sendto", kNet},
    {"socket", kNet, 3, 3, kPlainWord},

    {"clone", kExec, 4, 7, kPlainWord},
    {"daemon", kExec, 2, 2, kPlainWord},
    {"execl", kExec},
    {"execle", kExec},
    {"execlp", kExec},
    {"execv", kExec},
    {"execve", kExec},
    {"execveat", kExec},
    {"execvp", kExec},
    {"execvpe", kExec},
    {"fexecve", kExec},
    {"fork", kExec, 0, 0, kPlainWord},
    {"forkpty", kExec},
    {"popen", kExec},
    {"posix_spawn", kExec},
    {"posix_spawnp", kExec},
    {"system", kExec, 1, 1, kPlainWord | kInStd},
    {"vfork", kExec},
    {"wordexp", kExec},

    {"clearenv", kEnv},
    {"environ", kEnv, 0, 0, kPlainWord, kVariable},
    {"getenv", kEnv, 1, 1, kInStd},
    {"putenv", kEnv},
    {"secure_getenv", kEnv},
    {"setenv", kEnv},
    {"unsetenv", kEnv},
    {"_NSGetEnviron", kEnv},
    {"__environ", kEnv, 0, 0, 0, kVariable},

    {"dlmopen", kFfi},
    {"dlopen", kFfi},
    {"dlsym", kFfi},
    {"dlvsym", kFfi},
    {"ptrace", kFfi},
    {"syscall", kFfi, 1, kAny, kPlainWord},
};

constexpr SystemName kFilesystemNames[] = {
    {"canonical", kRead, 1, 2, kPlainWord},
    {"directory_entry", kRead, 0, kAny, kPlainWord},
    {"directory_iterator", kRead},
    {"equivalent", kRead, 2, 3, kPlainWord},
    {"exists", kRead, 1, 2, kPlainWord},
    {"file_size", kRead, 1, 2, kPlainWord},
    {"hard_link_count", kRead},
    {"is_block_file", kRead},
    {"is_character_file", kRead},
    {"is_directory", kRead, 1, 2, kPlainWord},
    {"is_empty", kRead, 1, 2, kPlainWord},
    {"is_fifo", kRead, 1, 2, kPlainWord},
    {"is_other", kRead, 1, 2, kPlainWord},
    {"is_regular_file", kRead, 1, 2, kPlainWord},
    {"is_socket", kRead, 1, 2, kPlainWord},
    {"is_symlink", kRead, 1, 2, kPlainWord},
    {"last_write_time", kRead, 1, 3, kPlainWord},
    {"proximate", kRead, 1, 3, kPlainWord},
    {"read_symlink", kRead},
    {"recursive_directory_iterator", kRead},
    {"relative", kRead, 1, 3, kPlainWord},
    {"space", kRead, 1, 2, kPlainWord},
    {"status", kRead, 1, 2, kPlainWord},
    {"symlink_status", kRead},
    {"temp_directory_path", kRead},
    {"weakly_canonical", kRead},

    {"create_directories", kWrite},
    {"create_directory", kWrite},
    {"create_directory_symlink", kWrite},
    {"create_hard_link", kWrite},
    {"create_symlink", kWrite},
    {"permissions", kWrite, 2, 4, kPlainWord},
    {"remove", kWrite, 1, 2, kPlainWord},
    {"remove_all", kWrite, 1, 2, kPlainWord},
    {"rename", kWrite, 2, 3, kPlainWord},
    {"resize_file", kWrite},

    {"copy", kFiles, 2, 4, kPlainWord},
    {"copy_file", kFiles},
    {"copy_symlink", kFiles},
};

using Index = absl::flat_hash_map<std::string, const SystemName*>;

Index IndexOf(std::span<const SystemName> names,
              std::initializer_list<std::string_view> suffixes) {
  Index index;
  for (const SystemName& entry : names) {
    for (const std::string_view suffix : suffixes) {
      index.emplace(Cat(entry.name, suffix), &entry);
    }
  }
  return index;
}

const SystemName* Find(const Index& index, std::string_view name) {
  const auto found = index.find(AbslView(name));
  return found == index.end() ? nullptr : found->second;
}

}  // namespace

const SystemName* FindSystemName(std::string_view name) {
  static const Index& index = *new Index(IndexOf(kSystemNames, {"", "64"}));
  return Find(index, name);
}

const SystemName* FindFilesystemName(std::string_view name) {
  static const Index& index = *new Index(IndexOf(kFilesystemNames, {""}));
  return Find(index, name);
}

}  // namespace cabin
