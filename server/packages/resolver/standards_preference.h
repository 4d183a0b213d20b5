// Ranks versions by whether our code is new enough to use their headers. This
// only orders the candidates: it never rules one out.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "server/packages/index/index_entry.h"

namespace cabin {

// The oldest standard that our code is compiled with, in each language that it
// uses. With neither set, every version ranks alike.
using ConsumerStandards = PerLanguage<std::optional<Standard>>;

// The newest of those that rank best. `candidates` index `entry.releases`,
// oldest first, and are not empty.
size_t BestRelease(const IndexEntry& entry, std::span<const size_t> candidates,
                   const ConsumerStandards& ours);

// A choice that standards or tools had a say in.
struct HeldBack {
  enum class Cause { kStandards, kTools };

  Cause cause = Cause::kStandards;
  std::string name;
  Version selected;
  std::optional<Version> newest;  // Nothing if no version would do.
  std::string message;
};

// Nothing if standards played no part in taking `chosen` from `candidates`.
std::optional<HeldBack> ExplainHoldingBack(const IndexEntry& entry,
                                           size_t chosen,
                                           std::span<const size_t> candidates,
                                           const ConsumerStandards& ours);

}  // namespace cabin
