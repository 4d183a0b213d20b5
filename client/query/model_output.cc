#include "client/query/model_output.h"

#include "common/strings.h"

namespace cabin {
namespace {

using Identity = v1::PackageIdentity;

void WriteStandard(JsonWriter& json, std::string_view key,
                   const v1::Standards::Value& value) {
  if (value.standard().empty()) return;
  json.Key(key).Object();
  if (key.starts_with("interface")) {
    WriteInterfaceRequirement(json.Key("requirement"), value.standard());
  } else {
    json.Key("standard").String(value.standard());
  }
  json.Key("source").String(value.source());
  json.End();
}

void WriteStandardMembers(JsonWriter& json, const v1::Standards& standards) {
  WriteStandard(json, "c", standards.c());
  WriteStandard(json, "cxx", standards.cxx());
  WriteStandard(json, "interface_c", standards.interface_c());
  WriteStandard(json, "interface_cxx", standards.interface_cxx());
  json.OptionalTrue("gnu_extensions", standards.gnu_extensions());
}

void WriteLanguage(JsonWriter& json,
                   const v1::BuildConfiguration& configuration) {
  json.Object();
  WriteStandardMembers(json, configuration.package_standards());
  if (!configuration.targets().empty()) {
    json.Key("targets").Object();
    for (const auto& target : configuration.targets()) {
      json.Key(target.target()).Object();
      WriteStandardMembers(json, target.standards());
      json.End();
    }
    json.End();
  }
  json.End();
}

void WriteToolNames(JsonWriter& json, const v1::ToolNames& tools) {
  json.Object();
  json.Key("tools").Object();
  ForEachTool(tools, [&](const char* kind, const v1::SettingInfo& name) {
    json.Key(kind).String(name.value());
  });
  json.End();
  json.Key("sources").Object();
  ForEachTool(tools, [&](const char* kind, const v1::SettingInfo& name) {
    json.Key(kind).String(name.provenance());
  });
  json.End();
  json.Key("compiler_wrapper").ObjectOrNull(tools.has_compiler_wrapper(), [&] {
    WriteWrapperName(json, tools.compiler_wrapper());
    json.OptionalString("version", tools.compiler_wrapper().version());
  });
  json.End();
}

std::string GitLabel(const v1::GitInfo& git) {
  std::string label = Cat("git, ", git.url());
  if (!git.selector().empty()) {
    Append(label, ", ", git.selector(), ' ', git.reference());
  }
  return Cat(label, ", ", git.commit().substr(0, 12));
}

}  // namespace

std::string NameAndVersion(const Identity& package) {
  return Cat(package.name(), " v", package.version());
}

void WriteGitKeys(JsonWriter& json, const v1::GitInfo& git) {
  json.Key("url").String(git.url());
  if (!git.selector().empty()) json.Key(git.selector()).String(git.reference());
  json.OptionalString("commit", git.commit());
}

std::string OriginLabel(const Identity& package) {
  switch (package.origin()) {
    case Identity::ORIGIN_PATCHED:
      return Cat("patched via ", package.patch_provenance());
    case Identity::ORIGIN_REGISTRY:
      return Cat("registry, ", package.checksum());
    case Identity::ORIGIN_PORT:
      return "port";
    case Identity::ORIGIN_GIT:
      return GitLabel(package.git());
    case Identity::ORIGIN_LOCAL_PATH:
      return "local path";
    default:
      return "workspace";
  }
}

std::string_view TargetKindLabel(v1::TargetInfo::Kind kind) {
  switch (kind) {
    case v1::TargetInfo::KIND_LIBRARY:
      return "library";
    case v1::TargetInfo::KIND_HEADER_ONLY:
      return "header-only";
    case v1::TargetInfo::KIND_EXECUTABLE:
      return "executable";
    case v1::TargetInfo::KIND_TEST:
      return "test";
    case v1::TargetInfo::KIND_EXAMPLE:
      return "example";
    default:
      return "unknown";
  }
}

const std::string& LocationText(const v1::IndexLocation& location) {
  return location.has_url() ? location.url() : location.path();
}

void WriteNameAndVersion(JsonWriter& json, const Identity& package) {
  json.Key("name").String(package.name());
  json.Key("version").String(package.version());
}

void WriteSource(JsonWriter& json, const Identity& package) {
  json.Key("source").Object();
  switch (package.origin()) {
    case Identity::ORIGIN_PATCHED:
      json.Key("kind").String("patched");
      json.Key("path").String(package.directory());
      json.Key("provenance").String(package.patch_provenance());
      break;
    case Identity::ORIGIN_REGISTRY:
      json.Key("kind").String("registry");
      json.Key("checksum").String(package.checksum());
      break;
    case Identity::ORIGIN_PORT:
      json.Key("kind").String("port");
      break;
    case Identity::ORIGIN_GIT:
      json.Key("kind").String("git");
      WriteGitKeys(json, package.git());
      json.Key("checksum").String(package.checksum());
      break;
    case Identity::ORIGIN_LOCAL_PATH:
      json.Key("kind").String("local-path");
      break;
    default:
      json.Key("kind").String("workspace-member");
  }
  json.End();
}

void WritePortOrigin(JsonWriter& json, const std::string& name,
                     const std::string& recipe_directory) {
  json.Object();
  if (recipe_directory.empty()) {
    json.Key("kind").String("builtin");
    json.Key("name").String(name);
  } else {
    json.Key("kind").String("path");
    json.Key("port_dir").String(recipe_directory);
  }
  json.End();
}

void WriteInterfaceRequirement(JsonWriter& json, const std::string& standard) {
  if (standard == "none") {
    json.String(standard);
    return;
  }
  json.Object();
  json.Key("min").String(standard);
  json.Key("max").Null();
  json.End();
}

void WriteFlags(JsonWriter& json, const v1::FlagLists& flags) {
  json.Object();
  json.Key("defines").Strings(flags.defines());
  json.Key("include_dirs").Strings(flags.include_dirs());
  json.Key("system_include_dirs").Strings(flags.system_include_dirs());
  json.Key("extra_compile_args").Strings(flags.extra_compile_args());
  json.Key("cflags").Strings(flags.cflags());
  json.Key("cxxflags").Strings(flags.cxxflags());
  json.Key("ldflags").Strings(flags.ldflags());
  json.Key("link_libs").Strings(flags.link_libs());
  json.End();
}

void WriteProfile(JsonWriter& json, const v1::ProfileInfo& profile) {
  json.Object();
  json.Key("name").String(profile.name());
  json.Key("debug").Bool(profile.debug());
  json.Key("opt_level").String(profile.opt_level());
  json.Key("assertions").Bool(profile.assertions());
  json.OptionalStrings("sanitize", profile.sanitize());
  json.OptionalString("lto", profile.lto());
  json.OptionalString("linker", profile.linker());
  json.Key("source").String(profile.source());
  json.Key("inherits_chain").Strings(profile.inherits_chain());
  json.End();
}

void WriteConfiguration(JsonWriter& json,
                        const v1::BuildConfiguration& configuration) {
  json.Object();
  json.Key("features").Strings(configuration.features());
  json.OptionalStrings("choices", configuration.choices());
  WriteProfile(json.Key("profile"), configuration.profile());
  WriteToolNames(json.Key("toolchain"), configuration.tools());
  WriteFlags(json.Key("build_flags"), configuration.flags());
  WriteLanguage(json.Key("language"), configuration);
  json.Key("fingerprint").String(configuration.fingerprint());
  json.End();
}

void WriteVariants(
    JsonWriter& json,
    const google::protobuf::RepeatedPtrField<v1::VariantInfo>& variants) {
  if (variants.empty()) return;
  json.Key("variants").Array();
  for (const v1::VariantInfo& variant : variants) {
    json.Object();
    json.Key("output_name").String(variant.output_name());
    json.Key("members").Strings(variant.members());
    WriteConfiguration(json.Key("configuration"), variant.configuration());
    json.End();
  }
  json.End();
}

void WriteWrapperName(JsonWriter& json, const v1::ToolNames::Wrapper& wrapper) {
  json.Key("kind").String(wrapper.kind());
  json.Key("spec").String(wrapper.spec().value());
  json.Key("source").String(wrapper.spec().provenance());
}

}  // namespace cabin
