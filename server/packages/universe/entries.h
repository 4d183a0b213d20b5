// From what each world uses to a lockfile's entries, with `when` and `envs`.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/universe/usage.h"

namespace cabin {

// `usages` has an item for each of `worlds`. Lockfile::Find then gives each
// world what it uses. Conditions keep their wording in `previous`.
absl::StatusOr<std::vector<LockedPackage>> EntriesFor(
    std::span<const World> worlds, std::span<const Usage> usages,
    const PlatformClasses& classes, const Lockfile& previous,
    const Cancellation& cancellation);

}  // namespace cabin
