#include "server/project/manifest/parse.h"

#include <algorithm>
#include <ranges>

#include "common/strings.h"
#include "server/project/idle/in_manifest.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/envs.h"
#include "server/project/manifest/tables/steps.h"
#include "server/project/manifest/tables/tables.h"
#include "server/project/standards/effective.h"
#include "server/project/text/toml_limits.h"
#include "server/runtime/allowed_roots.h"
#include "server/runtime/memo/bounded_read.h"

namespace cabin {
namespace {

// A [target.'cfg(..)'] table.
struct ConditionalTable {
  Cfg condition;
  const TomlValue* table;
};

void ReadPackageTable(TomlReader& reader, const TomlValue& value,
                      PackageManifest& package) {
  const TomlValue& table = reader.ClosedTable(
      &value,
      WithStandardKeys({"name", "version", "description", "license", "authors",
                        "homepage", "repository", "gnu-extensions",
                        "requires-cabin", "requires-compiler"}));
  if (const auto name = reader.String(reader.Required(table, "name"))) {
    package.name = name->value;
    package.where = name->where;
    reader.Check(CheckPackageName("package", name->value, name->where));
  }
  if (const auto text = reader.String(reader.Required(table, "version"))) {
    if (const std::optional<Version> version = Version::Parse(text->value)) {
      package.version = *version;
    } else {
      reader.Fail({.code = "cabin::manifest::invalid_version",
                   .message = Cat("invalid version `", text->value, "`"),
                   .where = text->where,
                   .help = "write all three numbers, as in `1.0.0` or "
                           "`1.0.0-rc.1`"});
    }
  }
  const auto text = [&](std::string_view key) {
    return reader.String(table.Find(key))
        .value_or(Located<std::string>())
        .value;
  };
  package.about = {.description = text("description"),
                   .license = text("license"),
                   .authors = reader.Strings(table.Find("authors")),
                   .homepage = text("homepage"),
                   .repository = text("repository")};
  package.standards = ReadStandards(reader, table, StandardSource::kPackage);
  package.requirements =
      ReadRequirements(reader, table, Cat("package `", package.name, '`'));
}

// Whether Cabin 0.17 would refuse the target for want of a standard.
bool LacksStandard(const PackageManifest& package, const Target& target) {
  return IsHeaderOnlyWithoutInterface(package, target) ||
         std::ranges::any_of(kLanguages, [&](Language language) {
           return target.has_sources[language] &&
                  !EffectiveStandard(package, target, language).declared();
         });
}

// `table` is the document or an item of [target].
bool HasLegacySpelling(const TomlValue& table) {
  const TomlValue* type = table.Find("type");
  const TomlValue* profile = table.Find("profile");
  return table.Find("include_dirs") != nullptr ||
         (type != nullptr && type->string == "header_only") ||
         (profile != nullptr &&
          std::ranges::any_of(profile->items, IsLegacyCacheTable));
}

// Conditional tables apply in the order written. Releases before 0.17 applied
// them sorted by key, so a manifest that only those could read keeps that
// order.
std::vector<ConditionalTable> ReadConditions(TomlReader& reader,
                                             const TomlValue& document,
                                             const PackageManifest& package) {
  const TomlValue& targets = reader.Table(document.Find("target"));
  std::vector<const TomlValue*> items = targets.ItemsInFileOrder();
  if (HasLegacySpelling(document) ||
      std::ranges::any_of(targets.items, HasLegacySpelling) ||
      std::ranges::any_of(package.targets, [&](const Target& target) {
        return LacksStandard(package, target);
      })) {
    std::ranges::sort(items, {}, &TomlValue::key);
  }

  std::vector<ConditionalTable> tables;
  for (const TomlValue* item : items) {
    if (!Cfg::IsCondition(item->key)) continue;
    if (auto condition =
            reader.Take(Cfg::Parse(item->key, reader.AtKey(*item)))) {
      tables.push_back(
          {*std::move(condition),
           &reader.ClosedTable(item, {"dependencies", "dev-dependencies",
                                      "toolchain", "profile"})});
    }
  }
  return tables;
}

// The order of the calls is the order of precedence.
void ReadTools(TomlReader& reader, const TomlValue& document,
               const std::vector<ConditionalTable>& conditionals,
               RootSettings& root) {
  for (const auto& [condition, table] : conditionals) {
    ReadToolchain(reader, table->Find("toolchain"), condition, root);
  }
  ReadToolchain(reader, document.Find("toolchain"), std::nullopt, root);

  for (const auto& [condition, table] : std::views::reverse(conditionals)) {
    ReadLegacyWrapper(reader, *table, condition, root);
  }
  ReadBuild(reader, document.Find("build"), root);
  ReadLegacyWrapper(reader, document, std::nullopt, root);
}

void FailWithoutPackage(TomlReader& reader, std::string_view subject,
                        Location where) {
  reader.Fail(
      {.code = "cabin::manifest::missing_package",
       .message = Cat(subject, " neither a [package] nor a [workspace]"),
       .where = std::move(where),
       .help = "add a [package] table with `name` and `version`"});
}

}  // namespace

absl::StatusOr<Manifest> ParseManifest(const Path& path,
                                       std::string_view bytes) {
  CABIN_ASSIGN_OR_RETURN(const TomlValue document,
                         ParseToml(kManifestFormat, path, bytes));
  TomlReader reader(kManifestFormat, path);
  reader.ClosedTable(&document,
                     {"package", "target", "dependencies", "dev-dependencies",
                      "features", "exclusive-features", "profile", "toolchain",
                      "build", "patch", "step", "workspace", "envs"});

  Manifest manifest{.path = path};
  if (const TomlValue* workspace = document.Find("workspace")) {
    manifest.workspace = ReadWorkspace(reader, *workspace);
  }

  PackageManifest package{.path = path, .directory = path.parent_path()};
  const TomlValue* package_table = document.Find("package");
  if (package_table != nullptr) {
    ReadPackageTable(reader, *package_table, package);
    package.features = ReadFeatures(reader, document.Find("features"),
                                    document.Find("exclusive-features"));
    ReadSteps(reader, document.Find("step"), package);
  } else if (!manifest.workspace) {
    FailWithoutPackage(reader, "the manifest has", {.file = path});
  } else if (const TomlValue* steps = document.Find("step")) {
    FailWithoutPackage(reader, "a step has no package: it belongs to",
                       reader.At(*steps));
  }
  for (const TomlValue& item : reader.Table(document.Find("target")).items) {
    if (!reader.status().ok()) return reader.status();
    if (Cfg::IsCondition(item.key)) continue;
    if (package_table == nullptr) {
      FailWithoutPackage(
          reader, Cat("target `", item.key, "` has no package: it belongs to"),
          reader.At(item));
    }
    package.targets.push_back(ReadTarget(reader, item, package));
  }

  RootSettings& root = manifest.root_settings;
  const std::vector<ConditionalTable> conditionals =
      ReadConditions(reader, document, package);
  ReadProfiles(reader, document, std::nullopt, package, root);
  for (const auto& [condition, table] : conditionals) {
    ReadProfiles(reader, *table, condition, package, root);
  }
  ReadTools(reader, document, conditionals, root);
  ReadPatches(reader, document.Find("patch"), root);
  ReadEnvs(reader, document.Find("envs"), root);

  if (package_table != nullptr) {
    ReadDependencies(reader, document, std::nullopt, package);
    for (const auto& [condition, table] : conditionals) {
      ReadDependencies(reader, *table, condition, package);
    }
    SortDependencies(reader, package);
    manifest.package = std::make_shared<PackageManifest>(std::move(package));
  } else if (manifest.workspace &&
             (package.flags != Flags() || !package.conditional_flags.empty())) {
    manifest.workspace->flags = std::make_shared<WorkspaceFlags>(WorkspaceFlags{
        std::move(package.flags), std::move(package.conditional_flags)});
  }
  CABIN_RETURN_IF_ERROR(reader.status());
  manifest.review = ReviewManifest(reader, document, manifest);
  return manifest;
}

absl::StatusOr<Shared<Manifest>> ReadManifest(View& view, const Path& path) {
  return view.Memoize<Manifest>(
      path.native(), [&](View& view) -> absl::StatusOr<Manifest> {
        CABIN_RETURN_IF_ERROR(CheckAllowed(view, path));
        const absl::StatusOr<std::string> bytes =
            ReadAtMost(view, path, kLargestTomlMiB);
        if (bytes.ok()) return ParseManifest(path, *bytes);
        Diagnostic error = DiagnosticOf(bytes.status());
        error.code = "cabin::manifest::unreadable";
        return FailedPrecondition(error);
      });
}

std::optional<Path> ManifestIn(View& view, const Path& directory) {
  const Path path = directory / kManifestName;
  if (view.Kind(path) != FileKind::kFile) return std::nullopt;
  return view.RealPath(path);
}

}  // namespace cabin
