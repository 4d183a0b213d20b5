#include "server/service/daemon/housekeeper.h"

#include <malloc.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>

#include "server/runtime/catch_exceptions.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

// Lets the client finish first, and gathers a burst of events into one round.
constexpr milliseconds kPause(20);
constexpr milliseconds kLongRequest = std::chrono::seconds(3);
// A shared daemon may never be quiet, and must still get round to evicting.
constexpr milliseconds kLongestTidying = 2 * kLongRequest;
constexpr milliseconds kSweepPeriod = std::chrono::minutes(30);
constexpr milliseconds kTrimPeriod = std::chrono::seconds(5);

// True at most once a period.
class Every {
 public:
  explicit Every(milliseconds period) : period_(period) {}

  bool Due() {
    if (Clock::now() - last_ < period_) return false;
    last_ = Clock::now();
    return true;
  }

 private:
  milliseconds period_;
  Clock::time_point last_ = Clock::now();
};

}  // namespace

Housekeeper::Housekeeper(EngineKeeper& engines, const Admission& admission)
    : engines_(engines),
      admission_(admission),
      wake_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      thread_([this] { Run(); }) {}

Housekeeper::~Housekeeper() {
  stop_.Cancel();
  thread_.join();
}

void Housekeeper::Wake() { eventfd_write(wake_.get(), 1); }

void Housekeeper::Run() {
  Every sweep(kSweepPeriod);
  Every trim(kTrimPeriod);
  bool untrimmed = false;
  const auto one_round = [&] {
    const std::shared_ptr<Engine> engine = engines_.Current();
    untrimmed |= WaitForWork(*engine, untrimmed ? kTrimPeriod : kSweepPeriod);
    if (stop_.cancelled()) return absl::OkStatus();
    Tidy(*engine);
    engines_.Evict();
    if (sweep.Due()) {
      engine->Sweep();
      untrimmed = true;
    }
    if (untrimmed && IsQuiet() && trim.Due()) {
      malloc_trim(0);
      untrimmed = false;
    }
    return absl::OkStatus();
  };
  while (!stop_.cancelled()) CatchExceptions(one_round).IgnoreError();
}

bool Housekeeper::WaitForWork(Engine& engine, milliseconds patience) {
  std::array<pollfd, 3> sources = {pollfd{stop_.fd(), POLLIN, 0},
                                   pollfd{wake_.get(), POLLIN, 0},
                                   pollfd{engine.files.watch_fd(), POLLIN, 0}};
  poll(sources.data(), sources.size(), static_cast<int>(patience.count()));
  stop_.Sleep(kPause).IgnoreError();
  eventfd_t requests_ended = 0;
  return eventfd_read(wake_.get(), &requests_ended) == 0;
}

bool Housekeeper::IsQuiet() const {
  return admission_.active() == 0 || admission_.SinceLastCall() > kLongRequest;
}

void Housekeeper::Tidy(Engine& engine) {
  const Clock::time_point start = Clock::now();
  for (bool more = true; more && !stop_.cancelled();) {
    pollfd events{engine.files.watch_fd(), POLLIN, 0};
    if (poll(&events, 1, 0) > 0) engine.files.TakeEvents();
    // A short request gets the processors to itself, and a long one mostly.
    if (admission_.active() > 0) stop_.Sleep(kPause).IgnoreError();
    const Clock::duration spent = Clock::now() - start;
    if (IsQuiet() || spent > kLongRequest) more = engine.files.Settle();
    if (more && spent > kLongestTidying) {
      Wake();
      break;
    }
  }
  engine.database.Flush();
}

}  // namespace cabin
