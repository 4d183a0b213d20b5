#include "server/packages/index/index_entry.h"

#include <algorithm>

namespace cabin {

bool IndexDependency::NamesPreRelease() const {
  return requirement.ToString().find('-') != std::string::npos;
}

std::span<const IndexDependency> Release::DependenciesNamed(
    std::string_view name) const {
  const auto found =
      std::ranges::equal_range(dependencies, name, {}, &IndexDependency::name);
  return {found.begin(), found.end()};
}

const Release* IndexEntry::Find(const Version& version) const {
  const auto found =
      std::ranges::lower_bound(releases, version, {}, &Release::version);
  if (found == releases.end() || found->version != version) return nullptr;
  return &*found;
}

}  // namespace cabin
