#include "server/packages/publish/release_json.h"

#include <nlohmann/json.hpp>

#include "common/strings.h"
#include "server/packages/sources/checksum.h"
#include "server/project/config/wrapper_off.h"
#include "server/project/envs/requirements.h"
#include "server/project/features/choice.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

using Json = nlohmann::ordered_json;

void SetUnlessEmpty(Json& object, std::string_view key, Json value) {
  if (!value.empty()) object[std::string(key)] = std::move(value);
}

void SetCondition(Json& object, const char* key,
                  const std::optional<Cfg>& condition) {
  if (condition) object[key] = condition->ToString();
}

Json DependencyJson(const Dependency& entry) {
  Json json = {{"version",
                std::get<RegistrySource>(entry.source).requirement.ToString()}};
  if (entry.optional) json["optional"] = true;
  SetUnlessEmpty(json, "features", entry.features);
  if (!entry.default_features) json["default-features"] = false;
  SetCondition(json, "target", entry.condition);
  return json.size() == 1 ? json["version"] : json;
}

// A name that is under several conditions gets a list.
void AddEntry(Json& place, Json entry) {
  if (place.is_null()) {
    place = std::move(entry);
    return;
  }
  if (!place.is_array()) place = Json::array({place});
  place.push_back(std::move(entry));
}

void AddDependencies(Json& json, const PackageManifest& package) {
  json["dependencies"] = Json::object();
  for (const Dependency& entry : package.dependencies) {
    AddEntry(json[std::string(DependencyTableName(entry.kind))][entry.name],
             DependencyJson(entry));
  }
  for (const SystemDependency& entry : package.system_dependencies) {
    Json item;
    item["version"] = entry.requirement;
    item["dependency_kind"] =
        entry.kind == DependencyKind::kDev ? "dev" : "normal";
    SetCondition(item, "target", entry.condition);
    AddEntry(json["system-dependencies"][entry.name], std::move(item));
  }
}

Json EntriesJson(const std::vector<FeatureEntry>& entries) {
  Json list = Json::array();
  for (const FeatureEntry& entry : entries) list.push_back(entry.ToString());
  return list;
}

Json GroupsJson(const FeatureTable& features) {
  Json json;
  for (const ExclusiveGroup& group : ExclusiveGroups(features)) {
    json[group.name]["default"] = group.default_option;
    for (const std::string& option : group.options) {
      json[group.name]["options"][option] =
          EntriesJson(features.at(Choice{group.name, option}.ToString()));
    }
  }
  return json;
}

Json FeaturesJson(const FeatureTable& features) {
  Json defaults;
  Json others;
  for (const auto& [name, entries] : features) {
    if (IsChoice(name)) continue;
    (name == kDefaultFeature ? defaults : others[name]) = EntriesJson(entries);
  }
  Json json;
  SetUnlessEmpty(json, "default", defaults);
  SetUnlessEmpty(json, "features", others);
  SetUnlessEmpty(json, "exclusive", GroupsJson(features));
  return json;
}

Json WithFlags(Json json, const Flags& flags) {
  SetUnlessEmpty(json, "defines", flags.defines);
  SetUnlessEmpty(json, "include-dirs", flags.include_dirs);
  SetUnlessEmpty(json, "cflags", flags.cflags);
  SetUnlessEmpty(json, "cxxflags", flags.cxxflags);
  SetUnlessEmpty(json, "ldflags", flags.ldflags);
  SetUnlessEmpty(json, "link-libs", flags.link_libs);
  return json;
}

Json ProfilesJson(const ProfileDefinitions& profiles) {
  Json json;
  for (const auto& [name, profile] : profiles) {
    Json& item = json[name];
    item["name"] = name;
    if (profile.inherits) item["inherits"] = profile.inherits->value;
    if (profile.debug) item["debug"] = *profile.debug;
    if (profile.opt_level) {
      item["opt-level"] = Cat(static_cast<char>(*profile.opt_level));
    }
    if (profile.assertions) item["assertions"] = *profile.assertions;
    SetUnlessEmpty(item, "build", WithFlags(Json(), profile.flags));
  }
  return json;
}

Json ToolchainJson(const std::vector<ToolTable>& tables) {
  Json general;
  Json conditional;
  for (const auto& [condition, tools] : tables) {
    Json& item = condition ? conditional.emplace_back() : general;
    SetCondition(item, "condition", condition);
    if (tools.cc) item["cc"] = tools.cc->value;
    if (tools.cxx) item["cxx"] = tools.cxx->value;
    if (tools.ar) item["ar"] = tools.ar->value;
  }
  Json json;
  SetUnlessEmpty(json, "general", general);
  SetUnlessEmpty(json, "conditional", conditional);
  return json;
}

// They go under `toolchain`, since older readers refuse a new key of a release,
// but take anything there.
Json WithRequirements(Json toolchain, const PackageManifest& package) {
  if (!package.requirements) return toolchain;
  if (const auto& cabin = package.requirements->cabin) {
    toolchain["requires-cabin"] = cabin->value.ToString();
  }
  if (const auto& compilers = package.requirements->compiler) {
    for (const auto& [family, versions] : compilers->value) {
      toolchain["requires-compiler"][family] = versions.ToString();
    }
  }
  return toolchain;
}

Json BuildJson(const PackageManifest& package) {
  Json json;
  SetUnlessEmpty(json, "general", WithFlags(Json(), package.flags));
  for (const ConditionalFlags& table : package.conditional_flags) {
    Json item = {{"condition", table.condition.ToString()}};
    if (table.profile) item["profile"] = *table.profile;
    json["conditional"].push_back(WithFlags(item, table.flags));
  }
  return json;
}

Json WrapperJson(const std::vector<WrapperSetting>& settings) {
  for (const auto& [condition, program] : settings) {
    if (condition) continue;
    if (IsWrapperOff(program.value)) return {{"kind", "disabled"}};
    return {{"kind", "use"}, {"wrapper", program.value}};
  }
  return nullptr;
}

Json LanguageJson(const StandardDeclarations& standards) {
  const auto key = [](std::string_view toml) {
    return ReplaceAll(toml, "-", "_");
  };
  Json json;
  for (const Language language : kLanguages) {
    if (const auto& own = standards.compile[language]) {
      json[key(StandardKey(language))] = StandardName(own->standard);
    }
  }
  for (const Language language : kLanguages) {
    if (const auto& interface = standards.interface[language]) {
      json[key(InterfaceStandardKey(language))] =
          interface->minimum ? Json{{"min", StandardName(*interface->minimum)},
                                    {"max", nullptr}}
                             : Json("none");
    }
  }
  if (standards.gnu_extensions)
    json["gnu_extensions"] = *standards.gnu_extensions;
  return json;
}

Json DemandJson(const Demand& demand) {
  if (demand.kind == Demand::Kind::kNothing) return nullptr;
  if (demand.kind != Demand::Kind::kMinimum) return "none";
  return {{"min", StandardName(demand.minimum)}};
}

Json StandardsJson(const PackageManifest& package) {
  Json json;
  for (const Target& target : package.targets) {
    if (!IsLibrary(target.kind)) continue;
    Json row = Json::object();
    if (target.kind == TargetKind::kHeaderOnly) row["header-only"] = true;
    if (UsesGnuExtensions(package, target)) row["gnu-extensions"] = true;
    Json interface;
    for (const Language language : kLanguages) {
      SetUnlessEmpty(interface, Lowercase(LanguageName(language)),
                     DemandJson(OwnDemand(package, target, language)));
    }
    SetUnlessEmpty(row, "interface", interface);
    json["targets"][target.name] = row;
  }
  return json;
}

void AddSettings(Json& json, const Publishable& publishable) {
  const PackageManifest& package = *publishable.package;
  const RootSettings& root = publishable.file->root_settings;
  SetUnlessEmpty(json, "features", FeaturesJson(package.features));
  SetUnlessEmpty(json, "profiles", ProfilesJson(root.profiles));
  SetUnlessEmpty(json, "toolchain",
                 WithRequirements(ToolchainJson(root.toolchains), package));
  SetUnlessEmpty(json, "build", BuildJson(package));
  SetUnlessEmpty(json, "compiler_wrapper", WrapperJson(root.compiler_wrappers));
  SetUnlessEmpty(json, "language", LanguageJson(package.standards));
  SetUnlessEmpty(json, "standards", StandardsJson(package));
}

void AddArchive(Json& json, const Digest& checksum,
                const std::string& source_path) {
  json["yanked"] = false;
  json["checksum"] = ChecksumText(checksum);
  json["source"] = {
      {"type", "archive"}, {"path", source_path}, {"format", "tar.gz"}};
}

}  // namespace

std::string ReleaseJson(const Publishable& publishable, const Digest& checksum,
                        const std::string& source_path) {
  Json json;
  AddDependencies(json, *publishable.package);
  AddArchive(json, checksum, source_path);
  AddSettings(json, publishable);
  return json.dump();
}

std::string PackageMetadataJson(const Publishable& publishable,
                                const Digest& checksum,
                                const std::string& source_path) {
  const PackageManifest& package = *publishable.package;
  Json json = {{"schema", 1},
               {"name", package.name},
               {"version", package.version.ToString()}};
  AddDependencies(json, package);
  AddSettings(json, publishable);
  AddArchive(json, checksum, source_path);
  return json.dump(2) + '\n';
}

}  // namespace cabin
