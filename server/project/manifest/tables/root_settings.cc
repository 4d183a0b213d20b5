#include "common/strings.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/envs.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

constexpr char kInvalidTool[] = "cabin::manifest::invalid_tool";

std::optional<Located<std::string>> ReadTool(TomlReader& reader,
                                             const TomlValue& table,
                                             std::string_view key) {
  return reader.TrimmedString(
      table.Find(key),
      {.code = kInvalidTool,
       .message = Cat("`", key, "` must be a non-empty tool spec"),
       .help = "name a program, or remove the key"});
}

void ReadWrapper(TomlReader& reader, const TomlValue& table,
                 const std::optional<Cfg>& condition, RootSettings& root) {
  if (auto program = reader.TrimmedString(
          table.Find("compiler-wrapper"),
          {.code = kInvalidTool,
           .message = "`compiler-wrapper` must not be empty",
           .help = "name a program such as `ccache`, or write `none`"})) {
    root.compiler_wrappers.push_back({condition, *std::move(program)});
  }
}

}  // namespace

void NoteRootOnly(std::string header, Location where, RootSettings& root) {
  if (!root.first_table) {
    root.first_table = {std::move(header), std::move(where)};
  }
}

void RequirePlatformCondition(TomlReader& reader,
                              const std::optional<Cfg>& condition,
                              const TomlValue& table) {
  if (!condition || table.items.empty()) return;
  if (const std::optional<std::string_view> key = condition->FirstBuildKey()) {
    reader.Fail({.code = "cabin::manifest::invalid_cfg",
                 .message = Cat("the cfg key `", *key,
                                "` may only gate a `.profile` table, not `",
                                table.key, "`"),
                 .where = reader.At(table),
                 .help = "test only the platform here; a feature can enable an "
                         "optional dependency with `dep:NAME`"});
  }
}

void ReadToolchain(TomlReader& reader, const TomlValue* value,
                   const std::optional<Cfg>& condition, RootSettings& root) {
  const TomlValue& table = reader.ClosedTable(value, {"cc", "cxx", "ar"});
  if (table.items.empty()) return;
  RequirePlatformCondition(reader, condition, table);
  root.toolchains.push_back({.condition = condition,
                             .tools = {.cc = ReadTool(reader, table, "cc"),
                                       .cxx = ReadTool(reader, table, "cxx"),
                                       .ar = ReadTool(reader, table, "ar")}});
  NoteRootOnly("[toolchain]", reader.At(table), root);
}

void ReadLegacyWrapper(TomlReader& reader, const TomlValue& parent,
                       const std::optional<Cfg>& condition,
                       RootSettings& root) {
  const TomlValue* cache = reader.Table(parent.Find("profile")).Find("cache");
  if (cache == nullptr || cache->items.empty() || !IsLegacyCacheTable(*cache)) {
    return;
  }
  RequirePlatformCondition(reader, condition, *cache);
  ReadWrapper(reader, reader.ClosedTable(cache, {"compiler-wrapper"}),
              condition, root);
  NoteRootOnly("[profile.cache]", reader.At(*cache), root);
}

void ReadBuild(TomlReader& reader, const TomlValue* value, RootSettings& root) {
  const TomlValue& table =
      reader.ClosedTable(value, {"compiler-wrapper", "absolute-paths"});
  if (table.items.empty()) return;
  ReadWrapper(reader, table, std::nullopt, root);
  root.absolute_paths =
      reader.Boolean(table.Find("absolute-paths")).value_or(false);
  NoteRootOnly("[build]", reader.At(table), root);
}

std::optional<Located<std::string>> ReadPatchPath(TomlReader& reader,
                                                  const TomlValue& item) {
  if (const absl::Status name = CheckPackageName("package", item.key, {});
      !name.ok()) {
    const Diagnostic cause = DiagnosticOf(name);
    reader.Fail({.code = "cabin::patch::invalid_name",
                 .message = Cat("invalid patch package name: ", cause.message),
                 .where = reader.AtKey(item),
                 .help = cause.help});
  }
  const Diagnostic no_source{
      .code = "cabin::patch::missing_source",
      .message = Cat("patch for `", item.key, "` is missing a source"),
      .where = reader.AtKey(item),
      .help = Cat("write `", item.key, " = { path = \"DIRECTORY\" }`")};
  const TomlValue* path = reader.ClosedTable(&item, {"path"}).Find("path");
  if (path == nullptr) reader.Fail(no_source);
  return reader.TrimmedString(path, no_source);
}

void ReadPatches(TomlReader& reader, const TomlValue* value,
                 RootSettings& root) {
  for (const TomlValue& item : reader.Table(value).items) {
    if (auto path = ReadPatchPath(reader, item)) {
      root.patches.emplace(item.key, *std::move(path));
    }
    NoteRootOnly("[patch]", reader.At(*value), root);
  }
}

WorkspaceTable ReadWorkspace(TomlReader& reader, const TomlValue& value) {
  const TomlValue& table = reader.ClosedTable(
      &value, WithStandardKeys({"members", "exclude", "default-members",
                                "dependencies", "dev-dependencies",
                                "requires-cabin", "requires-compiler"}));
  WorkspaceTable workspace{
      .where = reader.At(value),
      .members = reader.LocatedStrings(table.Find("members")),
      .exclude = reader.LocatedStrings(table.Find("exclude")),
      .default_members = reader.LocatedStrings(table.Find("default-members")),
      .standards = ReadStandards(reader, table, StandardSource::kWorkspace),
      .requirements = ReadRequirements(reader, table, "[workspace]")};
  for (const DependencyKind kind :
       {DependencyKind::kNormal, DependencyKind::kDev}) {
    for (const TomlValue& item :
         reader.Table(table.Find(DependencyTableName(kind))).items) {
      reader.Check(
          CheckPackageName("dependency", item.key, reader.AtKey(item)));
      const auto text = reader.String(&item);
      if (!text) continue;
      if (auto requirement =
              reader.Take(VersionReq::Parse(text->value, text->where))) {
        workspace.dependencies[{kind, item.key}] = *std::move(requirement);
      }
    }
  }
  return workspace;
}

}  // namespace cabin
