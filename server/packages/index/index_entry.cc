#include "server/packages/index/index_entry.h"

#include <algorithm>

namespace cabin {

const Release* IndexEntry::Find(const Version& version) const {
  const auto found =
      std::ranges::lower_bound(releases, version, {}, &Release::version);
  if (found == releases.end() || found->version != version) return nullptr;
  return &*found;
}

}  // namespace cabin
