#include "server/project/envs/cell.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/strings.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {
namespace {

// Well within what file systems allow.
constexpr size_t kLongestDirectoryName = 160;

// Adds `name` after those that it extends, leaving out all that are `seen`.
void AddLineage(const EnvTables& envs, const std::string& name,
                std::set<std::string>& seen,
                std::vector<const EnvTable*>& lineage) {
  const auto found = envs.tables.find(name);
  if (found == envs.tables.end() || !seen.insert(name).second) return;
  for (const Located<std::string>& parent : found->second.extends) {
    AddLineage(envs, parent.value, seen, lineage);
  }
  lineage.push_back(&found->second);
}

// The tables that make up the env `name`, weakest first, each once.
std::vector<const EnvTable*> LineageOf(const EnvTables& envs,
                                       const std::string& name) {
  const auto own = envs.tables.find(name);
  if (own == envs.tables.end()) return {};
  std::set<std::string> seen = {name};
  std::vector<const EnvTable*> lineage;
  if (!own->second.detached) {
    AddLineage(envs, std::string(kDefaultEnv), seen, lineage);
  }
  for (const Located<std::string>& parent : own->second.extends) {
    AddLineage(envs, parent.value, seen, lineage);
  }
  lineage.push_back(&own->second);
  return lineage;
}

// Weakest first.
std::vector<const EnvLayer*> LayersOf(
    const std::vector<const EnvTable*>& lineage, const MatrixCell& cell) {
  std::vector<const EnvLayer*> layers;
  layers.reserve(lineage.size() + cell.values.size());
  for (const EnvTable* table : lineage) layers.push_back(&table->layer);
  for (size_t axis = 0; axis < cell.values.size(); ++axis) {
    layers.push_back(
        &lineage.back()->value_layers[cell.matrix][axis][cell.values[axis]]);
  }
  return layers;
}

}  // namespace

Environment EnvCell::Variables() const {
  Environment variables = settings.variables;
  variables[kEnvVariable] = name;
  return variables;
}

Environment EnvCell::Over(Environment environment) const {
  Environment merged = Variables();
  merged.insert(environment.begin(), environment.end());
  // What the client chose to send stays, as a pkg-config wrapper may read it.
  for (auto& [variable, value] : environment) value = merged.at(variable);
  environment.merge(VariablesToSend(merged));
  return environment;
}

Path EnvCell::WorkingDirectory(const Path& root) const {
  return settings.cwd ? root / settings.cwd->value : root;
}

Path EnvCell::Directory() const {
  // Not the name itself: linkers split at `,`, and prefix maps at `=`. No name
  // holds `@`, and no axis `.`, so this is as distinct.
  std::string directory = env;
  for (const auto& [axis, value] : axes)
    Append(directory, '@', axis, '.', value);
  if (directory.size() > kLongestDirectoryName) {
    directory = Cat(env, '@', Digest::Of(name).Hex());
  }
  return Path(kEnvsDirectory) / directory;
}

Path EnvCell::Above(const Path& directory) const {
  const Path above = directory.parent_path().parent_path();
  return above / Directory() == directory ? above : directory;
}

const EnvTables& EnvsOf(const Workspace& workspace) {
  static const EnvTables kNone;
  const auto& envs = workspace.root->root_settings.envs;
  return envs ? *envs : kNone;
}

EnvCell MergeCell(const EnvTables& envs, const EnvShape& env,
                  const MatrixCell& cell) {
  EnvCell merged{.name = cell.name, .env = env.name};
  for (size_t i = 0; i < cell.values.size(); ++i) {
    const MatrixAxis& axis = env.matrices[cell.matrix].axes[i];
    merged.axes.emplace_back(axis.name, axis.values[cell.values[i]]);
  }
  const std::vector<const EnvTable*> lineage = LineageOf(envs, env.name);
  for (const EnvTable* table : lineage) {
    for (const auto& [name, argv] : table->scripts) merged.scripts[name] = argv;
  }
  for (const EnvLayer* layer : LayersOf(lineage, cell)) {
    merged.layers.push_back(layer->requirements);
    merged.settings.Apply(layer->settings);
  }
  return merged;
}

absl::StatusOr<EnvCell> FindCell(const EnvTables& envs,
                                 std::string_view selector) {
  CABIN_ASSIGN_OR_RETURN(const SelectedCells selected,
                         SelectCells(envs.shapes, selector));
  CABIN_RETURN_IF_ERROR(CheckOneCell(selected));
  return MergeCell(envs, selected.env, selected.cells.front());
}

std::vector<std::vector<std::string>> CellsByDependencies(
    const Workspace& workspace) {
  const EnvTables& envs = EnvsOf(workspace);
  std::vector<std::vector<std::string>> groups;
  std::map<std::vector<const EnvLayer*>, size_t> group_by_layers;
  for (const EnvShape& env : envs.shapes) {
    const std::vector<const EnvTable*> lineage = LineageOf(envs, env.name);
    for (MatrixCell& cell : ExpandEnv(env)) {
      std::vector<const EnvLayer*> layers = LayersOf(lineage, cell);
      std::erase_if(layers, [](const EnvLayer* layer) {
        return layer->settings.dependencies.empty();
      });
      if (layers.empty()) continue;
      const auto [group, is_new] =
          group_by_layers.emplace(std::move(layers), groups.size());
      if (is_new) groups.emplace_back();
      groups[group->second].push_back(std::move(cell.name));
    }
  }
  return groups;
}

}  // namespace cabin
