#include "server/service/query/describe_sources.h"

#include <string>
#include <vector>

#include "server/project/manifest/step.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

void AddValues(google::protobuf::RepeatedPtrField<std::string>& list,
               const std::vector<Located<std::string>>& items) {
  for (const Located<std::string>& item : items) *list.Add() = item.value;
}

v1::StepInfo DescribeStep(const Step& step) {
  v1::StepInfo info;
  info.set_name(step.name);
  info.set_tool(step.tool.value);
  AddValues(*info.mutable_args(), step.args);
  AddValues(*info.mutable_inputs(), step.inputs);
  AddValues(*info.mutable_outputs(), step.outputs);
  return info;
}

}  // namespace

void DescribeSources(View& view, const Project& project,
                     const BuildSurvey& survey, PackageId id,
                     v1::PackageInfo& info) {
  const PackageManifest& package = *project.graph.packages[id].manifest;
  for (const auto& step : package.steps)
    *info.add_steps() = DescribeStep(*step);

  const CfgContext context = {.features = &project.features[id].features,
                              .cc = survey.identities.cc.AsCfgCompiler(),
                              .cxx = survey.identities.cxx.AsCfgCompiler()};
  for (v1::TargetInfo& described : *info.mutable_targets()) {
    const Target& target = *package.FindTarget(described.name());
    if (!HasSourceRules(target)) continue;
    AddValues(
        *described.mutable_source_files(),
        SettleSources(view, package, target, context, project.build_directory)
            .target.sources);
  }
}

}  // namespace cabin
