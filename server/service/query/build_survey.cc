#include "server/service/query/build_survey.h"

#include "common/warning.h"
#include "common/wire_text.h"
#include "server/build/toolchain/toolchain.h"
#include "server/project/envs/cell_tools.h"
#include "server/project/standards/effective.h"
#include "server/runtime/crypto/sha256.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/query/describe.h"
#include "server/service/query/describe_config.h"
#include "server/service/query/describe_features.h"

namespace cabin {
namespace {

template <typename T>
std::optional<T> ValueOrWarning(View& view, absl::StatusOr<T> result) {
  if (result.ok()) return *std::move(result);
  view.Report(WarningOf(result.status()));
  return std::nullopt;
}

v1::SettingInfo DescribeName(const Tool& tool) {
  v1::SettingInfo info = DescribeSetting(tool.spec);
  if (tool.spec.provenance == Provenance::kBuiltinDefault) {
    info.set_provenance("default");
  }
  return info;
}

v1::ToolNames DescribeNames(View& view, const Toolchain& toolchain) {
  v1::ToolNames names;
  if (toolchain.cc) *names.mutable_cc() = DescribeName(*toolchain.cc);
  *names.mutable_cxx() = DescribeName(toolchain.cxx);
  *names.mutable_ar() = DescribeName(toolchain.ar);
  if (!toolchain.wrapper) return names;
  if (const std::optional<ToolIdentity> identity =
          ValueOrWarning(view, DetectWrapper(view, *toolchain.wrapper))) {
    v1::ToolNames::Wrapper& wrapper = *names.mutable_compiler_wrapper();
    *wrapper.mutable_spec() = DescribeName(*toolchain.wrapper);
    wrapper.set_kind(toolchain.wrapper->path.filename().native());
    wrapper.set_version(identity->version);
    wrapper.set_version_line(identity->version_line);
  }
  return names;
}

v1::DetectedTool DescribeTool(
    const Tool& tool, const ToolIdentity& identity,
    std::initializer_list<std::pair<const char*, bool>> capabilities) {
  v1::DetectedTool info;
  info.set_path(tool.path.native());
  info.set_kind(std::string(ToolKindName(identity.kind)));
  info.set_version(identity.version);
  info.set_target(identity.target);
  info.set_version_line(identity.version_line);
  for (const auto& [name, supported] : capabilities) {
    v1::DetectedTool::Capability& capability = *info.add_capabilities();
    capability.set_name(name);
    capability.set_supported(supported);
    capability.set_source(supported ? "version" : "assumed-default");
  }
  return info;
}

v1::DetectedTool DescribeCompiler(const Tool& tool,
                                  const ToolIdentity& identity) {
  const bool like_msvc =
      identity.kind == ToolKind::kMsvc || identity.kind == ToolKind::kClangCl;
  const bool like_gcc = !like_msvc && identity.kind != ToolKind::kUnknown;
  return DescribeTool(tool, identity,
                      {{"depfile_mmd_mf", like_gcc},
                       {"external_include_dirs", like_gcc},
                       {"gcc_style_flags", like_gcc},
                       {"msvc_style_flags", like_msvc}});
}

v1::MetadataResult::Detected DescribeDetected(
    const Toolchain& toolchain, const PerTool<ToolIdentity>& identities) {
  v1::MetadataResult::Detected detected;
  if (toolchain.cc) {
    *detected.mutable_cc() = DescribeCompiler(*toolchain.cc, identities.cc);
  }
  *detected.mutable_cxx() = DescribeCompiler(toolchain.cxx, identities.cxx);
  const bool known = identities.ar.kind != ToolKind::kUnknown;
  *detected.mutable_ar() =
      DescribeTool(toolchain.ar, identities.ar,
                   {{"ar_crs", known}, {"static_library_output", known}});
  return detected;
}

v1::FlagLists DescribeBuildFlags(const BuildFlags& flags) {
  const SystemFlags system = SystemCompileFlags(flags.system.libraries);
  v1::FlagLists lists =
      DescribeFlags({.defines = flags.manifest.defines,
                     .include_dirs = flags.manifest.include_dirs,
                     .cflags = flags.CompilerFlags(Language::kC),
                     .cxxflags = flags.CompilerFlags(Language::kCxx),
                     .ldflags = flags.LinkerFlags(flags.system.libraries),
                     .link_libs = flags.manifest.link_libs});
  AddAll(lists.mutable_include_dirs(), system.include_dirs);
  AddAll(lists.mutable_system_include_dirs(), system.system_include_dirs);
  AddAll(lists.mutable_extra_compile_args(), system.others);
  AddAll(lists.mutable_extra_compile_args(), flags.environment.preprocessor);
  return lists;
}

// A library that declares no interface gets its own standard, marked
// undeclared.
StandardDeclarations StandardsInEffect(const PackageManifest& package,
                                       const Target& target) {
  StandardDeclarations standards;
  for (const Language language : kLanguages) {
    standards.interface[language] =
        DeclaredInterface(package, target, language);
    const CompileStandard own = EffectiveStandard(package, target, language);
    if (!own.declared()) continue;
    standards.compile[language] = own;
    if (IsLibrary(target.kind) && !standards.interface[language]) {
      standards.interface[language] =
          InterfaceStandard{.minimum = own.standard};
    }
  }
  if (UsesGnuExtensions(package, target)) standards.gnu_extensions = true;
  return standards;
}

std::string Fingerprint(v1::BuildConfiguration configuration) {
  EncodeStrings(configuration);
  return Digest::Of(configuration.SerializeAsString()).Hex();
}

}  // namespace

absl::StatusOr<BuildSurvey> SurveyBuild(View& view, const Project& project,
                                        const v1::ToolSelection& overrides) {
  CABIN_ASSIGN_OR_RETURN(
      const ToolChoices choices,
      ChooseToolsFor(view, project, ToolOverridesOf(overrides)));
  CABIN_ASSIGN_OR_RETURN(const Toolchain toolchain,
                         FindToolchain(view, choices));
  BuildSurvey survey{.tools = DescribeNames(view, toolchain)};
  const std::optional<PerTool<ToolIdentity>> identities =
      ValueOrWarning(view, DetectTools(view, toolchain));
  survey.identities = identities.value_or(PerTool<ToolIdentity>());
  if (identities) survey.detected = DescribeDetected(toolchain, *identities);
  CABIN_ASSIGN_OR_RETURN(survey.flags,
                         ResolveBuildFlags(view, project, survey.identities));
  return survey;
}

v1::BuildConfiguration DescribeConfiguration(const Project& project,
                                             const BuildSurvey& survey,
                                             PackageId id) {
  const PackageManifest& package = *project.graph.packages[id].manifest;
  v1::BuildConfiguration configuration;
  AddEnabledFeatures(project, id, configuration);
  *configuration.mutable_profile() = DescribeProfile(project.profile);
  *configuration.mutable_tools() = survey.tools;
  *configuration.mutable_flags() = DescribeBuildFlags(survey.flags[id]);
  *configuration.mutable_package_standards() =
      DescribeStandards({.compile = package.standards.compile});
  for (const Target& target : package.targets) {
    auto& entry = *configuration.add_targets();
    entry.set_target(target.name);
    *entry.mutable_standards() =
        DescribeStandards(StandardsInEffect(package, target));
  }
  configuration.set_fingerprint(Fingerprint(configuration));
  return configuration;
}

}  // namespace cabin
