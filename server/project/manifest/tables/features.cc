#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"
#include "common/topological_order.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

using Kind = FeatureEntry::Kind;

constexpr char kInvalidFeature[] = "cabin::manifest::invalid_feature";

std::vector<FeatureEntry> ReadEntries(TomlReader& reader,
                                      const TomlValue& feature) {
  const bool is_default = feature.key == kDefaultFeature;
  std::vector<FeatureEntry> entries;
  for (const Located<std::string>& text : reader.LocatedStrings(&feature)) {
    std::optional<FeatureEntry> entry = FeatureEntry::Parse(text.value);
    if (entry && (!is_default || entry->kind == Kind::kFeature)) {
      entry->where = text.where;
      entries.push_back(*std::move(entry));
      continue;
    }
    reader.Fail(
        {.code = kInvalidFeature,
         .message = Cat("feature `", feature.key, "` has the invalid entry `",
                        text.value, "`"),
         .where = text.where,
         .help = is_default
                     ? "`default` lists only other features of this package"
                     : "write `FEATURE` (other than `default`), "
                       "`dep:DEPENDENCY` or `DEPENDENCY/FEATURE`"});
  }
  return entries;
}

void CheckReferences(TomlReader& reader, const TomlValue& table,
                     const FeatureTable& features) {
  const std::vector<std::string> names = KeysOf(features);
  std::vector<std::vector<size_t>> implied;
  for (const auto& [name, entries] : features) {
    std::vector<size_t>& edges = implied.emplace_back();
    for (const FeatureEntry& entry : entries) {
      if (entry.kind != Kind::kFeature) continue;
      if (!features.contains(entry.feature)) {
        reader.Fail(
            {.code = kInvalidFeature,
             .message = Cat("feature `", name, "` references unknown feature `",
                            entry.feature, "`"),
             .where = entry.where,
             .help = DidYouMean(entry.feature, names,
                                Cat("declare it, or write `dep:", entry.feature,
                                    "` for an optional dependency"))});
        return;
      }
      edges.push_back(std::ranges::lower_bound(names, entry.feature) -
                      names.begin());
    }
  }

  std::vector<std::string_view> cycle;
  for (const size_t index : SortTopologically(implied).cycle) {
    cycle.push_back(names[index]);
  }
  if (cycle.empty()) return;
  reader.Fail({.code = kInvalidFeature,
               .message = Cat("feature definitions contain a cycle: ",
                              Join(cycle, " -> ")),
               .where = reader.AtKey(*table.Find(cycle.front())),
               .help = "remove one of these entries, or merge the features"});
}

}  // namespace

FeatureTable ReadFeatures(TomlReader& reader, const TomlValue* value) {
  const TomlValue& table = reader.Table(value);
  FeatureTable features;
  for (const TomlValue& feature : table.items) {
    reader.Check(CheckFeatureName(feature.key, reader.AtKey(feature)));
    features.emplace(feature.key, ReadEntries(reader, feature));
  }
  CheckReferences(reader, table, features);
  return features;
}

}  // namespace cabin
