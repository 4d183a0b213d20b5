#include "server/service/pipeline/editing.h"

#include "common/strings.h"
#include "server/packages/ports/ports.h"
#include "server/packages/supply/git_supply.h"
#include "server/packages/supply/newest.h"
#include "server/project/edit/dependencies.h"
#include "server/project/scaffold/scaffold.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/pipeline/consenting.h"

namespace cabin {
namespace {

DependencyKind KindOf(bool dev) {
  return dev ? DependencyKind::kDev : DependencyKind::kNormal;
}

absl::StatusOr<std::optional<GitSource>> GitSourceOf(
    const v1::AddDependencyRequest& request) {
  using enum GitSource::Selector;
  const auto invalid = [](std::string message, std::string help) {
    return InvalidInput({.code = "cabin::edit::invalid_dependency",
                         .message = std::move(message),
                         .help = std::move(help)});
  };
  GitSource source = {.url = request.git()};
  if (request.has_branch()) source = {source.url, kBranch, request.branch()};
  if (request.has_tag()) source = {source.url, kTag, request.tag()};
  if (request.has_rev()) source = {source.url, kRev, request.rev()};
  if (!request.has_git()) {
    if (source.selector == kDefaultBranch) return std::nullopt;
    return invalid(
        Cat("`--", GitSelectorKey(source.selector), "` needs `--git`"),
        "give the repository's URL with `--git`");
  }
  if (request.has_requirement() || request.has_path() || request.port()) {
    return invalid("a git dependency has no requirement, path or port",
                   "choose its commit with `--tag`, `--branch` or `--rev`");
  }
  CABIN_RETURN_IF_ERROR(source.Check({}));
  return source;
}

}  // namespace

absl::StatusOr<v1::CreateResult> AnswerCreate(
    Call& call, const v1::CreateRequest& request) {
  ScaffoldOptions options;
  if (request.has_new_directory())
    options.new_directory = request.new_directory();
  if (request.has_name()) options.name = request.name();
  if (request.library()) options.kind = ScaffoldKind::kLibrary;
  CABIN_ASSIGN_OR_RETURN(const Scaffold scaffold,
                         CreatePackage(call.view(), options));
  v1::CreateResult result;
  result.set_name(scaffold.name);
  result.set_directory(scaffold.directory.native());
  return result;
}

absl::StatusOr<v1::AddDependencyResult> AnswerAddDependency(
    Call& call, const v1::AddDependencyRequest& request) {
  AddOptions options{
      .selection = SelectionOf(request.selection()),
      .kind = KindOf(request.dev()),
      .name = request.name(),
      .port = request.port(),
      .features = {request.features().begin(), request.features().end()},
      .no_default_features = request.no_default_features()};
  if (request.has_requirement()) options.requirement = request.requirement();
  if (request.has_path()) options.path = request.path();
  v1::AddDependencyResult result;
  CABIN_ASSIGN_OR_RETURN(options.git, GitSourceOf(request));
  if (options.git) {
    CABIN_ASSIGN_OR_RETURN(options.name,
                           GitPackageToAdd(call.view(), options.selection,
                                           SourceOverridesOf(request.sources()),
                                           *options.git, options.name,
                                           request.consent().approved().empty()
                                               ? AddRound::kFirst
                                               : AddRound::kAnswering));
  } else if (options.port && !options.name.empty()) {
    CABIN_ASSIGN_OR_RETURN(const Version version,
                           PortVersionToAdd(options.name, options.requirement));
    result.set_port_version(version.ToString());
    if (!options.requirement) options.requirement = '^' + version.ToString();
  } else if (!options.path && !options.name.empty()) {
    CABIN_ASSIGN_OR_RETURN(
        options.requirement,
        RequirementToAdd(call.view(), options.selection,
                         SourceOverridesOf(request.sources()), options.name,
                         options.requirement));
  }
  if (options.path && !request.consent().allow().empty()) {
    call.Report({.severity = Severity::kWarning,
                 .code = "cabin::cli::no_effect",
                 .message = "`--allow` has no effect with `--path`",
                 .help = "leave it out: a local package needs no permission"});
  }
  CABIN_RETURN_IF_ERROR(ConsentToAdd(call.view(), request, options, result));
  if (!result.consent().questions().empty()) return result;
  CABIN_ASSIGN_OR_RETURN(const AddedDependency added,
                         AddDependency(call.view(), options));
  result.set_manifest_path(added.manifest.native());
  result.set_name(added.name);
  result.set_requirement(options.requirement.value_or(""));
  return result;
}

absl::StatusOr<v1::RemoveDependencyResult> AnswerRemoveDependency(
    Call& call, const v1::RemoveDependencyRequest& request) {
  CABIN_ASSIGN_OR_RETURN(
      const Path manifest,
      RemoveDependency(call.view(), SelectionOf(request.selection()),
                       KindOf(request.dev()), request.name()));
  v1::RemoveDependencyResult result;
  result.set_manifest_path(manifest.native());
  return result;
}

}  // namespace cabin
