// The [envs] tables of a manifest, as written.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "common/env_matrix.h"
#include "common/variables.h"
#include "server/project/envs/requirements.h"
#include "server/project/manifest/dependency.h"
#include "server/project/standards/standard.h"
#include "server/project/text/located.h"

namespace cabin {

using AnyDependency = std::variant<Dependency, SystemDependency>;

// An item of an env's `dependencies` or `dev-dependencies`.
struct DependencyOverlay {
  AnyDependency entry;
  // Set if the item is a bare string, or has only `version` and `allow`. It
  // then changes nothing else of the entry that it lies over.
  std::optional<std::string> only_version;

  // What `below` becomes. It keeps its condition, `optional`, and `allow`
  // unless that is given anew.
  AnyDependency Over(const AnyDependency& below) const;
};

// What an env or a matrix value may set, besides constraints.
struct EnvSettings {
  std::optional<Located<std::string>> cwd;
  Environment variables;
  std::map<std::pair<DependencyKind, std::string>, DependencyOverlay>
      dependencies;
  std::optional<Located<std::string>> profile;
  std::vector<std::string> features;
  PerLanguage<std::optional<Located<std::string>>> compilers;
  PerLanguage<std::optional<CompileStandard>> standards;

  void Apply(const EnvSettings& later);
};

// A later choice in an exclusive group replaces an earlier one.
std::vector<std::string> AppendFeatures(std::vector<std::string> earlier,
                                        const std::vector<std::string>& later);

struct EnvLayer {
  Requirements requirements;  // Also names the layer.
  EnvSettings settings;
};

// A program and its arguments, by name.
using Scripts = std::map<std::string, std::vector<std::string>>;

struct EnvTable {
  bool detached = false;
  std::vector<Located<std::string>> extends;
  Scripts scripts;
  EnvLayer layer;
  // By matrix, axis and value, as in the env's shape.
  std::vector<std::vector<std::vector<EnvLayer>>> value_layers;
};

// Every `extends` names a table here, and none leads back to its own.
struct EnvTables {
  Location where;
  std::vector<EnvShape> shapes;  // In declaration order.
  std::map<std::string, EnvTable> tables;
};

}  // namespace cabin
