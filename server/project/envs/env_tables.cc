#include "server/project/envs/env_tables.h"

#include <algorithm>
#include <string_view>

namespace cabin {
namespace {

AnyDependency WithVersion(AnyDependency entry, const Dependency& bare,
                          const std::string& text) {
  if (auto* system = std::get_if<SystemDependency>(&entry)) {
    system->requirement = text;
    system->where = bare.where;
    return entry;
  }
  auto& package = std::get<Dependency>(entry);
  package.where = bare.where;
  if (bare.allow) package.allow = bare.allow;
  if (auto* port = std::get_if<BundledPortSource>(&package.source)) {
    port->requirement = std::get<RegistrySource>(bare.source).requirement;
  } else {
    package.source = bare.source;
  }
  return entry;
}

template <typename T>
void Replace(std::optional<T>& value, const std::optional<T>& later) {
  if (later) value = later;
}

// "runtime=" for the choice "runtime=asio"; a plain feature is its own key.
std::string_view FeatureKey(std::string_view feature) {
  const size_t equals = feature.find('=');
  return equals == std::string_view::npos ? feature
                                          : feature.substr(0, equals + 1);
}

}  // namespace

AnyDependency DependencyOverlay::Over(const AnyDependency& below) const {
  if (only_version) {
    const auto& bare = std::get<Dependency>(entry);
    // A system dependency takes no `allow`, so that asks for a package instead.
    if (!bare.allow || std::holds_alternative<Dependency>(below)) {
      return WithVersion(below, bare, *only_version);
    }
  }
  AnyDependency result = entry;
  std::visit([](DependencyEntry& to,
                const DependencyEntry& from) { to.condition = from.condition; },
             result, below);
  auto* package = std::get_if<Dependency>(&result);
  const auto* earlier = std::get_if<Dependency>(&below);
  if (package != nullptr && earlier != nullptr) {
    package->optional |= earlier->optional;
    if (!package->allow) package->allow = earlier->allow;
  }
  return result;
}

std::vector<std::string> AppendFeatures(std::vector<std::string> earlier,
                                        const std::vector<std::string>& later) {
  std::erase_if(earlier, [&](const std::string& feature) {
    return std::ranges::count(later, FeatureKey(feature), FeatureKey) > 0;
  });
  earlier.insert(earlier.end(), later.begin(), later.end());
  return earlier;
}

void EnvSettings::Apply(const EnvSettings& later) {
  Replace(cwd, later.cwd);
  Replace(profile, later.profile);
  for (const Language language : kLanguages) {
    Replace(compilers[language], later.compilers[language]);
    Replace(standards[language], later.standards[language]);
  }
  for (const auto& [name, value] : later.variables) variables[name] = value;
  features = AppendFeatures(std::move(features), later.features);
  for (const auto& [key, overlay] : later.dependencies) {
    const auto [known, is_new] = dependencies.emplace(key, overlay);
    if (is_new) continue;
    DependencyOverlay& earlier = known->second;
    earlier.entry = overlay.Over(earlier.entry);
    if (earlier.only_version) earlier.only_version = overlay.only_version;
  }
}

}  // namespace cabin
