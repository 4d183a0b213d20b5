#include <algorithm>

#include "common/confined_path.h"
#include "common/strings.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

// Of a named profile, beside the flag arrays.
std::vector<std::string> SettingKeys() {
  return {"inherits", "debug", "opt-level", "assertions",
          "sanitize", "lto",   "linker"};
}

std::vector<std::string> WithFlagKeys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"defines", "include-dirs", "cflags", "cxxflags",
                           "ldflags", "link-libs"});
  return keys;
}

// Each of these says what is wrong with one item, if anything is.
using ItemCheck = std::optional<Diagnostic> (*)(std::string_view item);

std::optional<Diagnostic> CheckDefine(std::string_view define) {
  if (!define.empty() && !define.starts_with('=')) return std::nullopt;
  return Diagnostic{.message = define.empty() ? "empty define entry"
                                              : Cat("define `", define,
                                                    "` is missing a name"),
                    .help = "write `NAME` or `NAME=VALUE`"};
}

std::optional<Diagnostic> CheckIncludeDir(std::string_view directory) {
  if (IsConfinedPath(directory)) return std::nullopt;
  const bool absolute = directory.starts_with('/');
  return Diagnostic{
      .message =
          Cat("include directory `", directory, "` ",
              absolute ? "must be a relative path" : "must not contain `..`"),
      .help =
          "name a directory in the package, or move this to a target's "
          "`include-dirs`"};
}

std::optional<Diagnostic> CheckLinkLib(std::string_view library) {
  if (IsLibraryName(library)) return std::nullopt;
  return Diagnostic{
      .message = Cat("`", library, "` is not a valid library name"),
      .help = "write `m` for `-lm`; other linker arguments go in `ldflags`"};
}

std::vector<std::string> ReadChecked(TomlReader& reader, const TomlValue* value,
                                     ItemCheck check) {
  std::vector<std::string> items;
  for (const auto& [item, where] : reader.LocatedStrings(value)) {
    if (std::optional<Diagnostic> error = check(item)) {
      error->code = kInvalidProfile;
      error->where = where;
      reader.Fail(*error);
    }
    items.push_back(item);
  }
  return items;
}

// An item that is a table is a profile, even if it is named like a flag array.
Flags ReadFlags(TomlReader& reader, const TomlValue& table) {
  const auto array = [&](std::string_view key) {
    const TomlValue* value = table.Find(key);
    return value != nullptr && value->is_table() && table.key == "profile"
               ? nullptr
               : value;
  };
  return {.defines = ReadChecked(reader, array("defines"), CheckDefine),
          .include_dirs =
              ReadChecked(reader, array("include-dirs"), CheckIncludeDir),
          .cflags = reader.Strings(array("cflags")),
          .cxxflags = reader.Strings(array("cxxflags")),
          .ldflags = reader.Strings(array("ldflags")),
          .link_libs = ReadChecked(reader, array("link-libs"), CheckLinkLib)};
}

std::optional<OptLevel> ReadOptLevel(TomlReader& reader,
                                     const TomlValue* value) {
  if (value == nullptr) return std::nullopt;
  const std::string level = value->kind == TomlValue::Kind::kInteger
                                ? Cat(value->integer)
                                : value->string;
  if (level.size() == 1 && Contains("0123sz", level)) {
    return static_cast<OptLevel>(level.front());
  }
  reader.FailShape("invalid `opt-level`", reader.At(*value),
                   R"(use 0, 1, 2, 3, "s" or "z")");
  return std::nullopt;
}

ProfileDefinition ReadDefinition(TomlReader& reader, const TomlValue& table) {
  reader.ClosedTable(&table, WithFlagKeys(SettingKeys()));
  ProfileDefinition definition{
      .where = reader.AtKey(table),
      .inherits = reader.String(table.Find("inherits")),
      .debug = reader.Boolean(table.Find("debug")),
      .opt_level = ReadOptLevel(reader, table.Find("opt-level")),
      .assertions = reader.Boolean(table.Find("assertions")),
      .flags = ReadFlags(reader, table)};
  ReadCodeGeneration(reader, table, definition);
  if (const auto& parent = definition.inherits) {
    reader.Check(CheckProfileName(parent->value, parent->where));
  }
  return definition;
}

Flags ReadOverlay(TomlReader& reader, const TomlValue& table) {
  std::vector<std::string> refused = SettingKeys();
  refused.emplace_back("toolchain");
  for (const std::string& key : refused) {
    if (const TomlValue* item = table.Find(key)) {
      reader.Fail({.code = kInvalidProfile,
                   .message = Cat("`", key,
                                  "` is not allowed in a profile table that is "
                                  "under a condition"),
                   .where = reader.AtKey(*item),
                   .help = "only flag arrays can be added here; set the rest "
                           "in the root manifest"});
    }
  }
  return ReadFlags(reader, reader.ClosedTable(&table, WithFlagKeys({})));
}

}  // namespace

bool IsLegacyCacheTable(const TomlValue& item) {
  return item.key == "cache" && item.is_table() &&
         (item.items.empty() || item.Find("compiler-wrapper") != nullptr);
}

void ReadProfiles(TomlReader& reader, const TomlValue& parent,
                  const std::optional<Cfg>& condition, PackageManifest& package,
                  RootSettings& root) {
  const TomlValue& table = reader.Table(parent.Find("profile"));
  if (table.items.empty()) return;
  if (condition) {
    package.conditional_flags.push_back(
        {.condition = *condition, .flags = ReadFlags(reader, table)});
  } else {
    package.flags = ReadFlags(reader, table);
  }

  const std::vector<std::string> flag_keys = WithFlagKeys({});
  for (const TomlValue& item : table.items) {
    if (IsLegacyCacheTable(item)) continue;
    if (!item.is_table()) {
      if (std::ranges::count(SettingKeys(), item.key) > 0) {
        reader.FailShape(Cat("unknown field `", item.key, '`'),
                         reader.AtKey(item),
                         "it goes in a named profile of the root manifest, "
                         "such as [profile.dev] or [profile.release]");
      } else if (std::ranges::count(flag_keys, item.key) == 0) {
        reader.FailUnknownKey(table, item, flag_keys);
      }
      continue;
    }
    reader.Check(CheckProfileName(item.key, reader.AtKey(item)));
    if (condition) {
      package.conditional_flags.push_back({.condition = *condition,
                                           .profile = item.key,
                                           .flags = ReadOverlay(reader, item)});
    } else {
      root.profiles.emplace(item.key, ReadDefinition(reader, item));
      NoteRootOnly(Cat("[profile.", item.key, "]"), reader.At(item), root);
    }
  }
}

}  // namespace cabin
