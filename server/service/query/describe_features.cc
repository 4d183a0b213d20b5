#include "server/service/query/describe_features.h"

#include <algorithm>
#include <map>
#include <utility>

#include "server/project/features/variants.h"
#include "server/project/query/dependents.h"
#include "server/service/query/describe.h"

namespace cabin {
namespace {

bool IsDefault(const PackageManifest& package, const std::string& feature) {
  const std::optional<Choice> choice = Choice::Parse(feature);
  const v1::FeatureInfo defaults =
      DescribeFeature(package, choice ? DefaultRowOf(choice->group)
                                      : std::string(kDefaultFeature));
  return std::ranges::count(defaults.entries(), feature) > 0;
}

}  // namespace

void AddDeclaredFeatures(const PackageManifest& package,
                         v1::PackageInfo& info) {
  for (const auto& [name, entries] : package.features) {
    v1::FeatureInfo feature = DescribeFeature(package, name);
    if (name == kDefaultFeature) {
      *info.mutable_default_features() = feature.entries();
    } else if (!IsChoice(name)) {
      *info.add_features() = std::move(feature);
    }
  }
  for (const ExclusiveGroup& group : ExclusiveGroups(package.features)) {
    v1::ExclusiveGroupInfo& described = *info.add_exclusive_features();
    described.set_name(group.name);
    described.set_default_option(group.default_option);
    for (const std::string& name : group.options) {
      v1::FeatureInfo& option = *described.add_options();
      option = DescribeFeature(package, Choice{group.name, name}.ToString());
      option.set_name(name);
    }
  }
}

std::vector<PackageId> FormsInUse(const PackageGraph& graph, PackageId plain) {
  std::vector<PackageId> forms = FormsOf(graph, plain);
  if (forms.size() == 1) return forms;
  const std::vector<PackageId> needed = graph.SelectedClosure();
  std::erase_if(forms, [&](PackageId id) {
    return !std::ranges::binary_search(needed, id);
  });
  return forms.empty() ? std::vector{plain} : forms;
}

v1::VariantInfo DescribeVariant(const Project& project,
                                const BuildSurvey& survey, PackageId id) {
  const PackageGraph& graph = project.graph;
  v1::VariantInfo info;
  info.set_output_name(graph.packages[id].OutputName());
  for (const PackageId member : SelectedThatReach(graph, id)) {
    info.add_members(graph.packages[member].name());
  }
  *info.mutable_configuration() = DescribeConfiguration(project, survey, id);
  return info;
}

v1::ExplainResult::Feature DescribeFeatureUse(const Project& project,
                                              PackageId plain,
                                              const std::string& feature) {
  const PackageGraph& graph = project.graph;
  std::map<std::string, bool> enabled_by_member;
  for (const PackageId form : FormsOf(graph, plain)) {
    for (const PackageId member : SelectedThatReach(graph, form)) {
      enabled_by_member[graph.packages[member].name()] =
          project.features[form].features.contains(feature);
    }
  }

  const PackageManifest& package = *graph.packages[plain].manifest;
  v1::ExplainResult::Feature answer;
  answer.set_package(package.name);
  *answer.mutable_feature() = DescribeFeature(package, feature);
  answer.set_is_default(IsDefault(package, feature));
  for (const auto& [member, enabled] : enabled_by_member) {
    *(enabled ? answer.add_enabled_for() : answer.add_disabled_for()) = member;
  }
  return answer;
}

}  // namespace cabin
