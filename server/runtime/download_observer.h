#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

namespace cabin {

// Hears of the archives that are downloaded for a request. By default no one
// listens.
struct DownloadObserver {
  std::function<void(size_t finished, size_t total, uint64_t received_bytes)>
      on_progress = [](size_t, size_t, uint64_t) {};
  std::function<void(const std::string& name, const std::string& version)>
      on_finished = [](const std::string&, const std::string&) {};
};

}  // namespace cabin
