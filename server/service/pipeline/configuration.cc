#include "server/service/pipeline/configuration.h"

#include "server/packages/permissions/denial.h"
#include "server/packages/supply/supplier.h"

namespace cabin {
namespace {

std::optional<std::string> IfSet(bool set, const std::string& value) {
  return set ? std::optional(value) : std::nullopt;
}

Selection::Scope ScopeOf(v1::Selection::Scope scope) {
  switch (scope) {
    case v1::Selection::SCOPE_WORKSPACE:
      return Selection::Scope::kWorkspace;
    case v1::Selection::SCOPE_DEFAULT_MEMBERS:
      return Selection::Scope::kDefaultMembers;
    default:
      return Selection::Scope::kUnspecified;
  }
}

}  // namespace

Selection SelectionOf(const v1::Selection& selection) {
  return {
      .manifest_path = selection.manifest_path(),
      .scope = ScopeOf(selection.scope()),
      .packages = {selection.packages().begin(), selection.packages().end()},
      .excluded_packages = {selection.excluded_packages().begin(),
                            selection.excluded_packages().end()}};
}

ProjectOptions ProjectOptionsOf(const v1::Configuration& configuration) {
  const v1::FeatureSelection& features = configuration.features();
  return {
      .selection = SelectionOf(configuration.selection()),
      .features = {.features = {features.features().begin(),
                                features.features().end()},
                   .all_features = features.all_features(),
                   .no_default_features = features.no_default_features()},
      .profile = IfSet(configuration.has_profile(), configuration.profile()),
      .build_directory = IfSet(configuration.has_build_directory(),
                               configuration.build_directory()),
      .no_patches = configuration.no_patches(),
      .env = IfSet(configuration.has_env(), configuration.env())};
}

SourceOverrides SourceOverridesOf(const v1::SourceSelection& sources) {
  return {.index_path = IfSet(sources.has_index_path(), sources.index_path()),
          .index_url = IfSet(sources.has_index_url(), sources.index_url()),
          .cache_directory =
              IfSet(sources.has_cache_directory(), sources.cache_directory())};
}

ProjectOptions SuppliedOptionsOf(const v1::Configuration& configuration,
                                 SupplyEffort effort) {
  ProjectOptions options = ProjectOptionsOf(configuration);
  options.supplier = WithDefaultDeny(
      MakePackageSupplier(SourceOverridesOf(configuration.sources())));
  options.effort = effort;
  return options;
}

ToolOverrides ToolOverridesOf(const v1::ToolSelection& tools) {
  return {.tools = {.cc = IfSet(tools.has_cc(), tools.cc()),
                    .cxx = IfSet(tools.has_cxx(), tools.cxx()),
                    .ar = IfSet(tools.has_ar(), tools.ar())},
          .compiler_wrapper =
              IfSet(tools.has_compiler_wrapper(), tools.compiler_wrapper())};
}

}  // namespace cabin
