#include "client/query/package_json.h"

#include "client/query/model_output.h"

namespace cabin {
namespace {

void WriteNameAndKind(JsonWriter& json, const v1::DependencyInfo& dependency) {
  json.Key("name").String(dependency.name());
  json.Key("dependency_kind").String(dependency.dev() ? "dev" : "normal");
}

void WriteCondition(JsonWriter& json, const v1::DependencyInfo& dependency) {
  json.OptionalString("target", dependency.condition());
  json.Key("active").Bool(dependency.active());
}

void WriteDependency(JsonWriter& json, const v1::DependencyInfo& dependency) {
  json.Object();
  WriteNameAndKind(json, dependency);
  json.OptionalTrue("optional", dependency.optional());
  json.OptionalStrings("features", dependency.features());
  json.OptionalStrings("choices", dependency.choices());
  if (dependency.no_default_features())
    json.Key("default_features").Bool(false);
  WriteCondition(json, dependency);
  if (dependency.has_path()) {
    json.Key("kind").String("path");
    json.Key("path").String(dependency.path());
  } else if (dependency.has_registry_requirement()) {
    json.Key("kind").String("version");
    json.Key("requirement").String(dependency.registry_requirement());
  } else if (dependency.has_git()) {
    json.Key("kind").String("git");
    WriteGitKeys(json, dependency.git());
  } else {
    json.Key("kind").String("port");
    WritePortOrigin(json.Key("origin"), dependency.name(),
                    dependency.port_directory());
  }
  json.End();
}

void WriteSystemDependency(JsonWriter& json,
                           const v1::DependencyInfo& dependency) {
  json.Object();
  WriteNameAndKind(json, dependency);
  json.Key("version").String(dependency.system_requirement());
  WriteCondition(json, dependency);
  json.End();
}

void WriteReference(JsonWriter& json, const v1::TargetInfo::Reference& dep) {
  if (!dep.is_public()) {
    json.String(dep.name());
    return;
  }
  json.Object();
  json.Key("name").String(dep.name());
  json.Key("public").Bool(true);
  json.End();
}

void WriteDeclaredStandards(JsonWriter& json, const v1::Standards& standards) {
  json.Object();
  json.OptionalString("c_standard", standards.c().standard());
  json.OptionalString("cxx_standard", standards.cxx().standard());
  if (standards.has_interface_c()) {
    WriteInterfaceRequirement(json.Key("interface_c_standard"),
                              standards.interface_c().standard());
  }
  if (standards.has_interface_cxx()) {
    WriteInterfaceRequirement(json.Key("interface_cxx_standard"),
                              standards.interface_cxx().standard());
  }
  if (standards.has_gnu_extensions()) {
    json.Key("gnu_extensions").Bool(standards.gnu_extensions());
  }
  json.End();
}

void WriteTarget(JsonWriter& json, const v1::TargetInfo& target) {
  json.Object();
  json.Key("name").String(target.name());
  json.Key("kind").String(TargetKindLabel(target.kind()));
  json.Key("sources").Strings(target.sources());
  json.OptionalStrings("source_files", target.source_files());
  json.OptionalStrings("steps", target.steps());
  json.Key("include_dirs").Strings(target.include_dirs());
  json.Key("defines").Strings(target.defines());
  json.OptionalStrings("private_include_dirs", target.private_include_dirs());
  json.OptionalStrings("public_defines", target.public_defines());
  if (target.shared()) json.Key("linkage").String("shared");
  json.OptionalString("precompiled_header", target.precompiled_header());
  json.Key("deps").Items(target.deps(), WriteReference);
  json.OptionalStrings("required_features", target.required_features());
  if (target.has_declared_standards()) {
    WriteDeclaredStandards(json.Key("language"), target.declared_standards());
  }
  json.End();
}

void WriteStep(JsonWriter& json, const v1::StepInfo& step) {
  json.Object();
  json.Key("name").String(step.name());
  json.Key("tool").String(step.tool());
  json.Key("args").Strings(step.args());
  json.Key("inputs").Strings(step.inputs());
  json.Key("outputs").Strings(step.outputs());
  json.End();
}

void WriteFeatures(JsonWriter& json, const v1::PackageInfo& package) {
  json.Object();
  json.OptionalStrings("default", package.default_features());
  json.Key("features").Object();
  for (const v1::FeatureInfo& feature : package.features()) {
    json.Key(feature.name()).Strings(feature.entries());
  }
  json.End();
  json.End();
}

void WriteGroups(JsonWriter& json, const v1::PackageInfo& package) {
  json.Object();
  for (const v1::ExclusiveGroupInfo& group : package.exclusive_features()) {
    json.Key(group.name()).Object();
    json.Key("default").String(group.default_option());
    json.Key("options").Object();
    for (const v1::FeatureInfo& option : group.options()) {
      json.Key(option.name()).Strings(option.entries());
    }
    json.End();
    json.End();
  }
  json.End();
}

}  // namespace

void WritePackage(JsonWriter& json, const v1::PackageInfo& package) {
  json.Object();
  json.Key("name").String(package.name());
  json.Key("version").String(package.version());
  json.Key("manifest_path").String(package.manifest_path());
  json.Key("dependencies").Items(package.dependencies(), WriteDependency);
  if (!package.system_dependencies().empty()) {
    json.Key("system_dependencies")
        .Items(package.system_dependencies(), WriteSystemDependency);
  }
  json.Key("targets").Items(package.targets(), WriteTarget);
  if (!package.steps().empty())
    json.Key("steps").Items(package.steps(), WriteStep);
  json.Key("is_root").Bool(package.is_root());
  json.Key("is_primary").Bool(package.is_member());
  const bool has_features = !package.features().empty();
  if (has_features) WriteFeatures(json.Key("features"), package);
  const bool has_groups = !package.exclusive_features().empty();
  if (has_groups) WriteGroups(json.Key("exclusive_features"), package);
  if (has_features || has_groups || package.declares_language()) {
    WriteConfiguration(json.Key("configuration"), package.configuration());
  }
  WriteVariants(json, package.variants());
  json.End();
}

}  // namespace cabin
