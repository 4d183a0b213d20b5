#include "server/service/query/describe.h"

#include <algorithm>

#include "server/service/query/describe_features.h"

namespace cabin {
namespace {

v1::TargetInfo::Kind KindOf(TargetKind kind) {
  switch (kind) {
    case TargetKind::kLibrary:
      return v1::TargetInfo::KIND_LIBRARY;
    case TargetKind::kHeaderOnly:
      return v1::TargetInfo::KIND_HEADER_ONLY;
    case TargetKind::kExecutable:
      return v1::TargetInfo::KIND_EXECUTABLE;
    case TargetKind::kTest:
      return v1::TargetInfo::KIND_TEST;
    case TargetKind::kExample:
      break;
  }
  return v1::TargetInfo::KIND_EXAMPLE;
}

const char* SourceLabel(StandardSource source) {
  switch (source) {
    case StandardSource::kWorkspace:
      return "workspace";
    case StandardSource::kPackage:
      return "package";
    case StandardSource::kTarget:
      return "target";
    case StandardSource::kUndeclared:
      break;
  }
  return "compile-standard";
}

const char* SourceLabel(Profile::Source source) {
  if (source == Profile::Source::kCustom) return "custom";
  return source == Profile::Source::kBuiltin ? "builtin" : "builtin-overridden";
}

std::string LevelText(OptLevel level) { return {static_cast<char>(level)}; }

v1::Standards::Value DescribeStandard(std::optional<Standard> standard,
                                      StandardSource source) {
  v1::Standards::Value value;
  value.set_standard(std::string(standard ? StandardName(*standard) : "none"));
  value.set_source(SourceLabel(source));
  return value;
}

v1::DependencyInfo DescribeEntry(const DependencyEntry& entry) {
  v1::DependencyInfo info;
  info.set_name(entry.name);
  info.set_dev(entry.kind == DependencyKind::kDev);
  if (entry.condition) info.set_condition(entry.condition->ToString());
  info.set_active(entry.AppliesToHost());
  return info;
}

v1::DependencyInfo DescribeDependency(const Dependency& dependency,
                                      const Path& directory) {
  v1::DependencyInfo info = DescribeEntry(dependency);
  info.set_optional(dependency.optional);
  AddFeaturesAndChoices(dependency.features, info);
  info.set_no_default_features(!dependency.default_features);
  const DependencySource* source = &dependency.source;
  if (const auto* local = std::get_if<PathSource>(source)) {
    info.set_path(local->path);
  } else if (const auto* registry = std::get_if<RegistrySource>(source)) {
    info.set_registry_requirement(registry->requirement.ToString());
  } else if (const auto* port = std::get_if<BundledPortSource>(source)) {
    info.set_bundled_port_requirement(port->requirement.ToString());
  } else if (const auto* recipe = std::get_if<PortDirectorySource>(source)) {
    info.set_port_directory((directory / recipe->path).native());
  } else if (const auto* git = std::get_if<GitSource>(source)) {
    *info.mutable_git() = DescribeGit({.source = *git});
  }
  return info;
}

void AddDependencies(const PackageManifest& package, v1::PackageInfo& info) {
  for (const Dependency& dependency : package.dependencies) {
    *info.add_dependencies() =
        DescribeDependency(dependency, package.directory);
  }
  for (const SystemDependency& dependency : package.system_dependencies) {
    v1::DependencyInfo& entry = *info.add_system_dependencies();
    entry = DescribeEntry(dependency);
    entry.set_system_requirement(dependency.requirement);
  }
}

}  // namespace

v1::PackageInfo DescribePackage(const Project& project, PackageId id) {
  const Package& package = project.graph.packages[id];
  const PackageManifest& manifest = *package.manifest;
  v1::PackageInfo info;
  info.set_name(manifest.name);
  info.set_version(manifest.version.ToString());
  info.set_manifest_path(manifest.path.native());
  info.set_is_root(manifest.path == project.workspace->root->path);
  info.set_is_member(package.origin == Package::Origin::kMember);
  AddDependencies(manifest, info);
  for (const Target& target : manifest.targets) {
    *info.add_targets() = DescribeTarget(target);
  }
  AddDeclaredFeatures(manifest, info);
  info.set_declares_language(
      !manifest.standards.empty() ||
      std::ranges::any_of(info.targets(),
                          &v1::TargetInfo::has_declared_standards));
  return info;
}

v1::PackageIdentity DescribeIdentity(const PackageGraph& graph, PackageId id) {
  const Package& package = graph.packages[id];
  v1::PackageIdentity identity;
  identity.set_name(package.name());
  identity.set_version(package.manifest->version.ToString());
  identity.set_directory(package.manifest->directory.native());
  switch (package.origin) {
    case Package::Origin::kMember:
      identity.set_origin(v1::PackageIdentity::ORIGIN_WORKSPACE_MEMBER);
      break;
    case Package::Origin::kPath:
      identity.set_origin(v1::PackageIdentity::ORIGIN_LOCAL_PATH);
      break;
    case Package::Origin::kPatch:
      identity.set_origin(v1::PackageIdentity::ORIGIN_PATCHED);
      identity.set_patch_provenance(std::string(
          ProvenanceLabel(graph.patches.at(package.name()).provenance)));
      break;
    case Package::Origin::kRegistry:
      identity.set_origin(v1::PackageIdentity::ORIGIN_REGISTRY);
      identity.set_checksum(package.checksum);
      break;
    case Package::Origin::kPort:
      identity.set_origin(v1::PackageIdentity::ORIGIN_PORT);
      break;
    case Package::Origin::kGit:
      identity.set_origin(v1::PackageIdentity::ORIGIN_GIT);
      identity.set_checksum(package.checksum);
      *identity.mutable_git() = DescribeGit(*package.git);
      break;
  }
  return identity;
}

v1::GitInfo DescribeGit(const GitPin& pin) {
  v1::GitInfo info;
  info.set_url(WithoutToken(pin.source.url));
  info.set_selector(std::string(GitSelectorKey(pin.source.selector)));
  info.set_reference(pin.source.reference);
  info.set_commit(pin.commit);
  return info;
}

v1::TargetInfo DescribeTarget(const Target& target) {
  v1::TargetInfo info;
  info.set_name(target.name);
  info.set_kind(KindOf(target.kind));
  for (const Located<std::string>& source : target.sources) {
    info.add_sources(source.value);
  }
  AddAll(info.mutable_steps(), target.steps);
  AddAll(info.mutable_include_dirs(), target.include_dirs);
  AddAll(info.mutable_defines(), target.defines);
  AddAll(info.mutable_private_include_dirs(), target.private_include_dirs);
  AddAll(info.mutable_public_defines(), target.public_defines);
  info.set_shared(target.linkage == Linkage::kShared);
  if (target.precompiled_header) {
    info.set_precompiled_header(target.precompiled_header->value);
  }
  for (const TargetReference& reference : target.deps) {
    v1::TargetInfo::Reference& dep = *info.add_deps();
    dep.set_name(reference.name);
    dep.set_is_public(reference.is_public);
  }
  AddAll(info.mutable_required_features(), target.required_features);
  if (!target.standards.empty()) {
    *info.mutable_declared_standards() = DescribeStandards(target.standards);
  }
  return info;
}

v1::FeatureInfo DescribeFeature(const PackageManifest& package,
                                std::string_view feature) {
  v1::FeatureInfo info;
  info.set_name(std::string(feature));
  if (const auto found = package.features.find(feature);
      found != package.features.end()) {
    for (const FeatureEntry& entry : found->second) {
      info.add_entries(entry.ToString());
    }
  }
  return info;
}

v1::Standards DescribeStandards(const StandardDeclarations& standards) {
  v1::Standards info;
  if (const auto& c = standards.compile.c) {
    *info.mutable_c() = DescribeStandard(c->standard, c->source);
  }
  if (const auto& cxx = standards.compile.cxx) {
    *info.mutable_cxx() = DescribeStandard(cxx->standard, cxx->source);
  }
  if (const auto& c = standards.interface.c) {
    *info.mutable_interface_c() = DescribeStandard(c->minimum, c->source);
  }
  if (const auto& cxx = standards.interface.cxx) {
    *info.mutable_interface_cxx() = DescribeStandard(cxx->minimum, cxx->source);
  }
  if (standards.gnu_extensions) {
    info.set_gnu_extensions(*standards.gnu_extensions);
  }
  return info;
}

v1::FlagLists DescribeFlags(const Flags& flags) {
  v1::FlagLists lists;
  AddAll(lists.mutable_defines(), flags.defines);
  AddAll(lists.mutable_include_dirs(), flags.include_dirs);
  AddAll(lists.mutable_cflags(), flags.cflags);
  AddAll(lists.mutable_cxxflags(), flags.cxxflags);
  AddAll(lists.mutable_ldflags(), flags.ldflags);
  AddAll(lists.mutable_link_libs(), flags.link_libs);
  return lists;
}

v1::ProfileInfo DescribeProfile(const Profile& profile) {
  v1::ProfileInfo info;
  info.set_name(profile.name);
  info.set_debug(profile.debug);
  info.set_opt_level(LevelText(profile.opt_level));
  info.set_assertions(profile.assertions);
  AddAll(info.mutable_sanitize(), profile.sanitizers);
  if (profile.lto != Lto::kOff) info.set_lto(std::string(LtoName(profile.lto)));
  info.set_linker(profile.linker);
  info.set_source(SourceLabel(profile.source));
  for (const Profile::Layer& layer : profile.chain) {
    info.add_inherits_chain(layer.name);
  }
  return info;
}

v1::ProfileDeclaration DescribeProfileDefinition(
    const std::string& name, const ProfileDefinition& definition) {
  v1::ProfileDeclaration info;
  info.set_name(name);
  if (definition.inherits) info.set_inherits(definition.inherits->value);
  if (definition.debug) info.set_debug(*definition.debug);
  if (definition.opt_level)
    info.set_opt_level(LevelText(*definition.opt_level));
  if (definition.assertions) info.set_assertions(*definition.assertions);
  if (definition.sanitize) {
    AddAll(info.mutable_sanitize()->mutable_names(), *definition.sanitize);
  }
  if (definition.lto) info.set_lto(std::string(LtoName(*definition.lto)));
  if (definition.linker) info.set_linker(*definition.linker);
  *info.mutable_flags() = DescribeFlags(definition.flags);
  return info;
}

}  // namespace cabin
