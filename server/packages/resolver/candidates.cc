#include "server/packages/resolver/candidates.h"

#include <algorithm>
#include <set>
#include <utility>

#include "common/strings.h"
#include "server/project/features/choice.h"

namespace cabin {
namespace {

constexpr size_t kMostRangesShown = 4;
// A server can make up new dependencies for ever.
constexpr size_t kMostPackages = 10'000;

absl::Status TooManyPackages(const Catalog& catalog, const std::string& name) {
  return FailedPrecondition(
      {.code = "cabin::resolver::too_many_packages",
       .message =
           Cat("resolution needs more than ", kMostPackages, " packages of ",
               catalog.Label(), ", among them `", name, '`'),
       .help = "drop the dependency that brings them in, or tell whoever runs "
               "the index"});
}

bool FeaturesReachOut(const Release& release) {
  for (const auto& [name, entries] : release.features) {
    for (const FeatureEntry& entry : entries) {
      if (entry.kind != FeatureEntry::Kind::kFeature) return true;
    }
  }
  return false;
}

}  // namespace

Candidates::Candidates(const std::string& name, Shared<IndexEntry> entry,
                       const ResolveRequest& request)
    : exists_(entry != nullptr),
      is_patch_(request.patches.contains(name)),
      entry_(exists_ ? std::move(entry)
                     : std::make_shared<IndexEntry>(IndexEntry{.name = name})),
      standards_(request.standards),
      refusals_(releases().size()),
      unfit_(releases().size()),
      yanked_(releases().size()),
      welcome_(releases().size()) {
  if (request.preferred.contains(name)) NoteToKeep(request.preferred.at(name));
  if (request.fallbacks.contains(name)) {
    for (const Version& each : request.fallbacks.at(name)) NoteToKeep(each);
  }
  for (size_t i = 0; i < releases().size(); ++i) {
    const Release& release = releases()[i];
    if (release.yanked) yanked_.Add(i);
    if (release.requirements && std::ranges::count(to_keep_, i) == 0) {
      refusals_[i] = request.tools.RefusedBy(*release.requirements);
      if (!refusals_[i].empty()) unfit_.Add(i);
    }
    features_reach_out_ = features_reach_out_ || FeaturesReachOut(release);
    for (ExclusiveGroup& group : ExclusiveGroups(release.features)) {
      groups_.insert(std::move(group.name));
    }
    const auto asks = [&](const IndexDependency& entry) {
      return entry.name == name && entry.requirement.Matches(release.version);
    };
    if (release.version.prerelease.empty() || is_patch_ ||
        std::ranges::any_of(request.roots, asks, &Root::dependency) ||
        std::ranges::any_of(request.other_entries, asks)) {
      welcome_.Add(i);
    }
  }
}

void Candidates::NoteToKeep(const Version& version) {
  // Of versions that differ only after "+", the last is the one that is chosen.
  const auto same =
      std::ranges::equal_range(releases(), version, {}, &Release::version);
  if (!same.empty()) to_keep_.push_back(same.end() - 1 - releases().begin());
}

VersionSet Candidates::Matching(const VersionReq& requirement) const {
  VersionSet versions(releases().size());
  for (size_t i = 0; i < releases().size(); ++i) {
    const Version& version = releases()[i].version;
    if (welcome_.Has(i) ? requirement.Spans(version)
                        : requirement.Matches(version)) {
      versions.Add(i);
    }
  }
  return versions;
}

VersionSet Candidates::Admissible(const VersionReq& requirement) const {
  VersionSet versions = Matching(requirement);
  return versions &= ~yanked_;
}

std::optional<size_t> Candidates::ToKeep(const VersionSet& versions) const {
  for (const size_t version : to_keep_) {
    if (versions.Has(version)) return version;
  }
  return std::nullopt;
}

std::vector<size_t> Candidates::Fittest(const VersionSet& versions) const {
  std::vector<size_t> fittest = versions.Versions();
  if (!versions.Intersects(unfit_)) return fittest;
  const auto refused = [&](size_t each) { return refusals_[each].size(); };
  const size_t fewest = refused(std::ranges::min(fittest, {}, refused));
  std::erase_if(fittest, [&](size_t each) { return refused(each) > fewest; });
  return fittest;
}

size_t Candidates::Best(const VersionSet& versions) const {
  if (const std::optional<size_t> kept = ToKeep(versions)) return *kept;
  return BestRelease(*entry_, Fittest(versions), standards_);
}

std::optional<HeldBack> Candidates::Explain(size_t chosen,
                                            const VersionSet& versions) const {
  if (std::ranges::count(to_keep_, chosen) > 0) return std::nullopt;
  const size_t newest = versions.Versions().back();
  if (refusals_[newest].size() <= refusals_[chosen].size()) {
    return ExplainHoldingBack(*entry_, chosen, Fittest(versions), standards_);
  }
  std::vector<std::string> needs = refusals_[newest];
  needs.erase(std::unique(needs.begin(), needs.end()), needs.end());
  const Version& selected = releases()[chosen].version;
  const Version& available = releases()[newest].version;
  return HeldBack{.cause = HeldBack::Cause::kTools,
                  .name = entry_->name,
                  .selected = selected,
                  .newest = available,
                  .message = Cat(entry_->name, " v", selected.ToString(),
                                 " (available: v", available.ToString(),
                                 ", requires ", Join(needs, " and "), ')')};
}

bool Candidates::FeatureMatters(const std::string& feature) const {
  return features_reach_out_ &&
         std::ranges::any_of(releases(), [&](const Release& release) {
           const auto found = release.features.find(feature);
           return found != release.features.end() && !found->second.empty();
         });
}

std::string Candidates::Describe(const VersionSet& versions) const {
  const size_t count = releases().size();
  if (count > 1 && versions.size() == count) return "";
  std::vector<std::string> ranges;
  for (size_t first = 0; first < count; ++first) {
    if (!versions.Has(first)) continue;
    size_t last = first;
    while (last + 1 < count && versions.Has(last + 1)) ++last;
    std::string& range =
        ranges.emplace_back(releases()[first].version.ToString());
    if (last > first) {
      Append(range, " to ", releases()[last].version.ToString());
    }
    first = last;
  }
  if (ranges.size() > kMostRangesShown) {
    ranges.erase(ranges.begin() + 2, ranges.end() - 1);
    ranges.insert(ranges.end() - 1, "...");
  }
  return ranges.size() == 1 ? ranges[0] : Cat('{', Join(ranges, ", "), '}');
}

void CandidatePool::Load(
    const std::vector<const IndexDependency*>& dependencies) {
  std::set<std::string> wanted;
  for (const IndexDependency* dependency : dependencies) {
    const std::string& name = dependency->name;
    const auto patch = request_.patches.find(name);
    if (patch == request_.patches.end()) {
      wanted.insert(name);
    } else {
      known_.emplace(name, Candidates(name, patch->second, request_));
    }
  }
  if (known_.size() + wanted.size() > kMostPackages) {
    for (const std::string& name : wanted) {
      known_.emplace(name, TooManyPackages(catalog_, name));
    }
    return;
  }
  const std::vector<std::string> names(wanted.begin(), wanted.end());
  const std::vector<Catalog::Answer> answers = catalog_.Find(names);
  for (size_t i = 0; i < names.size(); ++i) {
    if (answers[i].ok()) {
      known_.emplace(names[i], Candidates(names[i], *answers[i], request_));
    } else {
      known_.emplace(names[i], answers[i].status());
    }
  }
}

void CandidatePool::LookAhead(
    std::vector<const IndexDependency*> dependencies) {
  while (true) {
    std::erase_if(dependencies, [&](const IndexDependency* dependency) {
      return known_.contains(dependency->name);
    });
    if (dependencies.empty() || cancellation_.cancelled()) return;
    Load(dependencies);
    std::set<std::string_view> followed;
    for (const IndexDependency* dependency : std::exchange(dependencies, {})) {
      const absl::StatusOr<Candidates>& found = known_.at(dependency->name);
      if (!found.ok() || !followed.insert(dependency->name).second) continue;
      const VersionSet versions = found->Admissible(dependency->requirement);
      if (versions.empty()) continue;
      const Release& likeliest = found->releases()[found->Best(versions)];
      for (const IndexDependency& next : likeliest.dependencies) {
        if (request_.AlwaysNeeds(next)) dependencies.push_back(&next);
      }
    }
  }
}

absl::StatusOr<const Candidates*> CandidatePool::Get(
    const IndexDependency& dependency) {
  LookAhead({&dependency});
  CABIN_RETURN_IF_ERROR(cancellation_.Check());
  const absl::StatusOr<Candidates>& found = known_.at(dependency.name);
  CABIN_RETURN_IF_ERROR(found.status());
  return &*found;
}

bool CandidatePool::HasUnfitVersions() const {
  return std::ranges::any_of(known_, [](const auto& item) {
    return item.second.ok() && !item.second->unfit().empty();
  });
}

}  // namespace cabin
