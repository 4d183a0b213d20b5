#include "server/runtime/log.h"

#include <unistd.h>

#include <cstdio>

#include "absl/time/clock.h"
#include "common/strings.h"

namespace cabin {

void Log(std::string_view message) {
  const std::string line =
      Cat(absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(),
                           absl::UTCTimeZone()),
          " [", getpid(), "] ", ReplaceAll(message, "\n", "\\n"), '\n');
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace cabin
