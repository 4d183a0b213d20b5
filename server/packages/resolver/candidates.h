#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/packages/resolver/resolver.h"
#include "server/packages/resolver/version_set.h"

namespace cabin {

// The versions of one package, as one request sees them.
class Candidates {
 public:
  // `entry` is null if no such package exists.
  Candidates(const std::string& name, Shared<IndexEntry> entry,
             const ResolveRequest& request);

  bool exists() const { return exists_; }
  bool is_patch() const { return is_patch_; }
  // Has no releases unless the package exists.
  const Shared<IndexEntry>& entry() const { return entry_; }
  const std::vector<Release>& releases() const { return entry_->releases; }

  // The versions that may be chosen for `requirement`.
  VersionSet Admissible(const VersionReq& requirement) const;
  // Those, and the ones that could be had they not been yanked.
  VersionSet Matching(const VersionReq& requirement) const;
  // Those that refuse a tool of the request, unless it wants them kept.
  const VersionSet& unfit() const { return unfit_; }

  // The first of `versions` that the request wants kept, if any.
  std::optional<size_t> ToKeep(const VersionSet& versions) const;
  // `versions` has one at least.
  size_t Best(const VersionSet& versions) const;
  // Nothing unless tools or standards had a say in taking `chosen`.
  std::optional<HeldBack> Explain(size_t chosen,
                                  const VersionSet& versions) const;

  // Whether `feature` may bring in, or ask something of, another package.
  bool FeatureMatters(const std::string& feature) const;

  // The exclusive groups that any version has.
  const std::set<std::string>& groups() const { return groups_; }

  // "1.0.0", "1.0.0 to 1.2.0, 2.0.0"; empty for all of several.
  std::string Describe(const VersionSet& versions) const;

 private:
  void NoteToKeep(const Version& version);
  // Those of `versions` that refuse the fewest tools, oldest first.
  std::vector<size_t> Fittest(const VersionSet& versions) const;

  bool exists_;
  bool is_patch_;
  Shared<IndexEntry> entry_;
  ConsumerStandards standards_;
  std::vector<size_t> to_keep_;  // Best first.
  // By version, as SupportedTools::RefusedBy gives them.
  std::vector<std::vector<std::string>> refusals_;
  VersionSet unfit_;
  VersionSet yanked_;
  // Releases, and the pre-releases that a root names or a patch has.
  VersionSet welcome_;
  bool features_reach_out_ = false;
  std::set<std::string> groups_;
};

// Asks the catalog about each package once, and about many at a time.
class CandidatePool {
 public:
  CandidatePool(Catalog& catalog, const ResolveRequest& request,
                const Cancellation& cancellation)
      : catalog_(catalog), request_(request), cancellation_(cancellation) {}

  // Loads these packages and then, a level at a time, what their likeliest
  // versions need. A failure counts only if Get is asked for that package.
  void LookAhead(std::vector<const IndexDependency*> dependencies);

  // The pool owns the result.
  absl::StatusOr<const Candidates*> Get(const IndexDependency& dependency);

  // Among the packages that have been loaded.
  bool HasUnfitVersions() const;

 private:
  void Load(const std::vector<const IndexDependency*>& dependencies);

  Catalog& catalog_;
  const ResolveRequest& request_;
  const Cancellation& cancellation_;
  std::map<std::string, absl::StatusOr<Candidates>> known_;
};

}  // namespace cabin
