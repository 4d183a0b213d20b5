#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "cabin/v1/build.pb.h"
#include "client/programs/spawn.h"

namespace cabin {

// What `launch` asks for, on top of the user's whole environment.
SpawnSpec SpecFor(const v1::Launch& launch, const Environment& environment,
                  const std::vector<std::string>& arguments = {});

// One of the user's programs, started with our terminal and uid. One at a time.
// While it runs, a signal that asks this process to end is passed on to it.
class Program {
 public:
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

  // Its exit code; nothing if a signal killed it.
  std::optional<int> Wait();
  // After Wait: that signal, or 0.
  int killed_by() const { return killed_by_; }

  // Asks it to end, if it has not, and soon insists.
  void Stop();

 private:
  pid_t pid_ = 0;
  int killed_by_ = 0;
};

}  // namespace cabin
