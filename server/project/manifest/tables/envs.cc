#include "server/project/manifest/tables/envs.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "common/topological_order.h"
#include "server/project/envs/cell.h"
#include "server/project/envs/env_tables.h"
#include "server/project/manifest/tables/tables.h"
#include "server/project/manifest/tables/variables.h"
#include "server/project/profile/profile.h"

namespace cabin {
namespace {

// These keep the name of a cell, and the depth of `extends`, within reason.
constexpr size_t kLongestName = 64;
constexpr size_t kMostAxes = 32;
constexpr size_t kMostEnvs = 256;

void FailEnv(TomlReader& reader, std::string message, Location where,
             std::string help) {
  reader.Fail({.code = "cabin::env::invalid_env",
               .message = std::move(message),
               .where = std::move(where),
               .help = std::move(help)});
}

// Names become part of a directory's, and of a cell's.
void CheckName(TomlReader& reader, std::string_view role, std::string_view name,
               const Location& where, std::string_view marks) {
  const auto plain = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  const auto fits = [&](char c) {
    return plain(c) || marks.find(c) != std::string_view::npos;
  };
  if (!name.empty() && name.size() <= kLongestName && plain(name.front()) &&
      std::ranges::all_of(name, fits)) {
    return;
  }
  reader.Fail({.code = "cabin::manifest::invalid_name",
               .message = Cat("invalid ", role, " name `", name, '`'),
               .where = where,
               .help = Cat("use up to ", kLongestName,
                           " ASCII letters, digits, `_` and, after the first "
                           "character, any of `",
                           marks, '`')});
}

// `keys` are those that `table` may have besides the ones of any layer.
void CheckKeys(TomlReader& reader, const TomlValue& table,
               std::string_view layer, std::vector<std::string> keys) {
  keys.insert(keys.end(),
              {"requires-cabin", "requires-compiler", "cwd", "env-vars",
               "dependencies", "dev-dependencies", "profile", "features", "cc",
               "cxx", "c-standard", "cxx-standard"});
  for (const TomlValue& item : table.items) {
    if (std::ranges::count(keys, item.key) > 0) continue;
    reader.FailShape(
        Cat("unknown field `", item.key, "` in ", layer), reader.AtKey(item),
        WithQuotingAdvice(table, keys, ListChoices("keys", item.key, keys)));
  }
}

void CheckVariableName(TomlReader& reader, const Located<std::string>& name) {
  const auto& [text, where] = name;
  if (text.empty() || text == kEnvVariable ||
      text.find_first_of(std::string_view("=\0", 2)) != std::string::npos) {
    FailEnv(reader, Cat("`env-vars` cannot set `", text, '`'), where,
            Cat("use a name without `=`; Cabin itself sets ", kEnvVariable));
  }
}

// `cabin allow` turns the bare form into the other, which must mean the same.
std::optional<std::string> OnlyVersionOf(const TomlValue& item) {
  if (!item.is_table()) return item.string;
  const TomlValue* version = item.Find("version");
  if (item.items.size() != 2 || version == nullptr ||
      item.Find("allow") == nullptr) {
    return std::nullopt;
  }
  return version->string;
}

void ReadOverlays(TomlReader& reader, const TomlValue& table,
                  EnvSettings& settings) {
  PackageManifest scratch;
  ReadDependencies(reader, table, std::nullopt, scratch);
  const auto add = [&](const auto& entry) {
    const TomlValue& item =
        *table.Find(DependencyTableName(entry.kind))->Find(entry.name);
    settings.dependencies[{entry.kind, entry.name}] = {
        .entry = entry, .only_version = OnlyVersionOf(item)};
  };
  std::ranges::for_each(scratch.dependencies, add);
  std::ranges::for_each(scratch.system_dependencies, add);
}

EnvLayer ReadLayer(TomlReader& reader, const TomlValue& table,
                   const std::string& name) {
  const auto text = [&](std::string_view key) {
    return reader.TrimmedString(
        table.Find(key), {.code = "cabin::env::invalid_env",
                          .message = Cat('`', key, "` is empty in ", name),
                          .help = "give it a value, or remove the key"});
  };
  const auto requirements = ReadRequirements(reader, table, name);
  EnvLayer layer{
      .requirements = requirements ? *requirements : Requirements{name},
      .settings = {.cwd = text("cwd"),
                   .variables = ReadVariables(reader, table, CheckVariableName),
                   .profile = text("profile"),
                   .features = reader.Strings(table.Find("features")),
                   .compilers = {.c = text("cc"), .cxx = text("cxx")}}};
  for (const Language language : kLanguages) {
    const auto written = text(StandardKey(language));
    if (!written) continue;
    if (const auto standard = reader.Take(
            ParseStandard(language, written->value, written->where))) {
      layer.settings.standards[language] = {*standard, StandardSource::kPackage,
                                            written->where};
    }
  }
  ReadOverlays(reader, table, layer.settings);
  return layer;
}

Scripts ReadScripts(TomlReader& reader, const TomlValue* value) {
  Scripts scripts;
  for (const TomlValue& item : reader.Table(value).items) {
    CheckName(reader, "script", item.key, reader.AtKey(item), "-.:");
    if (item.kind != TomlValue::Kind::kArray || item.items.empty()) {
      FailEnv(
          reader,
          Cat("the script `", item.key,
              "` must be a list of a program and its arguments"),
          reader.At(item),
          WithQuotingAdvice(
              item, {},
              R"(write ["cabin", "test"], or ["sh", "-c", "..."] for a shell)"));
    }
    scripts[item.key] = reader.Strings(&item);
  }
  return scripts;
}

// Adds the value to `axis`, and returns what it sets.
EnvLayer ReadAxisValue(TomlReader& reader, const TomlValue& value,
                       const std::string& env, MatrixAxis& axis) {
  if (!value.is_table() && value.kind != TomlValue::Kind::kString) {
    reader.FailType(value, "a string or a table");
  }
  const Located<std::string> name =
      reader.String(value.is_table() ? reader.Required(value, "name") : &value)
          .value_or(Located<std::string>());
  CheckName(reader, "matrix value", name.value, name.where, "-.+");
  axis.values.push_back(name.value);
  const std::string layer = Cat(env, '[', axis.name, '=', name.value, ']');
  const TomlValue& table = reader.Table(value.is_table() ? &value : nullptr);
  CheckKeys(reader, table, layer, {"name"});
  return ReadLayer(reader, table, layer);
}

// Whether `name` is one of the words of `programs` as systems install it, as in
// "aarch64-linux-gnu-gcc-12". "gcc-old" and "c++17" are mere labels.
bool IsProgramName(std::string_view name, std::string_view programs) {
  std::vector<std::string_view> parts = Split(name, '-');
  if (parts.size() > 1 &&
      parts.back().find_first_not_of("0123456789.") == kNone) {
    parts.pop_back();
  }
  return std::ranges::count(SplitWords(programs), parts.back()) > 0;
}

// `{ AXIS = NAME, name = NAME }` for `name`, a bare value of `axis`.
TomlValue SpeltOut(const TomlValue& axis, const TomlValue& name) {
  TomlValue table = {.items = {name, name}};
  table.items[0].key = axis.key;
  table.items[1].key = "name";
  std::ranges::sort(table.items, {}, &TomlValue::key);
  return table;
}

void ReadMatrix(TomlReader& reader, const TomlValue& value,
                const ProfileDefinitions& profiles, EnvShape& shape,
                EnvTable& env) {
  Matrix& matrix = shape.matrices.emplace_back();
  matrix.where = reader.At(value);
  auto& layers_by_axis = env.value_layers.emplace_back();
  for (const TomlValue* item : reader.Table(&value).ItemsInFileOrder()) {
    CheckName(reader, "axis", item->key, reader.AtKey(*item), "-");
    MatrixAxis axis{.name = item->key};
    std::vector<EnvLayer>& layers = layers_by_axis.emplace_back();
    const bool names_are_settings = NamesAreSettings(*item, profiles);
    for (const TomlValue& entry : reader.Array(item)) {
      layers.push_back(ReadAxisValue(
          reader, names_are_settings ? SpeltOut(*item, entry) : entry,
          shape.name, axis));
    }
    if (axis.values.empty()) {
      FailEnv(reader,
              Cat("the axis `", axis.name, "` of `", shape.name, "` is empty"),
              reader.At(*item), "list its values, or remove it");
    }
    matrix.axes.push_back(std::move(axis));
  }
  if (matrix.axes.empty() || matrix.axes.size() > kMostAxes) {
    FailEnv(reader,
            Cat("a matrix of `", shape.name, "` must have from 1 to ",
                kMostAxes, " axes"),
            matrix.where, R"(write each as `AXIS = ["one", "two"]`)");
  }
}

void ReadEnv(TomlReader& reader, const TomlValue& value,
             const ProfileDefinitions& profiles, EnvTables& envs) {
  CheckName(reader, "environment", value.key, reader.AtKey(value), "-.");
  const TomlValue& table = reader.Table(&value);
  const std::string layer = Cat("[envs.", value.key, ']');
  CheckKeys(reader, table, layer, {"detached", "extends", "scripts", "matrix"});
  EnvTable env{
      .detached = reader.Boolean(table.Find("detached")).value_or(false),
      .extends = reader.LocatedStrings(table.Find("extends")),
      .scripts = ReadScripts(reader, table.Find("scripts")),
      .layer = ReadLayer(reader, table, layer)};
  const TomlValue* matrices = table.Find("matrix");
  if (matrices != nullptr && matrices->is_table()) {
    FailEnv(reader, "`matrix` must be a list of tables", reader.At(*matrices),
            Cat("write its header as [[envs.", value.key, ".matrix]]"));
  }
  EnvShape shape{.name = value.key};
  for (const TomlValue& matrix : reader.Array(matrices)) {
    ReadMatrix(reader, matrix, profiles, shape, env);
  }
  if (reader.status().ok()) reader.Check(CheckMatrices(shape));
  envs.shapes.push_back(std::move(shape));
  envs.tables.emplace(value.key, std::move(env));
}

void CheckExtends(TomlReader& reader, const EnvTables& envs) {
  const std::vector<std::string> names = KeysOf(envs.tables);
  std::vector<std::vector<size_t>> edges;
  for (const auto& [name, env] : envs.tables) {
    std::vector<size_t>& parents = edges.emplace_back();
    for (const Located<std::string>& parent : env.extends) {
      const auto found = std::ranges::find(names, parent.value);
      if (found != names.end()) {
        parents.push_back(found - names.begin());
      } else if (parent.value != kDefaultEnv) {
        reader.Fail({.code = "cabin::env::unknown_env",
                     .message = Cat('`', name, "` extends the unknown ",
                                    "environment `", parent.value, '`'),
                     .where = parent.where,
                     .help = ListChoices("environments", parent.value, names)});
      }
    }
  }
  std::vector<std::string> cycle;
  for (const size_t index : SortTopologically(edges).cycle) {
    cycle.push_back(names[index]);
  }
  if (cycle.empty()) return;
  const auto& first = envs.tables.at(cycle.front()).extends;
  reader.Fail(
      {.code = "cabin::env::extends_cycle",
       .message = Cat("environments extend each other in a cycle: ",
                      Join(cycle, " -> ")),
       .where = std::ranges::find(first, cycle[1], &Located<std::string>::value)
                    ->where,
       .help = "move what they share into an environment that both extend"});
}

}  // namespace

bool NamesAreSettings(const TomlValue& axis,
                      const ProfileDefinitions& profiles) {
  return std::ranges::all_of(axis.items, [&](const TomlValue& value) {
    const std::string& name = value.string;
    if (axis.key == "profile")
      return std::ranges::count(ProfileNames(profiles), name) > 0;
    if (axis.key == "cxx") return IsProgramName(name, "c++ g++ clang++");
    if (axis.key == "cc") return IsProgramName(name, "cc gcc clang");
    return std::ranges::any_of(kLanguages, [&](Language language) {
      return axis.key == StandardKey(language) &&
             ParseStandard(language, name, {}).ok();
    });
  });
}

void ReadEnvs(TomlReader& reader, const TomlValue* value, RootSettings& root) {
  const TomlValue& table = reader.Table(value);
  if (table.items.empty()) return;
  EnvTables envs{.where = reader.At(table)};
  if (table.items.size() > kMostEnvs) {
    FailEnv(reader, Cat("there are over ", kMostEnvs, " environments"),
            envs.where, "let a matrix generate the ones that are alike");
    return;
  }
  if (const auto clash = root.profiles.find(kEnvsDirectory);
      clash != root.profiles.end()) {
    FailEnv(reader,
            Cat("the profile `", kEnvsDirectory,
                "` would share its directory with the environments"),
            clash->second.where, "rename the profile");
  }
  for (const TomlValue* item : table.ItemsInFileOrder()) {
    ReadEnv(reader, *item, root.profiles, envs);
  }
  CheckExtends(reader, envs);
  root.envs = std::make_shared<const EnvTables>(std::move(envs));
}

}  // namespace cabin
