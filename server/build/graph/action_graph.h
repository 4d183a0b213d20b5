// What the planner hands to the executor and to the exporters. It names no
// backend, and is immutable once planned.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/language.h"
#include "common/path.h"
#include "server/build/graph/shared_words.h"

namespace cabin {

// Positions in the vectors of an ActionGraph.
enum class GraphPackageId : uint32_t {};
enum class RecipeId : uint32_t {};
enum class ActionId : uint32_t {};

template <typename Id>
constexpr size_t IndexOf(Id id) {
  return static_cast<size_t>(id);
}

enum class ActionKind { kCompile, kCheck, kArchive, kLink, kPrecompile, kStep };

constexpr bool ReadsSources(ActionKind kind) {
  return kind == ActionKind::kCompile || kind == ActionKind::kCheck ||
         kind == ActionKind::kPrecompile;
}

// What a compiler is given to read.
enum class SourceForm {
  kCode,                  // C or C++.
  kPreprocessedAssembly,  // .S
  kAssembly,              // .s, for which no depfile is written.
};

// A header that is read before each source.
struct PrefixHeader {
  enum class Format { kGcc, kClang };

  Path path;
  // Stands in for it, and only saves time: objects are keyed on the headers.
  std::string precompiled;
  Format format = Format::kGcc;
};

// Whether objects leave out where the workspace is, which lets checkouts share
// them.
enum class PathStyle { kRelativeToRoot, kAbsolute };

struct GraphPackage {
  std::string name;
  std::string version;
  Path directory;  // Empty for a package that is not the user's own.
};

struct StepRecipe;

// How a target runs one tool. All its sources of one language share a recipe.
struct Recipe {
  ActionKind kind = ActionKind::kCompile;
  GraphPackageId package{};
  std::string target;  // Or the name of a step.
  Path tool;           // The compiler, archiver or link driver.
  // Come straight after it, in probes too. If `tool` only launches the real
  // one, they name that.
  std::vector<std::string> tool_arguments;

  // For compiles and checks.
  Language language = Language::kC;
  SourceForm form = SourceForm::kCode;
  std::optional<Path> wrapper;
  // -std, -O, -g, -DNDEBUG. A link has its own, before its inputs, and an
  // archive its operation.
  std::vector<std::string> mode_flags;
  SharedWords defines;  // Without "-D".
  SharedWords include_dirs;
  SharedWords system_include_dirs;
  std::optional<PrefixHeader> prefix_header;
  // The way to the workspace root from where the program is going to run.
  std::string root_in_file_macro = ".";

  // Passed on as written: after the directories of a compile, after the inputs
  // of a link.
  std::vector<std::string> flags;

  // Added to the error if an action with this recipe fails.
  std::string failure_hint;

  std::shared_ptr<const StepRecipe> step;  // Null unless it is one.
};

// Paths here are absolute, and are plain strings because there may be 100,000
// actions.
struct Action {
  RecipeId recipe{};
  // One source; or objects and then libraries, in command-line order; or a
  // step's tool and then its other files.
  std::vector<std::string> inputs;
  std::string output;  // For a check, its stamp.
  // The actions that produce what it reads. Each precedes it in the graph.
  std::vector<ActionId> dependencies;
};

struct ActionGraph {
  Path root;            // The root manifest's directory, links resolved.
  Path work_directory;  // <build>/<profile>, where commands run.
  // Where third-party sources are, with a final slash. Empty if it is unknown,
  // or holds one of the two above.
  std::string source_cache;
  PathStyle path_style = PathStyle::kRelativeToRoot;
  std::vector<GraphPackage> packages;
  std::vector<Recipe> recipes;
  std::vector<Action> actions;

  const Action& action(ActionId id) const { return actions[IndexOf(id)]; }
  const Recipe& recipe(const Action& action) const {
    return recipes[IndexOf(action.recipe)];
  }
  const GraphPackage& package(const Recipe& recipe) const {
    return packages[IndexOf(recipe.package)];
  }
};

}  // namespace cabin
