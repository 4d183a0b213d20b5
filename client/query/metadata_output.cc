#include "client/query/model_output.h"
#include "client/query/package_json.h"
#include "client/query/query_output.h"
#include "common/strings.h"

namespace cabin {
namespace {

bool HasAny(const v1::FlagLists& flags) { return flags.ByteSizeLong() > 0; }

void WriteWorkspace(JsonWriter& json, const v1::MetadataResult& metadata) {
  const v1::MetadataResult::Workspace& workspace = metadata.workspace();
  json.ObjectOrNull(metadata.has_workspace(), [&] {
    json.Key("root").String(workspace.root());
    json.Key("members").Strings(workspace.members());
    json.OptionalStrings("default_members", workspace.default_members());
    json.OptionalStrings("excluded_members", workspace.excluded_directories());
    json.Key("selected_packages").Strings(workspace.selected_packages());
  });
}

void WritePlatform(JsonWriter& json, const v1::PlatformInfo& platform) {
  json.Object();
  json.Key("os").String(platform.os());
  json.Key("arch").String(platform.arch());
  json.Key("family").String(platform.family());
  json.Key("env").String(platform.env());
  json.Key("abi").String(platform.abi());
  json.Key("target").String(platform.target());
  json.End();
}

// Keys are spelled as in the manifest.
void WriteDeclaration(JsonWriter& json, const v1::ProfileDeclaration& profile) {
  json.Object();
  json.Key("name").String(profile.name());
  json.OptionalString("inherits", profile.inherits());
  if (profile.has_debug()) json.Key("debug").Bool(profile.debug());
  json.OptionalString("opt-level", profile.opt_level());
  if (profile.has_assertions())
    json.Key("assertions").Bool(profile.assertions());
  if (profile.has_sanitize()) {
    json.Key("sanitize").Strings(profile.sanitize().names());
  }
  json.OptionalString("lto", profile.lto());
  json.OptionalString("linker", profile.linker());
  if (const v1::FlagLists& flags = profile.flags(); HasAny(flags)) {
    json.Key("build").Object();
    json.OptionalStrings("defines", flags.defines());
    json.OptionalStrings("include-dirs", flags.include_dirs());
    json.OptionalStrings("cflags", flags.cflags());
    json.OptionalStrings("cxxflags", flags.cxxflags());
    json.OptionalStrings("ldflags", flags.ldflags());
    json.OptionalStrings("link-libs", flags.link_libs());
    json.End();
  }
  json.End();
}

void WriteProfiles(JsonWriter& json, const v1::MetadataResult& metadata) {
  json.Object();
  WriteProfile(json.Key("selected"), metadata.profile());
  json.Key("available").Strings(metadata.available_profiles());
  if (!metadata.profile_declarations().empty()) {
    json.Key("definitions").Object();
    for (const auto& profile : metadata.profile_declarations()) {
      WriteDeclaration(json.Key(profile.name()), profile);
    }
    json.End();
  }
  json.End();
}

void WriteDetected(JsonWriter& json, const v1::DetectedTool& tool) {
  json.Object();
  json.Key("path").String(tool.path());
  json.Key("identity").Object();
  json.Key("kind").String(tool.kind());
  json.OptionalString("version", tool.version());
  json.OptionalString("target", tool.target());
  json.Key("raw_version_line").String(tool.version_line());
  json.End();
  json.Key("capabilities").Object();
  for (const v1::DetectedTool::Capability& capability : tool.capabilities()) {
    json.Key(capability.name()).Object();
    json.Key("supported").Bool(capability.supported());
    json.Key("source").String(capability.source());
    json.End();
  }
  json.End();
  json.End();
}

void WriteToolchain(JsonWriter& json, const v1::MetadataResult& metadata) {
  const v1::ToolNames& tools = metadata.tools();
  json.Object();
  json.Key("tools").Object();
  ForEachTool(tools, [&](const char* kind, const v1::SettingInfo& name) {
    json.Key(kind).Object();
    json.Key("kind").String(kind);
    json.Key("spec").String(name.value());
    json.Key("source").String(name.provenance());
    json.End();
  });
  json.End();
  json.Key("detected").ObjectOrNull(metadata.has_detected(), [&] {
    const v1::MetadataResult::Detected& detected = metadata.detected();
    WriteDetected(json.Key("cxx"), detected.cxx());
    if (detected.has_cc()) WriteDetected(json.Key("cc"), detected.cc());
    WriteDetected(json.Key("ar"), detected.ar());
  });
  json.Key("compiler_wrapper").ObjectOrNull(tools.has_compiler_wrapper(), [&] {
    const v1::ToolNames::Wrapper& wrapper = tools.compiler_wrapper();
    WriteWrapperName(json, wrapper);
    json.Key("version").StringOrNull(wrapper.version());
    json.Key("raw_version_line").StringOrNull(wrapper.version_line());
  });
  json.Key("build_flags_per_package").Object();
  for (const v1::PackageInfo& package : metadata.packages()) {
    const v1::FlagLists& flags = package.configuration().flags();
    if (HasAny(flags)) WriteFlags(json.Key(package.name()), flags);
  }
  json.End();
  json.End();
}

// Every value that is set has a provenance.
void WriteSetting(JsonWriter& json, std::string_view value_key,
                  const v1::SettingInfo& setting) {
  json.ObjectOrNull(!setting.provenance().empty(), [&] {
    json.Key(value_key).String(setting.value());
    json.Key("value_source").String(setting.provenance());
  });
}

void WriteDirectory(JsonWriter& json, const v1::ConfigInfo::Directory& path) {
  json.ObjectOrNull(!path.provenance().empty(), [&] {
    json.Key("value").String(path.written());
    json.Key("absolute").String(path.absolute());
    json.Key("value_source").String(path.provenance());
  });
}

void WriteConfigFile(JsonWriter& json, const v1::ConfigInfo::File& file) {
  json.Object();
  json.Key("source").String(ReplaceAll(file.provenance(), "-config", ""));
  json.Key("path").String(file.path());
  json.End();
}

void WriteConfig(JsonWriter& json, const v1::ConfigInfo& config) {
  json.Object();
  json.Key("loaded_files").Items(config.files(), WriteConfigFile);
  json.Key("registry").ObjectOrNull(config.has_index(), [&] {
    const v1::IndexLocation& location = config.index().location();
    json.Key("kind").String(location.has_url() ? "url" : "path");
    json.Key("value").String(LocationText(location));
    json.Key("value_source").String(config.index().provenance());
  });
  json.Key("paths").Object();
  WriteDirectory(json.Key("cache_dir"), config.cache_directory());
  WriteDirectory(json.Key("build_dir"), config.build_directory());
  json.End();
  json.Key("build").Object();
  WriteSetting(json.Key("profile"), "name", config.profile());
  json.End();
  WriteSetting(json.Key("resolver"), "incompatible_standards",
               config.incompatible_standards());
  json.Key("toolchain").Object();
  WriteSetting(json.Key("cc"), "spec", config.cc());
  WriteSetting(json.Key("cxx"), "spec", config.cxx());
  WriteSetting(json.Key("ar"), "spec", config.ar());
  json.End();
  WriteSetting(json.Key("compiler_wrapper"), "request",
               config.compiler_wrapper());
  json.End();
}

void WritePatch(JsonWriter& json, const v1::PatchInfo& patch) {
  json.Object();
  json.Key("package").String(patch.package());
  json.Key("version").String(patch.version());
  json.Key("kind").String("path");
  json.Key("path").String(patch.path());
  json.Key("provenance").String(patch.provenance());
  json.End();
}

void WriteReplacement(JsonWriter& json, const v1::SourceReplacement& entry) {
  const auto write = [&](const char* key, const v1::IndexLocation& location) {
    json.Key(key).String(LocationText(location));
    json.Key(Cat(key, "_kind"))
        .String(location.has_url() ? "index-url" : "index-path");
  };
  json.Object();
  write("original", entry.original());
  write("replacement", entry.replacement());
  json.Key("provenance").String(entry.provenance());
  json.End();
}

void WriteLockedPackage(JsonWriter& json,
                        const v1::LockfileInfo::Package& package) {
  json.Object();
  json.Key("name").String(package.name());
  json.Key("version").String(package.version());
  json.Key("source").String(package.has_git() ? "git" : "index");
  if (package.has_git()) WriteGitKeys(json, package.git());
  json.OptionalString("checksum", package.checksum());
  json.Key("dependencies").Strings(package.dependencies());
  json.OptionalString("when", package.when());
  json.Key("envs").Strings(package.envs());
  json.Key("features").Strings(package.features());
  json.Key("choices").Strings(package.choices());
  if (package.scanned())
    json.Key("capabilities").Strings(package.capabilities());
  json.End();
}

void WriteLockfile(JsonWriter& json, const v1::MetadataResult& metadata) {
  const v1::LockfileInfo& lockfile = metadata.lockfile();
  json.ObjectOrNull(metadata.has_lockfile(), [&] {
    json.Key("path").String(lockfile.path());
    json.Key("version").Number(lockfile.version());
    json.Key("packages").Items(lockfile.packages(), WriteLockedPackage);
  });
}

void WritePort(JsonWriter& json, const v1::PortInfo& port) {
  json.Object();
  json.Key("name").String(port.name());
  json.Key("version").String(port.version());
  WritePortOrigin(json.Key("origin"), port.name(), port.recipe_directory());
  json.Key("source_dir").String(port.source_directory());
  json.Key("source").Object();
  json.Key("kind").String("archive");
  json.Key("url").String(port.url());
  json.Key("sha256").String(port.checksum());
  json.OptionalString("strip_prefix", port.strip_prefix());
  json.End();
  json.OptionalString("overlay_manifest", port.overlay_manifest());
  json.End();
}

}  // namespace

std::string MetadataText(const v1::MetadataResult& metadata) {
  std::string text;
  for (const v1::PackageInfo& package : metadata.packages()) {
    const char* role = package.is_member() ? "primary" : "dep";
    Append(text, package.name(), ' ', package.version(), " (",
           package.is_root() ? "root" : role, ")\n");
  }
  return text;
}

void PrintMetadataJson(Terminal& terminal, const v1::MetadataResult& metadata) {
  JsonWriter json(terminal);
  json.Object();
  WriteWorkspace(json.Key("workspace"), metadata);
  json.Key("packages").Items(metadata.packages(), WritePackage);
  WriteLockfile(json.Key("lockfile"), metadata);
  WritePlatform(json.Key("target_platform"), metadata.platform());
  WriteProfiles(json.Key("profiles"), metadata);
  WriteToolchain(json.Key("toolchain"), metadata);
  WriteConfig(json.Key("config"), metadata.config());
  json.Key("patches").Items(metadata.patches(), WritePatch);
  json.Key("source_replacements")
      .Items(metadata.source_replacements(), WriteReplacement);
  json.Key("ports").Items(metadata.ports(), WritePort);
  json.OptionalString("env", metadata.env());
  json.End();
}

}  // namespace cabin
