#include "server/service/pipeline/watching.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

// Also the time that an editor or `git checkout` gets to finish writing.
constexpr milliseconds kShortestPause(50);
// Without the watcher every look costs a `stat` a file, so looking takes at
// most about a tenth of the time.
constexpr int kPausePerLook = 10;

}  // namespace

bool WaitUntilStale(Call& call, const Trace& trace) {
  const auto wait = [&](milliseconds time) {
    return call.request().cancellation->Sleep(time).ok() &&
           !call.stopping().cancelled();
  };
  milliseconds pause = kShortestPause;
  while (true) {
    if (!wait(pause)) return false;
    const Clock::time_point start = Clock::now();
    call.engine().files.Sync();
    if (!call.view().IsCurrent(trace)) break;
    pause =
        std::max(kShortestPause, std::chrono::ceil<milliseconds>(
                                     (Clock::now() - start) * kPausePerLook));
  }
  return wait(kShortestPause);
}

void WaitForChange(Call& call) {
  if (!WaitUntilStale(call, *call.view().TakeTrace())) return;
  v1::Event event;
  event.mutable_inputs_changed();
  call.Emit(std::move(event));
}

}  // namespace cabin
