#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "cabin/v1/build.pb.h"
#include "client/programs/spawn.h"

namespace cabin {

// What `launch` asks for, on top of the user's whole environment.
SpawnSpec SpecFor(const v1::Launch& launch, const Environment& environment,
                  const std::vector<std::string>& arguments = {});

// One of the user's programs, started with our terminal and uid. While it runs,
// a signal that asks this process to end is passed on to it. If it has a
// session of its own, every signal also goes to the processes that it starts.
// For use from one thread.
class Program {
 public:
  static constexpr size_t kMostAtOnce = 256;

  Program() = default;
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program() { Stop(); }

  enum class OnSignal {
    kLetItDecide,  // We end when it does.
    kEndToo,
  };
  absl::Status Start(const SpawnSpec& spec,
                     OnSignal on_signal = OnSignal::kLetItDecide);

  bool started() const { return pid_ != 0; }

  // These two are for a program that has been started and not waited for.
  bool HasExited() const;
  void Signal(int number) const;

  // Its exit code; nothing if a signal killed it.
  std::optional<int> Wait();
  // After Wait: that signal, or 0.
  int killed_by() const { return killed_by_; }

  struct Ending {
    int code = 0;
    int killed_by = 0;
  };
  // Calls `report` from another thread if it ends without having been stopped.
  void NotifyOfEnd(std::function<void(Ending)> report);

  // Asks it to end, if it has not, and soon insists.
  void Stop();

 private:
  pid_t pid_ = 0;
  pid_t recipient_ = 0;  // Of signals: `pid_`, or its negative for the group.
  int killed_by_ = 0;
  std::atomic<bool> is_being_stopped_ = false;
  std::thread notifier_;
};

}  // namespace cabin
