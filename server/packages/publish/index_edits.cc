#include "server/packages/publish/index_edits.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <vector>

#include "common/strings.h"
#include "server/project/text/decode.h"

namespace cabin {
namespace {

using Json = nlohmann::ordered_json;

// Null if `object` is none, or has no such member.
Json Member(const Json& object, const std::string& key) {
  return object.contains(key) ? object[key] : Json();
}

Json VersionsOf(const IndexEntry& entry) {
  return entry.json.empty() ? Json()
                            : Member(Json::parse(entry.json), "versions");
}

std::string Document(const IndexEntry& entry, const Json& versions) {
  const Json document = {
      {"schema", 1}, {"name", entry.name}, {"versions", versions}};
  return document.dump(2) + '\n';
}

Demand DemandIn(const Json& cell, Language language) {
  if (cell.is_null()) return {};
  if (cell.is_string()) return {.kind = Demand::Kind::kDeclaredUnfit};
  return {.kind = Demand::Kind::kMinimum,
          .minimum = ParseStandard(language, cell.value("min", ""), {})
                         .value_or(Standard())};
}

}  // namespace

std::string WithRelease(const IndexEntry& entry, const Version& version,
                        const std::string& release_json) {
  Json unsorted = VersionsOf(entry);
  unsorted[version.ToString()] = Json::parse(release_json);
  std::vector<Version> order = {version};
  for (const Release& release : entry.releases)
    order.push_back(release.version);
  std::ranges::stable_sort(order);

  Json sorted;
  for (const Version& each : order) {
    sorted[each.ToString()] = std::move(unsorted[each.ToString()]);
  }
  return EncodeLike(entry.json, Document(entry, sorted));
}

std::string WithOnlyReleases(
    const IndexEntry& entry,
    const std::map<Version, std::string>& source_paths) {
  const Json all = VersionsOf(entry);
  Json versions;
  for (const auto& [version, path] : source_paths) {
    Json release = Member(all, version.ToString());
    if (release.is_null()) continue;
    release["source"]["path"] = path;
    versions[version.ToString()] = std::move(release);
  }
  return Document(entry, versions);
}

std::map<std::string, PerLanguage<Demand>> TargetDemands(
    const IndexEntry& entry, const Version& version) {
  const Json release = Member(VersionsOf(entry), version.ToString());
  const Json targets = Member(Member(release, "standards"), "targets");
  std::map<std::string, PerLanguage<Demand>> demands;
  for (const auto& target : targets.items()) {
    const Json cells = Member(target.value(), "interface");
    for (const Language language : kLanguages) {
      demands[target.key()][language] =
          DemandIn(Member(cells, Lowercase(LanguageName(language))), language);
    }
  }
  return demands;
}

}  // namespace cabin
