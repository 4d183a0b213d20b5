// The git packages that a project needs.
#pragma once

#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "server/packages/git/git_cache.h"
#include "server/packages/supply/locking.h"
#include "server/packages/supply/project_ports.h"

namespace cabin {

// The entries of `lockfile` that `lock` does not choose afresh.
Lockfile WhatStays(Lockfile lockfile, const LockOptions& lock);

// Gives each source one commit: that of a package which `project` has, else the
// one in `pins`, else the one that `cabin add` has just fetched, else the one
// that the repository names now.
class GitSupply {
 public:
  // All but `pins` must outlive this.
  GitSupply(View& view, const Project& project, const ProjectOptions& options,
            const LockOptions& lock, const Lockfile& pins);

  // In both, `entry` has a GitSource.
  absl::StatusOr<CachedCommit> CommitFor(const Dependency& entry);
  absl::StatusOr<Package> Find(const Dependency& entry);

 private:
  using Pins = std::multimap<GitSource, CachedCommit>;  // Without directories.

  // Null if there is none.
  const Pins::value_type* PinOf(const GitSource& source) const;
  absl::StatusOr<CachedCommit> Obtain(const Dependency& entry);

  View& view_;
  const Project& project_;
  const ProjectOptions& options_;
  const LockOptions& lock_;
  Pins pins_;
  std::set<GitSource> in_project_;
  // By the pin that they come from, or with no commit.
  std::map<GitPin, absl::StatusOr<CachedCommit>> commits_;
};

// As AddPorts, but with the git packages too, and all that either kind needs.
absl::StatusOr<ProjectWithPorts> AddPortsAndGit(View& view,
                                                const Project& local,
                                                const ProjectOptions& options,
                                                const LockOptions& lock);

// Whether a call of `cabin add` brings the answers to an earlier one.
enum class AddRound { kFirst, kAnswering };

// Fetches the package that `cabin add --git` means, and gives its name. `name`
// may be empty.
absl::StatusOr<std::string> GitPackageToAdd(
    View& view, const Selection& selection, const SourceOverrides& sources,
    const GitSource& source, const std::string& name, AddRound round);

}  // namespace cabin
