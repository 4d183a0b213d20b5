#pragma once

#include <string>
#include <vector>

#include "server/packages/index/lazy_index.h"
#include "server/packages/supply/lock_job.h"

namespace cabin {

// The index of a job, as it may be used to change the lockfile. Offline, a
// server's entry that lacks a locked version is only an old copy, so it counts
// as not cached rather than as a reason to go back to an earlier version.
class LockedIndex final : public Catalog {
 public:
  // Both must outlive this.
  LockedIndex(View& view, const LockJob& job);

  std::vector<Answer> Find(std::span<const std::string> names) override;
  std::string Label() const override { return index_.Label(); }
  std::vector<std::string> Names() override { return index_.Names(); }

 private:
  absl::Status CheckIsRecent(const IndexEntry& entry);

  View& view_;
  LazyIndex index_;
  Lockfile kept_;  // Empty unless the answers are copies.
};

}  // namespace cabin
