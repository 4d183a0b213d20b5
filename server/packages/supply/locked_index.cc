#include "server/packages/supply/locked_index.h"

#include "common/strings.h"
#include "server/packages/supply/git_supply.h"

namespace cabin {

LockedIndex::LockedIndex(View& view, const LockJob& job)
    : view_(view), index_(view, job.index, Revalidate::kAlways) {
  if (view.request().policy.offline && job.index.ok() && *job.index &&
      (*job.index)->is_remote()) {
    kept_ = WhatStays(job.previous, job.lock);
  }
}

std::vector<Catalog::Answer> LockedIndex::Find(
    std::span<const std::string> names) {
  std::vector<Answer> answers = index_.Find(names);
  for (Answer& answer : answers) {
    if (!answer.ok() || *answer == nullptr) continue;
    if (absl::Status status = CheckIsRecent(**answer); !status.ok()) {
      answer = std::move(status);
    }
  }
  return answers;
}

absl::Status LockedIndex::CheckIsRecent(const IndexEntry& entry) {
  for (const LockedPackage& locked : kept_.Named(entry.name)) {
    if (locked.git || entry.Find(locked.version) != nullptr) continue;
    view_.RequestPolicy();
    return FailedPrecondition(
        {.code = "cabin::http::offline",
         .message = Cat("locked package `", entry.name, "` ",
                        locked.version.ToString(),
                        " is not present in the index as it is cached, and "
                        "--offline forbids network access"),
         .help = "run `cabin fetch` while online, or `cabin update --offline` "
                 "to choose among the cached versions"});
  }
  return absl::OkStatus();
}

}  // namespace cabin
