#include "server/packages/index/index_files.h"

#include <algorithm>

#include "common/confined_path.h"
#include "common/strings.h"
#include "server/packages/index/index_limits.h"
#include "server/packages/index/json_reader.h"
#include "server/project/features/choice.h"
#include "server/project/manifest/names.h"

namespace cabin {
namespace {

using Json = JsonReader::Json;

// A name that is under several conditions has a list of entries.
std::vector<const Json*> EntriesIn(const Json& item) {
  if (!item.is_array() || item.empty()) return {&item};
  std::vector<const Json*> entries;
  entries.reserve(item.size());
  for (const Json& entry : item) entries.push_back(&entry);
  return entries;
}

class ReleaseReader {
 public:
  ReleaseReader(JsonReader& reader, ArchiveLocator locate)
      : reader_(reader), locate_(locate) {}

  Release Read(const std::string& version, const Json& object) {
    Release release;
    reader_.Enter(Cat("version `", version, "`"));
    if (std::optional<Version> parsed = Version::Parse(version)) {
      release.version = *std::move(parsed);
    } else {
      reader_.Fail("it is not valid SemVer");
    }
    reader_.CheckKeys(
        object,
        {"dependencies", "yanked", "checksum", "source", "features",
         "dev-dependencies", "system-dependencies", "profiles", "toolchain",
         "build", "compiler_wrapper", "language", "standards"});
    release.dependencies = Dependencies(object, DependencyKind::kNormal);
    // These are of no use to a dependent, so they are only checked.
    Dependencies(object, DependencyKind::kDev);
    for (const Json& item : reader_.Object(object, "system-dependencies")) {
      for (const Json* entry : EntriesIn(item)) {
        reader_.CheckKeys(*entry, {"version", "dependency_kind", "target"});
      }
    }
    release.yanked = reader_.Boolean(object, "yanked").value_or(false);
    release.checksum = reader_.String(object, "checksum").value_or("");
    if (const Json* source = JsonReader::Find(object, "source")) {
      release.archive = Archive(*source);
    }
    if (const Json* features = JsonReader::Find(object, "features")) {
      release.features = Features(*features);
    }
    release.demands = Demands(reader_.Object(object, "standards"));
    if (const Json* toolchain = JsonReader::Find(object, "toolchain")) {
      release.requirements = ToolRequirements(*toolchain);
    }
    return release;
  }

 private:
  std::vector<IndexDependency> Dependencies(const Json& release,
                                            DependencyKind kind) {
    const Json& table = reader_.Object(release, DependencyTableName(kind));
    std::vector<IndexDependency> dependencies;
    dependencies.reserve(table.size());
    for (auto item = table.begin(); item != table.end(); ++item) {
      for (const Json* entry : EntriesIn(*item)) {
        dependencies.push_back(OneDependency(item.key(), *entry));
      }
    }
    return dependencies;
  }

  IndexDependency OneDependency(const std::string& name, const Json& value) {
    // The name becomes a part of a path or a URL.
    if (!IsPackageName(name)) {
      reader_.Fail(Cat("`", name, "` is not a package name"));
    }
    IndexDependency dependency = {.name = name};
    if (value.is_string()) {
      dependency.requirement = Requirement(name, value.get<std::string>());
      return dependency;
    }
    reader_.CheckKeys(value, {"version", "optional", "features",
                              "default-features", "target"});
    dependency.requirement =
        Requirement(name, reader_.String(value, "version").value_or(""));
    dependency.features = reader_.Strings(value, "features");
    dependency.default_features =
        reader_.Boolean(value, "default-features").value_or(true);
    dependency.optional = reader_.Boolean(value, "optional").value_or(false);
    if (const auto target = reader_.String(value, "target")) {
      dependency.condition = Condition(name, *target);
    }
    return dependency;
  }

  VersionReq Requirement(const std::string& name, const std::string& text) {
    absl::StatusOr<VersionReq> requirement = VersionReq::Parse(text);
    if (requirement.ok()) return *std::move(requirement);
    reader_.Fail(
        Cat("dependency `", name, "` has invalid requirement `", text, "`"));
    return {};
  }

  std::optional<Cfg> Condition(const std::string& name,
                               const std::string& text) {
    absl::StatusOr<Cfg> condition =
        Cfg::Parse(Cfg::IsCondition(text) ? text : Cat("cfg(", text, ")"));
    if (!condition.ok()) {
      reader_.Fail(Cat("the `target` of `", name,
                       "`: ", DiagnosticOf(condition.status()).message));
      return std::nullopt;
    }
    if (const auto key = condition->FirstBuildKey()) {
      reader_.Fail(Cat("dependency `", name, "` tests `", *key,
                       "`, but none may be feature- or compiler-conditioned"));
    }
    return *std::move(condition);
  }

  std::string Archive(const Json& source) {
    reader_.CheckKeys(source, {"type", "path", "format"});
    const auto expect = [&](std::string_view key, std::string_view only) {
      const std::string value = reader_.String(source, key).value_or("");
      if (value == only) return;
      reader_.Fail(Cat("unsupported source ", key, " `", value, "`"),
                   Cat("the only one is `", only, "`"));
    };
    expect("type", "archive");
    expect("format", "tar.gz");
    const std::string path = reader_.String(source, "path").value_or("");
    if (path.empty()) reader_.Fail("missing `source.path`");
    absl::StatusOr<std::string> archive = locate_(path);
    if (archive.ok()) return *std::move(archive);
    const Diagnostic error = DiagnosticOf(archive.status());
    reader_.Fail(error.message, error.help);
    return "";
  }

  // An index may hold anything here, so what is not understood is passed over.
  // The manifest in the archive has the last word.
  static FeatureTable Features(const Json& object) {
    FeatureTable table;
    const auto add = [&](std::string_view feature, const Json& items) {
      std::vector<FeatureEntry>& entries = table[std::string(feature)];
      for (const Json& item : items) {
        if (!item.is_string()) continue;
        if (auto entry = FeatureEntry::Parse(item.get<std::string>())) {
          entries.push_back(*std::move(entry));
        }
      }
    };
    if (const Json* defaults = JsonReader::Find(object, kDefaultFeature)) {
      add(kDefaultFeature, *defaults);
    }
    if (const Json* named = JsonReader::Find(object, "features")) {
      for (const auto& item : named->items()) add(item.key(), item.value());
    }
    const Json* groups = JsonReader::Find(object, "exclusive");
    if (groups == nullptr) return table;
    for (const auto& group : groups->items()) {
      const Json* options = JsonReader::Find(group.value(), "options");
      const Json* fallback = JsonReader::Find(group.value(), "default");
      if (options == nullptr || fallback == nullptr) continue;
      for (const auto& option : options->items()) {
        const auto choice = Choice::Parse(Cat(group.key(), '=', option.key()));
        if (!choice) continue;
        add(choice->ToString(), option.value());
        if (*fallback == choice->option) SetDefaultChoice(*choice, table);
      }
    }
    return table;
  }

  // The same goes for these.
  static std::shared_ptr<const Requirements> ToolRequirements(
      const Json& toolchain) {
    const auto versions_in = [](const Json* text) -> std::optional<VersionReq> {
      if (text == nullptr || !text->is_string()) return std::nullopt;
      const auto versions = VersionReq::Parse(text->get<std::string>());
      return versions.ok() ? std::optional(*versions) : std::nullopt;
    };
    Requirements requirements;
    if (auto cabin =
            versions_in(JsonReader::Find(toolchain, "requires-cabin"))) {
      requirements.cabin = {*std::move(cabin)};
    }
    const Json* compilers = JsonReader::Find(toolchain, "requires-compiler");
    if (compilers != nullptr && compilers->is_object()) {
      CompilerVersions allowed;
      for (const auto& item : compilers->items()) {
        allowed[item.key()] = versions_in(&item.value()).value_or(VersionReq());
      }
      requirements.compiler = {std::move(allowed)};
    }
    if (!requirements.cabin && !requirements.compiler) return nullptr;
    return std::make_shared<const Requirements>(std::move(requirements));
  }

  PerLanguage<Demand> Demands(const Json& standards) {
    PerLanguage<Demand> strictest;
    reader_.CheckKeys(standards, {"targets"});
    for (const Json& target : reader_.Object(standards, "targets")) {
      reader_.CheckKeys(target, {"header-only", "gnu-extensions", "interface"});
      const Json& interface = reader_.Object(target, "interface");
      reader_.CheckKeys(interface, {"c", "c++"});
      for (const Language language : kLanguages) {
        if (const Json* cell = JsonReader::Find(
                interface, language == Language::kC ? "c" : "c++")) {
          strictest[language] =
              std::max(strictest[language], DemandIn(*cell, language));
        }
      }
    }
    return strictest;
  }

  Demand DemandIn(const Json& cell, Language language) {
    if (cell == "none") return {.kind = Demand::Kind::kDeclaredUnfit};
    reader_.CheckKeys(cell, {"min", "max"});
    if (JsonReader::Find(cell, "max") != nullptr) {
      reader_.Fail("a standard's `max` is reserved for a future version");
    }
    const absl::StatusOr<Standard> minimum =
        ParseStandard(language, reader_.String(cell, "min").value_or(""), {});
    if (minimum.ok()) return {Demand::Kind::kMinimum, *minimum};
    reader_.Fail(DiagnosticOf(minimum.status()).message);
    return {};
  }

  JsonReader& reader_;
  ArchiveLocator locate_;
};

void ReadDirectory(JsonReader& reader, std::string_view key,
                   std::string& directory) {
  directory = reader.String(reader.document(), key).value_or(directory);
  if (directory.empty() || !IsConfinedPath(directory)) {
    reader.Fail(Cat("`", key, "` must be a relative directory without `..`"));
  }
}

}  // namespace

absl::StatusOr<RegistryLayout> ParseRegistryConfig(std::string_view error_code,
                                                   const std::string& origin,
                                                   std::string_view bytes) {
  CABIN_RETURN_IF_ERROR(CheckIndexLimits(origin, bytes));
  JsonReader reader({error_code, "invalid file registry"}, origin, bytes);
  reader.CheckSchema();
  reader.CheckKeys(reader.document(),
                   {"schema", "kind", "packages", "artifacts"});
  if (reader.String(reader.document(), "kind") != "file-registry") {
    reader.Fail("`kind` must be `file-registry`");
  }
  RegistryLayout layout;
  ReadDirectory(reader, "packages", layout.packages);
  ReadDirectory(reader, "artifacts", layout.artifacts);
  CABIN_RETURN_IF_ERROR(reader.status());
  return layout;
}

absl::StatusOr<IndexEntry> ParseIndexEntry(const IndexFormat& format,
                                           const std::string& name,
                                           const std::string& origin,
                                           std::string bytes,
                                           ArchiveLocator locate) {
  CABIN_RETURN_IF_ERROR(CheckIndexLimits(origin, bytes));
  JsonReader reader(format, origin, bytes);
  const Json& document = reader.document();
  reader.CheckSchema();
  reader.CheckKeys(document, {"schema", "name", "versions"});
  if (const auto declared = reader.String(document, "name"); declared != name) {
    reader.Fail(Cat("it declares the package `", declared.value_or(""),
                    "`, but the filename stem is `", name, "`"));
  }
  IndexEntry entry = {.name = name, .origin = origin, .json = std::move(bytes)};
  const Json& versions = reader.Object(document, "versions");
  entry.releases.reserve(versions.size());
  for (auto item = versions.begin(); item != versions.end(); ++item) {
    entry.releases.push_back(
        ReleaseReader(reader, locate).Read(item.key(), *item));
  }
  // Stable, so that versions which differ only after "+" keep one order.
  std::ranges::stable_sort(entry.releases, {}, &Release::version);
  CABIN_RETURN_IF_ERROR(reader.status());
  return entry;
}

}  // namespace cabin
