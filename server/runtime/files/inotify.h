#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "common/unique_fd.h"

namespace cabin {

// The kernel's change notifications. It queues an event before the call that
// caused it returns, so Drain sees every change made before it was called.
class Inotify {
 public:
  enum class Subject { kDirectory, kFile };

  struct Event {
    enum class Kind {
      kWritten,   // Contents or attributes.
      kRenamed,   // A name appeared or went.
      kUnwatched  // The watch has ended.
    };
    Kind kind;
    int watch;
    std::string_view name;  // Empty for the watched inode itself.
  };

  // Nothing if the kernel has no instance to spare.
  static std::optional<Inotify> Open();

  // Half of this user's allowance, which editors and other daemons share.
  static size_t DefaultWatchLimit();

  // False for a file system that others can change behind the kernel's back.
  static bool ReportsAllChanges(const std::string& path);

  // Negative on failure. One inode always has the same watch.
  int Add(const std::string& path, Subject subject);
  void Remove(int watch);

  // False if changes may have been missed: the queue overflowed, or something
  // was mounted or unmounted.
  bool Drain(absl::FunctionRef<void(const Event&)> on_event);

  int fd() const { return events_.get(); }

 private:
  UniqueFd events_;
  UniqueFd mounts_;
};

}  // namespace cabin
