#include <algorithm>
#include <map>

#include "common/strings.h"
#include "common/suggest.h"
#include "common/topological_order.h"
#include "server/project/features/choice.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

using Kind = FeatureEntry::Kind;

constexpr char kInvalidFeature[] = "cabin::manifest::invalid_feature";

std::vector<FeatureEntry> ReadEntries(TomlReader& reader,
                                      const std::string& name,
                                      const TomlValue& feature) {
  const bool is_default = name == kDefaultFeature;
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
         .message = Cat("feature `", name, "` has the invalid entry `",
                        text.value, "`"),
         .where = text.where,
         .help = is_default
                     ? "`default` lists only other features of this package"
                     : "write `FEATURE` (other than `default`), "
                       "`dep:DEPENDENCY`, `DEPENDENCY/FEATURE` or "
                       "`DEPENDENCY/GROUP=OPTION`"});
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

void CheckOptionName(TomlReader& reader, const std::string& name,
                     const Location& where) {
  reader.Check(CheckFeatureName(name, where));
  if (name != kDefaultFeature) return;
  reader.Fail({.code = kInvalidFeature,
               .message = "`default` cannot be the name of an option",
               .where = where,
               .help = "options have names of their own, and the group's "
                       "`default` key names one of them"});
}

void ReadGroup(TomlReader& reader, const TomlValue& value,
               FeatureTable& features) {
  reader.Check(CheckFeatureName(value.key, reader.AtKey(value)));
  const TomlValue& group = reader.ClosedTable(&value, {"default", "options"});
  std::vector<std::string> options;
  for (const TomlValue& option :
       reader.Table(reader.Required(group, "options")).items) {
    CheckOptionName(reader, option.key, reader.AtKey(option));
    const std::string name = Choice{value.key, option.key}.ToString();
    features.emplace(name, ReadEntries(reader, name, option));
    options.push_back(option.key);
  }

  const auto fallback = reader.String(group.Find("default"));
  if (fallback && std::ranges::count(options, fallback->value) > 0) {
    SetDefaultChoice({value.key, fallback->value}, features);
    return;
  }
  reader.Fail(
      {.code = kInvalidFeature,
       .message = Cat("exclusive feature `", value.key, "` ",
                      fallback ? Cat("has no option `", fallback->value, '`')
                               : "must have a `default`"),
       .where = fallback ? fallback->where : reader.AtKey(value),
       .help = options.empty() ? "list at least one under `options`"
                               : Cat("set `default` to one of `",
                                     Join(options, "`, `"), '`')});
}

// Code could not tell two such options apart.
void CheckMacrosDiffer(TomlReader& reader, const TomlValue& groups) {
  std::map<std::string, std::string> owners;
  for (const TomlValue& group : groups.items) {
    for (const TomlValue& option : reader.Table(group.Find("options")).items) {
      const Choice choice = {group.key, option.key};
      const auto [owner, is_new] =
          owners.emplace(ChoiceMacroName("", choice), choice.ToString());
      if (is_new) continue;
      reader.Fail(
          {.code = kInvalidFeature,
           .message = Cat('`', owner->second, "` and `", choice.ToString(),
                          "` would define the same macro"),
           .where = reader.AtKey(option),
           .help = "rename one; macros ignore case, and spell `-` as "
                   "`_`"});
    }
  }
}

}  // namespace

FeatureTable ReadFeatures(TomlReader& reader, const TomlValue* additive,
                          const TomlValue* exclusive) {
  const TomlValue& table = reader.Table(additive);
  FeatureTable features;
  for (const TomlValue& feature : table.items) {
    reader.Check(CheckFeatureName(feature.key, reader.AtKey(feature)));
    features.emplace(feature.key, ReadEntries(reader, feature.key, feature));
  }
  const TomlValue& groups = reader.Table(exclusive);
  for (const TomlValue& group : groups.items) {
    ReadGroup(reader, group, features);
  }
  CheckMacrosDiffer(reader, groups);
  CheckReferences(reader, table, features);
  return features;
}

std::vector<std::string> ReadChoices(TomlReader& reader,
                                     const TomlValue* value) {
  std::vector<std::string> choices;
  for (const TomlValue& item : reader.Table(value).items) {
    reader.Check(CheckFeatureName(item.key, reader.AtKey(item)));
    if (const auto option = reader.String(&item)) {
      CheckOptionName(reader, option->value, option->where);
      choices.push_back(Choice{item.key, option->value}.ToString());
    }
  }
  return choices;
}

}  // namespace cabin
