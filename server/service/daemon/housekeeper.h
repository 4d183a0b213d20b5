#pragma once

#include <chrono>
#include <thread>

#include "server/service/daemon/admission.h"
#include "server/service/daemon/engine_keeper.h"

namespace cabin {

// A thread for the work that no request should wait for: keeping the watcher's
// queue short, adding watches, storing digests and giving memory back.
class Housekeeper {
 public:
  Housekeeper(EngineKeeper& engines, const Admission& admission);
  ~Housekeeper();

  // Says that a request has ended.
  void Wake();

 private:
  void Run();
  // Returns whether a request has ended.
  bool WaitForWork(Engine& engine, std::chrono::milliseconds patience);
  // No request is in progress, or only long ones such as subscriptions.
  bool IsQuiet() const;
  void Tidy(Engine& engine);

  EngineKeeper& engines_;
  const Admission& admission_;
  UniqueFd wake_;
  Cancellation stop_;
  std::thread thread_;
};

}  // namespace cabin
