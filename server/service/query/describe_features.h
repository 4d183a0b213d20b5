// Features, choices and the forms of packages, for the API. Each `project` is
// one from SplitByMember, and each `plain` a package without a variant.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "cabin/v1/query.pb.h"
#include "server/project/features/choice.h"
#include "server/project/project.h"
#include "server/service/query/build_survey.h"

namespace cabin {

// Adds each of `features` to `features` or `choices` of `message`.
template <typename Range, typename Message>
void AddFeaturesAndChoices(const Range& features, Message& message) {
  for (const std::string& feature : features) {
    *(IsChoice(feature) ? message.add_choices() : message.add_features()) =
        feature;
  }
}

template <typename Message>
void AddEnabledFeatures(const Project& project, PackageId id,
                        Message& message) {
  FeatureSet enabled = project.features[id].features;
  enabled.erase(std::string(kDefaultFeature));
  AddFeaturesAndChoices(enabled, message);
}

// Sets all that [features] and [exclusive-features] say.
void AddDeclaredFeatures(const PackageManifest& package, v1::PackageInfo& info);

// Those that the selected members need; or else the plain one.
std::vector<PackageId> FormsInUse(const PackageGraph& graph, PackageId plain);

v1::VariantInfo DescribeVariant(const Project& project,
                                const BuildSurvey& survey, PackageId id);

// Sets `variants` of `message`, and its `configuration` to the form with the
// most features, which is nearest to the union that Cabin 0.17 shows there.
template <typename Message>
void AddConfigurations(const Project& project, const BuildSurvey& survey,
                       PackageId plain, Message& message) {
  const std::vector<PackageId> forms = FormsInUse(project.graph, plain);
  const PackageId fullest = std::ranges::max(forms, {}, [&](PackageId id) {
    return project.features[id].features.size();
  });
  *message.mutable_configuration() =
      DescribeConfiguration(project, survey, fullest);
  if (forms == std::vector{plain}) return;
  for (const PackageId id : forms) {
    *message.add_variants() = DescribeVariant(project, survey, id);
  }
}

v1::ExplainResult::Feature DescribeFeatureUse(const Project& project,
                                              PackageId plain,
                                              const std::string& feature);

}  // namespace cabin
