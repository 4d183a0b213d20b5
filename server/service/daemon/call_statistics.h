#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "absl/status/status.h"

namespace cabin {

// How the calls so far have ended, and how long they took. Thread-safe.
class CallStatistics {
 public:
  // In seconds.
  static constexpr std::array kBounds = {0.005, 0.025, 0.1,   0.5,   2.5,
                                         10.0,  60.0,  300.0, 1800.0};

  struct OfMethod {
    std::map<absl::StatusCode, uint64_t> by_code;
    std::array<uint64_t, kBounds.size()> within_bound{};
    uint64_t count = 0;
    double seconds = 0;
  };

  void Add(const std::string& method, absl::StatusCode code,
           std::chrono::duration<double> time) {
    const std::lock_guard lock(mutex_);
    OfMethod& calls = methods_[method];
    ++calls.by_code[code];
    ++calls.count;
    calls.seconds += time.count();
    for (size_t i = 0; i < kBounds.size(); ++i) {
      if (time.count() <= kBounds[i]) ++calls.within_bound[i];
    }
  }

  std::map<std::string, OfMethod> ByMethod() {
    const std::lock_guard lock(mutex_);
    return methods_;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, OfMethod> methods_;
};

}  // namespace cabin
