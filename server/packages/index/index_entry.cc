#include "server/packages/index/index_entry.h"

#include <algorithm>

namespace cabin {

const IndexDependency* Release::FindDependency(std::string_view name) const {
  const auto found =
      std::ranges::lower_bound(dependencies, name, {}, &IndexDependency::name);
  if (found == dependencies.end() || found->name != name) return nullptr;
  return &*found;
}

const Release* IndexEntry::Find(const Version& version) const {
  const auto found =
      std::ranges::lower_bound(releases, version, {}, &Release::version);
  if (found == releases.end() || found->version != version) return nullptr;
  return &*found;
}

}  // namespace cabin
