#include "server/service/rpc/outbox.h"

namespace cabin {

void Outbox::Add(Response response) {
  const std::lock_guard lock(mutex_);
  // Progress never overtakes, or falls behind, what it was reported beside.
  if (progress_ != nullptr) waiting_.responses.push_back(std::move(progress_));
  waiting_.responses.push_back(std::move(response));
  changed_.notify_one();
}

void Outbox::SetProgress(Response response) {
  const std::lock_guard lock(mutex_);
  progress_ = std::move(response);
}

void Outbox::End(absl::Status status) {
  const std::lock_guard lock(mutex_);
  waiting_.end = std::move(status);
  changed_.notify_one();
}

Outbox::Delivery Outbox::Take(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, patience, [&] {
    return !waiting_.responses.empty() || waiting_.end.has_value();
  });
  if (progress_ != nullptr) waiting_.responses.push_back(std::move(progress_));
  taken_.notify_one();
  return std::exchange(waiting_, {});
}

bool Outbox::WaitUntilTaken(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  return taken_.wait_for(lock, patience,
                         [&] { return waiting_.responses.empty(); });
}

}  // namespace cabin
