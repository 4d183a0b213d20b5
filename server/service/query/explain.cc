#include "common/strings.h"
#include "server/project/features/variants.h"
#include "server/project/query/dependents.h"
#include "server/project/query/lookup.h"
#include "server/project/sources/target_sources.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/query/build_survey.h"
#include "server/service/query/describe.h"
#include "server/service/query/describe_config.h"
#include "server/service/query/describe_features.h"
#include "server/service/query/loading.h"
#include "server/service/query/queries.h"

namespace cabin {
namespace {

using Result = v1::ExplainResult;

constexpr size_t kMostChains = 1000;

absl::StatusOr<Result> ExplainPackage(View& view, const PackageGraph& graph,
                                      std::string_view name) {
  CABIN_ASSIGN_OR_RETURN(const PackageId id, LookUpPackage(graph, name));
  std::vector<std::vector<PackageId>> chains =
      ShortestChains(graph, id, kMostChains + 1);
  if (chains.size() > kMostChains) {
    chains.pop_back();
    view.Report({.severity = Severity::kWarning,
                 .code = "cabin::explain::too_many_paths",
                 .message = Cat("only the first ", kMostChains,
                                " dependency paths are shown"),
                 .help = Cat("`cabin tree -i ", name, "` shows every edge")});
  }
  Result result;
  Result::Package& answer = *result.mutable_package();
  *answer.mutable_package() = DescribeIdentity(graph, id);
  answer.set_is_selected(graph.packages[id].selected);
  for (const std::vector<PackageId>& steps : chains) {
    Result::Package::Chain& chain = *answer.add_chains();
    for (const PackageId step : steps) {
      *chain.add_packages() = DescribeIdentity(graph, step);
    }
  }
  return result;
}

absl::StatusOr<Result> ExplainTarget(View& view, const PackageGraph& graph,
                                     std::string_view name) {
  CABIN_ASSIGN_OR_RETURN(const FoundTarget found, LookUpTarget(graph, name));
  const Target& target = *found.target;
  Result result;
  Result::Target& answer = *result.mutable_target();
  answer.set_package(graph.packages[found.package].name());
  *answer.mutable_target() = DescribeTarget(target);
  const PerLanguage<bool> has_sources =
      WithAllSources(view, *graph.packages[found.package].manifest, target)
          .has_sources;
  answer.set_has_c_sources(has_sources.c);
  answer.set_has_cxx_sources(has_sources.cxx);
  answer.set_is_buildable(target.kind != TargetKind::kHeaderOnly);
  answer.set_is_dev_only(IsDevOnly(target.kind));
  return result;
}

absl::StatusOr<Result> ExplainSource(const Project& project,
                                     std::string_view name) {
  CABIN_ASSIGN_OR_RETURN(const PackageId id,
                         LookUpPackage(project.graph, name));
  Result result;
  Result::Source& answer = *result.mutable_source();
  *answer.mutable_package() = DescribeIdentity(project.graph, id);
  *answer.mutable_source_replacements() = DescribeReplacements(project.config);
  return result;
}

absl::StatusOr<Result> ExplainFeature(const Project& project,
                                      const FeatureRequest& request,
                                      std::string_view name) {
  CABIN_ASSIGN_OR_RETURN(const FoundFeature found,
                         LookUpFeature(project.graph, name));
  const Shared<Project> split = SplitByMember(project, request);
  const std::string& package = project.graph.packages[found.package].name();
  Result result;
  Result::Feature& answer = *result.mutable_feature();
  answer =
      DescribeFeatureUse(*split, *split->graph.Find(package), found.feature);
  answer.set_enabled(
      project.features[found.package].features.contains(found.feature));
  return result;
}

absl::StatusOr<Result> ExplainBuildConfig(View& view, const Project& project,
                                          const v1::ToolSelection& tools,
                                          const std::string& name) {
  CABIN_ASSIGN_OR_RETURN(const PackageId id,
                         LookUpPackage(project.graph, name));
  CABIN_ASSIGN_OR_RETURN(const BuildSurvey survey,
                         SurveyBuild(view, project, tools));
  CABIN_RETURN_IF_ERROR(survey.flags[id].system.status);
  Result result;
  Result::BuildConfig& answer = *result.mutable_build_config();
  answer.set_package(name);
  AddConfigurations(project, survey, id, answer);
  return result;
}

}  // namespace

absl::StatusOr<Result> AnswerExplain(Call& call,
                                     const v1::ExplainRequest& request) {
  View& view = call.view();
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadProjectToInspect(view, request.configuration()));
  const FeatureRequest features =
      ProjectOptionsOf(request.configuration()).features;
  switch (request.subject_case()) {
    case v1::ExplainRequest::kPackage:
      return ExplainPackage(view, project->graph, request.package());
    case v1::ExplainRequest::kTarget:
      return ExplainTarget(view, project->graph, request.target());
    case v1::ExplainRequest::kSource:
      return ExplainSource(*project, request.source());
    case v1::ExplainRequest::kFeature:
      return ExplainFeature(*project, features, request.feature());
    case v1::ExplainRequest::kBuildConfig:
      return ExplainBuildConfig(view, *SplitByMember(*project, features),
                                request.configuration().tools(),
                                request.build_config());
    case v1::ExplainRequest::SUBJECT_NOT_SET:
      break;
  }
  return InvalidInput({.code = "cabin::explain::error",
                       .message = "the request names nothing to explain",
                       .help = "set one field of its `subject`"});
}

}  // namespace cabin
