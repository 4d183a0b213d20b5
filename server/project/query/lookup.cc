#include "server/project/query/lookup.h"

#include <algorithm>
#include <vector>

#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

absl::Status LookupError(std::string message, std::string help) {
  return InvalidInput({.code = "cabin::explain::error",
                       .message = std::move(message),
                       .help = std::move(help)});
}

std::vector<std::string> TargetNames(const PackageGraph& graph,
                                     const std::vector<PackageId>& packages) {
  std::vector<std::string> names;
  for (const PackageId id : packages) {
    for (const Target& target : graph.packages[id].manifest->targets) {
      names.push_back(target.name);
    }
  }
  return names;
}

}  // namespace

absl::StatusOr<PackageId> LookUpPackage(const PackageGraph& graph,
                                        std::string_view name) {
  if (const std::optional<PackageId> id = graph.Find(name)) return *id;
  std::vector<std::string> names = KeysOf(graph.ids_by_name);
  std::ranges::sort(names);
  return LookupError(
      Cat("package `", name, "` was not found in the resolved graph"),
      DidYouMean(name, names, "`cabin tree --workspace` lists the packages"));
}

absl::StatusOr<FoundTarget> LookUpTarget(const PackageGraph& graph,
                                         std::string_view name) {
  std::vector<PackageId> packages = graph.selected;
  if (const size_t colon = name.find(':'); colon != std::string_view::npos) {
    CABIN_ASSIGN_OR_RETURN(const PackageId id,
                           LookUpPackage(graph, name.substr(0, colon)));
    packages = {id};
    name.remove_prefix(colon + 1);
  }
  FoundTarget found;
  std::vector<std::string> matches;
  for (const PackageId id : packages) {
    const PackageManifest& package = *graph.packages[id].manifest;
    if (const Target* target = package.FindTarget(name)) {
      found = {id, target};
      matches.push_back(Cat('`', package.name, ':', name, '`'));
    }
  }
  if (matches.size() == 1) return found;
  if (!matches.empty()) {
    return LookupError(Cat("target `", name, "` is ambiguous"),
                       Cat("write one of ", Join(matches, ", ")));
  }
  return LookupError(
      Cat("target `", name, "` was not found in the selected packages"),
      DidYouMean(name, TargetNames(graph, packages),
                 "`cabin metadata` lists each package's targets"));
}

absl::StatusOr<FoundFeature> LookUpFeature(const PackageGraph& graph,
                                           std::string_view name) {
  const std::vector<std::string_view> parts = Split(name, '/');
  if (parts.size() != 2 || parts[0].empty() || parts[1].empty()) {
    return LookupError(
        Cat("feature `", name, "` must use the `package/feature` form"),
        "name the package too, as in `app/default`");
  }
  CABIN_ASSIGN_OR_RETURN(const PackageId id, LookUpPackage(graph, parts[0]));
  const PackageManifest& package = *graph.packages[id].manifest;
  if (!package.HasFeature(parts[1])) {
    return LookupError(
        Cat("feature `", parts[1], "` was not declared by package `",
            package.name, '`'),
        package.HelpForUnknownFeature(parts[1]));
  }
  return FoundFeature{id, std::string(parts[1])};
}

}  // namespace cabin
