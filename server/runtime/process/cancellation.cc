#include "server/runtime/process/cancellation.h"

#include <poll.h>
#include <sys/eventfd.h>

#include "common/diagnostic.h"

namespace cabin {

Cancellation::Cancellation() : event_(eventfd(0, EFD_CLOEXEC)) {}

void Cancellation::Cancel() {
  if (!cancelled_.exchange(true)) eventfd_write(event_.get(), 1);
}

absl::Status Cancellation::Check() const {
  if (!cancelled_) return absl::OkStatus();
  return ToStatus(absl::StatusCode::kCancelled,
                  {.code = "cabin::daemon::cancelled",
                   .message = "the command was cancelled",
                   .help = "run it again to pick up where it stopped"});
}

absl::Status Cancellation::Sleep(std::chrono::milliseconds duration) const {
  pollfd event{.fd = event_.get(), .events = POLLIN};
  poll(&event, 1, static_cast<int>(duration.count()));
  return Check();
}

}  // namespace cabin
