// From a repository to the archive of a commit.
//
// It is `git archive`'s tar.gz, followed by that of each submodule, as `tar -i`
// reads it. A directory in it is empty only if it is a submodule that could not
// be fetched, or that an earlier release did not try to.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/packages/git/git_remote.h"

namespace cabin {

struct ExportedCommit {
  std::string id;
  std::map<std::string, absl::Status> failed_submodules;  // By path.
};

// Fetches `wanted` into `scratch`, and writes `archive`.
absl::StatusOr<ExportedCommit> ExportCommit(View& view,
                                            const WantedCommit& wanted,
                                            const Path& scratch,
                                            const Path& archive);

// Where git would look for a submodule that has `url` in the .gitmodules of the
// repository at `parent`.
std::string SubmoduleUrl(std::string_view parent, std::string_view url);

}  // namespace cabin
