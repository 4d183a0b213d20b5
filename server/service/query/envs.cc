#include "server/service/query/envs.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "server/project/config/settings.h"
#include "server/project/envs/cell.h"
#include "server/project/workspace/discovery.h"
#include "server/service/query/describe_constraints.h"

namespace cabin {
namespace {

// Every cell repeats what its env sets, so a small manifest can ask for a lot.
constexpr size_t kLargestAnswer = size_t{64} << 20;

using Assignments = google::protobuf::RepeatedPtrField<v1::Cell::Assignment>;

void Assign(Assignments& list, const std::string& name,
            const std::string& value) {
  v1::Cell::Assignment& assignment = *list.Add();
  assignment.set_name(name);
  assignment.set_value(value);
}

struct SourceText {
  std::string operator()(const RegistrySource& source) const {
    return source.requirement.ToString();
  }
  std::string operator()(const BundledPortSource& source) const {
    return Cat("port ", source.requirement.ToString());
  }
  std::string operator()(const PathSource& source) const {
    return Cat("path ", source.path);
  }
  std::string operator()(const PortDirectorySource& source) const {
    return Cat("port-path ", source.path);
  }
  std::string operator()(const GitSource& source) const {
    return Cat("git ", source.ToString());
  }
  std::string operator()(const InheritedSource& /*source*/) const {
    return "workspace";
  }
};

std::string DependencyText(const AnyDependency& entry) {
  if (const auto* system = std::get_if<SystemDependency>(&entry)) {
    return Cat("system ", system->requirement);
  }
  return std::visit(SourceText(), std::get<Dependency>(entry).source);
}

v1::Cell DescribeSettings(const EnvSettings& settings) {
  const auto text = [](const std::optional<Located<std::string>>& setting) {
    return setting ? setting->value : "";
  };
  const auto name = [](const std::optional<CompileStandard>& setting) {
    return std::string(setting ? StandardName(setting->standard) : "");
  };
  v1::Cell info;
  info.set_profile(text(settings.profile));
  info.mutable_features()->Add(settings.features.begin(),
                               settings.features.end());
  info.set_cc(text(settings.compilers.c));
  info.set_cxx(text(settings.compilers.cxx));
  info.set_c_standard(name(settings.standards.c));
  info.set_cxx_standard(name(settings.standards.cxx));
  for (const auto& [key, overlay] : settings.dependencies) {
    Assign(key.first == DependencyKind::kDev ? *info.mutable_dev_dependencies()
                                             : *info.mutable_dependencies(),
           key.second, DependencyText(overlay.entry));
  }
  return info;
}

absl::StatusOr<v1::Cell> DescribeCell(Call& call, const Workspace& workspace,
                                      const EnvCell& cell) {
  Request request = call.request();
  request.environment = cell.Over(request.environment);
  CABIN_RETURN_IF_ERROR(call.confine(request));
  View view = call.view().ForkFor(request);
  CABIN_ASSIGN_OR_RETURN(const Config config,
                         LoadConfig(view, *workspace.root));
  CABIN_ASSIGN_OR_RETURN(
      const Path build,
      ChooseBuildDirectory(view, config, workspace.directory, std::nullopt));

  v1::Cell info = DescribeSettings(cell.settings);
  info.set_name(cell.name);
  info.set_build_directory(cell.Above(build) / cell.Directory());
  info.set_working_directory(cell.WorkingDirectory(workspace.directory));
  for (const auto& [axis, value] : cell.axes) {
    Assign(*info.mutable_axes(), axis, value);
  }
  for (const Requirements& layer : cell.layers) info.add_layers(layer.layer);
  for (const auto& [name, value] : cell.Variables()) {
    Assign(*info.mutable_variables(), name, value);
  }
  for (const auto& [name, argv] : cell.scripts) {
    v1::Cell::Script& script = *info.add_scripts();
    script.set_name(name);
    script.mutable_argv()->Add(argv.begin(), argv.end());
  }
  CABIN_ASSIGN_OR_RETURN(*info.mutable_constraints(),
                         DescribeConstraints(view, workspace, config, &cell));
  return info;
}

v1::EnvDeclaration DescribeEnv(const EnvTables& envs, const EnvShape& shape) {
  v1::EnvDeclaration info;
  info.set_name(shape.name);
  if (const auto table = envs.tables.find(shape.name);
      table != envs.tables.end()) {
    info.set_detached(table->second.detached);
    for (const auto& parent : table->second.extends) {
      info.add_extends(parent.value);
    }
  }
  for (const Matrix& matrix : shape.matrices) {
    v1::EnvDeclaration::Matrix& axes = *info.add_matrices();
    for (const MatrixAxis& axis : matrix.axes) {
      v1::EnvDeclaration::Axis& entry = *axes.add_axes();
      entry.set_name(axis.name);
      entry.mutable_values()->Add(axis.values.begin(), axis.values.end());
    }
  }
  return info;
}

// `size` counts the bytes of the whole answer.
absl::StatusOr<v1::ShowEnvsResult::Env> ShowEnv(Call& call,
                                                const Workspace& workspace,
                                                std::string_view selector,
                                                size_t& size) {
  const EnvTables& envs = EnvsOf(workspace);
  CABIN_ASSIGN_OR_RETURN(const SelectedCells selected,
                         SelectCells(envs.shapes, selector));
  const auto describe = [&](const MatrixCell& cell) {
    return DescribeCell(call, workspace, MergeCell(envs, selected.env, cell));
  };
  v1::ShowEnvsResult::Env env;
  *env.mutable_declaration() = DescribeEnv(envs, selected.env);
  if (selected.whole_matrix) {
    CABIN_ASSIGN_OR_RETURN(*env.mutable_base(),
                           describe({.name = selected.env.name}));
    // Nothing runs or is built under this name.
    env.mutable_base()->clear_build_directory();
    Assignments& variables = *env.mutable_base()->mutable_variables();
    variables.erase(std::find_if(
        variables.begin(), variables.end(),
        [](const auto& variable) { return variable.name() == kEnvVariable; }));
  }
  for (const MatrixCell& cell : selected.cells) {
    CABIN_RETURN_IF_ERROR(call.request().cancellation->Check());
    CABIN_ASSIGN_OR_RETURN(v1::Cell info, describe(cell));
    size += info.ByteSizeLong();
    if (size > kLargestAnswer) {
      return InvalidInput({.code = "cabin::env::too_many_cells",
                           .message = "these cells are too many to describe",
                           .help = "name one environment, or one cell"});
    }
    *env.add_cells() = std::move(info);
  }
  return env;
}

}  // namespace

absl::StatusOr<v1::ListEnvsResult> AnswerListEnvs(
    Call& call, const v1::ListEnvsRequest& request) {
  v1::ListEnvsResult result;
  const absl::StatusOr<Path> root =
      FindRootManifest(call.view(), request.selection().manifest_path());
  if (request.allow_no_project() && IsManifestNotFound(root.status())) {
    return result;
  }
  CABIN_RETURN_IF_ERROR(root.status());
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadWorkspace(call.view(), *root));
  const EnvTables& envs = EnvsOf(*workspace);
  for (const EnvShape& shape : envs.shapes) {
    *result.add_envs() = DescribeEnv(envs, shape);
  }
  return result;
}

absl::StatusOr<v1::ShowEnvsResult> AnswerShowEnvs(
    Call& call, const v1::ShowEnvsRequest& request) {
  View& view = call.view();
  CABIN_ASSIGN_OR_RETURN(
      const Path root,
      FindRootManifest(view, request.selection().manifest_path()));
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadWorkspace(view, root));
  CABIN_ASSIGN_OR_RETURN(const Config config,
                         LoadConfig(view, *workspace->root));
  v1::ShowEnvsResult result;
  CABIN_ASSIGN_OR_RETURN(
      *result.mutable_constraints(),
      DescribeConstraints(view, *workspace, config, nullptr));

  std::vector<std::string> selectors;
  if (request.has_selector()) {
    selectors = {request.selector()};
  } else if (!request.project_only()) {
    for (const EnvShape& shape : EnvsOf(*workspace).shapes) {
      selectors.push_back(shape.name);
    }
  }
  size_t size = 0;
  for (const std::string& selector : selectors) {
    CABIN_ASSIGN_OR_RETURN(*result.add_envs(),
                           ShowEnv(call, *workspace, selector, size));
  }
  return result;
}

}  // namespace cabin
