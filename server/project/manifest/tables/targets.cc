#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/steps.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

constexpr char kInvalidTarget[] = "cabin::manifest::invalid_target";

constexpr TargetKind kKinds[] = {TargetKind::kLibrary, TargetKind::kHeaderOnly,
                                 TargetKind::kExecutable, TargetKind::kTest,
                                 TargetKind::kExample};

// Catches Cargo's [target.x86_64-unknown-linux-gnu.dependencies].
void RefuseDependencyTables(TomlReader& reader, const TomlValue& target) {
  for (const char* key :
       {"dependencies", "dev-dependencies", "system-dependencies"}) {
    if (const TomlValue* table = target.Find(key)) {
      reader.Fail(
          {.code = kInvalidTarget,
           .message = Cat("target-specific dependency table `target.",
                          target.key, ".", key, "` is not supported"),
           .where = reader.AtKey(*table),
           .help = "list what a target uses in `deps`; for one platform, use "
                   "[target.'cfg(os = \"linux\")'.dependencies]"});
    }
  }
}

// Other build systems have flags on targets, so people look for them here.
void RefuseFlags(TomlReader& reader, const TomlValue& target) {
  for (const char* key : {"cflags", "cxxflags", "ldflags", "link-libs"}) {
    if (const TomlValue* flags = target.Find(key)) {
      reader.FailShape(Cat("unknown field `", key, '`'), reader.AtKey(*flags),
                       "put it under [profile], which applies to every target "
                       "of the package");
    }
  }
}

TargetKind ReadKind(TomlReader& reader, const TomlValue& table) {
  const auto type = reader.String(reader.Required(table, "type"));
  if (!type) return {};
  if (type->value == "header_only") return TargetKind::kHeaderOnly;
  std::vector<std::string> names;
  for (const TargetKind kind : kKinds) {
    if (TargetKindName(kind) == type->value) return kind;
    names.emplace_back(TargetKindName(kind));
  }
  reader.Fail({.code = kInvalidTarget,
               .message = Cat("unknown target type `", type->value, "`"),
               .where = type->where,
               .help = DidYouMean(type->value, names,
                                  Cat("use one of ", Join(names, ", ")))});
  return {};
}

std::vector<std::string> ReadIncludeDirs(TomlReader& reader,
                                         const TomlValue& table) {
  const TomlValue* current = table.Find("include-dirs");
  const TomlValue* legacy = table.Find("include_dirs");
  if (current != nullptr && legacy != nullptr) {
    reader.FailShape("both `include-dirs` and `include_dirs` are set",
                     reader.AtKey(*legacy), "merge them into `include-dirs`");
  }
  return reader.Strings(current != nullptr ? current : legacy);
}

Linkage ReadLinkage(TomlReader& reader, const TomlValue& table) {
  const auto name = reader.String(table.Find("linkage"));
  if (!name || name->value == "static") return Linkage::kStatic;
  if (name->value != "shared") {
    reader.Fail({.code = kInvalidTarget,
                 .message = Cat("unknown linkage `", name->value, "`"),
                 .where = name->where,
                 .help = R"(use "static" or "shared")"});
  }
  return Linkage::kShared;
}

TargetReference ReadReference(TomlReader& reader, const TomlValue& item) {
  TargetReference reference{.where = reader.At(item)};
  const TomlValue* name = &item;
  if (item.is_table()) {
    reader.ClosedTable(&item, {"name", "public"});
    name = reader.Required(item, "name");
    reference.is_public = reader.Boolean(item.Find("public")).value_or(false);
  }
  if (const auto text = reader.String(name)) reference.name = text->value;
  return reference;
}

std::vector<std::string> ReadRequiredFeatures(TomlReader& reader,
                                              const TomlValue& table,
                                              const PackageManifest& package,
                                              const Target& target) {
  std::vector<std::string> names;
  for (const auto& [name, where] :
       reader.LocatedStrings(table.Find("required-features"))) {
    if (name == kDefaultFeature || !package.HasFeature(name)) {
      reader.Fail({.code = kInvalidTarget,
                   .message = Cat("target `", target.name,
                                  "` requires unknown feature `", name, "`"),
                   .where = where,
                   .help = name == kDefaultFeature
                               ? "list the features that `default` stands for"
                               : package.HelpForUnknownFeature(name)});
      break;
    }
    names.push_back(name);
  }
  return names;
}

void CheckKeysSuitKind(TomlReader& reader, const TomlValue& table,
                       const Target& target) {
  const bool compiled = target.kind != TargetKind::kHeaderOnly;
  for (const auto& [key, applies] :
       {std::pair("linkage", target.kind == TargetKind::kLibrary),
        std::pair("public-defines", IsLibrary(target.kind)),
        std::pair("private-include-dirs", compiled),
        std::pair("precompiled-header", compiled)}) {
    const TomlValue* item = table.Find(key);
    if (item == nullptr || applies) continue;
    reader.Fail(
        {.code = kInvalidTarget,
         .message = Cat('`', key, "` does not apply to a target of type `",
                        TargetKindName(target.kind), '`'),
         .where = reader.AtKey(*item),
         .help = "remove it, or set `type = \"library\"`"});
  }
}

std::vector<std::string> WithListKeys(std::vector<std::string> keys) {
  keys.insert(keys.end(),
              {"sources", "steps", "include-dirs", "private-include-dirs",
               "defines", "public-defines", "deps", "required-features"});
  return keys;
}

// `table` is that of `target`, or a conditional one below it.
TargetLists ReadLists(TomlReader& reader, const TomlValue& table,
                      const PackageManifest& package, Target& target) {
  TargetLists lists = {
      .sources = reader.LocatedStrings(table.Find("sources")),
      .steps = ReadTargetSteps(reader, table, package, target),
      .include_dirs = ReadIncludeDirs(reader, table),
      .private_include_dirs =
          reader.Strings(table.Find("private-include-dirs")),
      .defines = reader.Strings(table.Find("defines")),
      .public_defines = reader.Strings(table.Find("public-defines"))};
  for (const TomlValue& item : reader.Array(table.Find("deps"))) {
    lists.deps.push_back(ReadReference(reader, item));
  }
  lists.required_features =
      ReadRequiredFeatures(reader, table, package, target);
  for (const Located<std::string>& source : lists.sources) {
    NoteSource(source.value, target);
  }
  CheckKeysSuitKind(reader, table, target);
  if (target.kind == TargetKind::kHeaderOnly && !lists.sources.empty()) {
    reader.Fail({.code = kInvalidTarget,
                 .message = Cat("target `", target.name,
                                "` is header-only but lists `sources`"),
                 .where = lists.sources.front().where,
                 .help = "remove `sources`, or set `type = \"library\"`"});
  }
  return lists;
}

void ReadConditionalLists(TomlReader& reader, const TomlValue& table,
                          const PackageManifest& package, Target& target) {
  for (const TomlValue* item : table.ItemsInFileOrder()) {
    if (!Cfg::IsCondition(item->key)) continue;
    auto condition = reader.Take(Cfg::Parse(item->key, reader.AtKey(*item)));
    if (!condition) continue;
    RefuseFlags(reader, *item);
    TargetLists lists = ReadLists(
        reader, reader.ClosedTable(item, WithListKeys({})), package, target);
    target.conditional.push_back({std::move(lists), *std::move(condition)});
  }
}

void CheckInterfaceSuitsKind(TomlReader& reader, const Target& target) {
  for (const Language language : kLanguages) {
    const auto& interface = target.standards.interface[language];
    if (!interface || IsLibrary(target.kind)) continue;
    reader.Fail(
        {.code = kInvalidTarget,
         .message =
             Cat("`", InterfaceStandardKey(language),
                 "` only applies to `library` and `header-only` targets"),
         .where = interface->where,
         .help = Cat("use `", StandardKey(language), "` on this target")});
  }
}

}  // namespace

Target ReadTarget(TomlReader& reader, const TomlValue& value,
                  const PackageManifest& package) {
  Target target{.name = value.key, .where = reader.AtKey(value)};
  RefuseDependencyTables(reader, value);
  RefuseFlags(reader, value);
  reader.Check(CheckPackageName("target", target.name, target.where));
  std::vector<std::string> keys =
      WithStandardKeys(WithListKeys({"type", "include_dirs", "linkage",
                                     "precompiled-header", "gnu-extensions"}));
  for (const TomlValue& item : value.items) {
    if (Cfg::IsCondition(item.key)) keys.push_back(item.key);
  }
  const TomlValue& table = reader.ClosedTable(&value, keys);
  target.kind = ReadKind(reader, table);
  target.Add(ReadLists(reader, table, package, target));
  ReadConditionalLists(reader, table, package, target);
  target.linkage = ReadLinkage(reader, table);
  target.precompiled_header = reader.String(table.Find("precompiled-header"));
  target.standards = ReadStandards(reader, table, StandardSource::kTarget);
  CheckInterfaceSuitsKind(reader, target);
  return target;
}

}  // namespace cabin
