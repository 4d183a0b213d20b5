// The commit that `cabin add --git` has just fetched. `add` pins nothing, so
// this spares its later steps and the next build a download each.
#pragma once

#include <optional>

#include "server/packages/git/git_cache.h"

namespace cabin {

// A note in the source cache, for one source in one workspace. Losing it costs
// only a download, so nothing here fails.
class AddedCommit {
 public:
  AddedCommit(const SourceCache& cache, const Path& workspace,
              const GitSource& source);

  void Remember(const Request& request, const CachedCommit& commit) const;
  // Without its directory. Nothing once ten minutes have passed.
  std::optional<CachedCommit> Recall() const;
  void Forget() const;

 private:
  Path path_;
};

}  // namespace cabin
