#include "server/runtime/files/inotify.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/inotify.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>

#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr uint32_t kNameEvents =
    IN_CREATE | IN_DELETE | IN_MOVE | IN_MOVE_SELF | IN_DELETE_SELF;
// IN_CLOSE_WRITE is the only sign of a write through a memory map.
constexpr uint32_t kWriteEvents = IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB;

constexpr uint32_t kZfsMagic = 0x2FC12FC1;
constexpr uint32_t kBcachefsMagic = 0xCA451A4E;
constexpr uint32_t kLocalFileSystems[] = {
    EXT4_SUPER_MAGIC,     XFS_SUPER_MAGIC,       BTRFS_SUPER_MAGIC,
    F2FS_SUPER_MAGIC,     TMPFS_MAGIC,           RAMFS_MAGIC,
    SQUASHFS_MAGIC,       OVERLAYFS_SUPER_MAGIC, kZfsMagic,
    EROFS_SUPER_MAGIC_V1, kBcachefsMagic};

Inotify::Event::Kind KindOf(uint32_t mask) {
  using enum Inotify::Event::Kind;
  if ((mask & IN_IGNORED) != 0) return kUnwatched;
  return (mask & kNameEvents) != 0 ? kRenamed : kWritten;
}

}  // namespace

std::optional<Inotify> Inotify::Open() {
  Inotify inotify;
  inotify.events_.Reset(inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
  inotify.mounts_.Reset(open("/proc/self/mounts", O_RDONLY | O_CLOEXEC));
  if (!inotify.events_ || !inotify.mounts_) return std::nullopt;
  return inotify;
}

size_t Inotify::DefaultWatchLimit() {
  const std::string allowance =
      ReadFile("/proc/sys/fs/inotify/max_user_watches").value_or("");
  return ParseInteger<size_t>(Trim(allowance)).value_or(8192) / 2;
}

bool Inotify::ReportsAllChanges(const std::string& path) {
  struct statfs system;
  return statfs(path.c_str(), &system) == 0 &&
         std::ranges::count(kLocalFileSystems,
                            static_cast<uint32_t>(system.f_type)) > 0;
}

int Inotify::Add(const std::string& path, Subject subject) {
  // A directory's watch is not told of a write through a hard link or a bind
  // mount, so files have their own and directories ask only for names.
  const uint32_t mask = subject == Subject::kDirectory
                            ? kNameEvents | IN_ATTRIB | IN_ONLYDIR
                            : kWriteEvents;
  return inotify_add_watch(events_.get(), path.c_str(),
                           mask | IN_DONT_FOLLOW | IN_MASK_ADD);
}

void Inotify::Remove(int watch) { inotify_rm_watch(events_.get(), watch); }

bool Inotify::Drain(absl::FunctionRef<void(const Event&)> on_event) {
  std::array<pollfd, 2> sources = {pollfd{events_.get(), POLLIN, 0},
                                   pollfd{mounts_.get(), POLLPRI, 0}};
  if (poll(sources.data(), sources.size(), 0) < 0) return false;
  bool complete = sources[1].revents == 0;
  if (sources[0].revents == 0) return complete;

  alignas(inotify_event) std::array<char, 65536> buffer;
  ssize_t size = 0;
  while ((size = read(events_.get(), buffer.data(), buffer.size())) > 0) {
    for (const char* at = buffer.data(); at < buffer.data() + size;) {
      const auto* event = reinterpret_cast<const inotify_event*>(at);
      at += sizeof(inotify_event) + event->len;
      if ((event->mask & IN_Q_OVERFLOW) != 0) {
        complete = false;
      } else {
        on_event({.kind = KindOf(event->mask),
                  .watch = event->wd,
                  .name = event->len > 0 ? event->name : ""});
      }
    }
  }
  return complete && errno == EAGAIN;
}

}  // namespace cabin
