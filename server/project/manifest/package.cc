#include "server/project/manifest/package.h"

#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/features/choice.h"
#include "server/project/manifest/names.h"

namespace cabin {

std::optional<FeatureEntry> FeatureEntry::Parse(std::string_view text) {
  constexpr std::string_view kDependencyPrefix = "dep:";
  if (text.starts_with(kDependencyPrefix)) {
    text.remove_prefix(kDependencyPrefix.size());
    if (!IsPackageName(text)) return std::nullopt;
    return FeatureEntry{.kind = Kind::kDependency,
                        .dependency = std::string(text)};
  }
  const std::vector<std::string_view> parts = Split(text, '/');
  if (parts.size() == 2 && IsPackageName(parts[0]) &&
      (IsFeatureName(parts[1]) || Choice::Parse(parts[1]))) {
    return FeatureEntry{.kind = Kind::kDependencyFeature,
                        .dependency = std::string(parts[0]),
                        .feature = std::string(parts[1])};
  }
  if (!IsFeatureName(text) || text == kDefaultFeature) return std::nullopt;
  return FeatureEntry{.feature = std::string(text)};
}

std::string FeatureEntry::ToString() const {
  if (kind == Kind::kFeature) return feature;
  if (kind == Kind::kDependency) return Cat("dep:", dependency);
  return Cat(dependency, '/', feature);
}

const Target* PackageManifest::FindTarget(std::string_view target_name) const {
  const auto found =
      std::ranges::lower_bound(targets, target_name, {}, &Target::name);
  if (found == targets.end() || found->name != target_name) return nullptr;
  return &*found;
}

const Dependency* PackageManifest::FindDependency(
    std::string_view dependency_name, DependencyKind kind,
    const Platform& platform) const {
  const DependencyEntry::SortKey wanted(kind, dependency_name);
  const auto found =
      std::ranges::equal_range(dependencies, wanted, {}, &Dependency::sort_key);
  for (const Dependency& entry : found) {
    if (entry.AppliesTo(platform)) return &entry;
  }
  return found.empty() ? nullptr : &found.front();
}

std::vector<std::string> PackageManifest::DependencyNames() const {
  std::vector<std::string> names;
  names.reserve(dependencies.size());
  for (const Dependency& entry : dependencies) names.push_back(entry.name);
  return names;
}

bool PackageManifest::HasFeature(std::string_view feature) const {
  if (IsChoice(feature) && !Choice::Parse(feature)) return false;
  return feature == kDefaultFeature || features.contains(feature);
}

std::string PackageManifest::HelpForUnknownFeature(
    std::string_view feature) const {
  std::vector<std::string> known = KeysOf(features);
  std::erase_if(known,
                [&](const std::string& name) { return !HasFeature(name); });
  for (const ExclusiveGroup& group : ExclusiveGroups(features)) {
    if (group.name != feature.substr(0, feature.find('='))) continue;
    return Cat("`", group.name, "` is exclusive; choose one of `", group.name,
               '=', Join(group.options, Cat("`, `", group.name, '=')), '`');
  }
  return DidYouMean(
      feature, known,
      Cat("name one from [", IsChoice(feature) ? "exclusive-" : "",
          "features] in ", path,
          "; for another package's, select that one with `-p`"));
}

}  // namespace cabin
