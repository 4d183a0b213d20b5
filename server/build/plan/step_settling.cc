#include "server/build/plan/step_settling.h"

#include <algorithm>
#include <memory>
#include <set>

#include "common/strings.h"
#include "server/build/plan/layout.h"
#include "server/build/plan/step_confinement.h"
#include "server/build/plan/step_programs.h"
#include "server/project/sources/file_list.h"
#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

using PieceKind = ArgumentPiece::Kind;
using Inputs = std::vector<ListedFile>;

// Keeps a hostile manifest from overflowing the stack.
constexpr size_t kLongestChain = 100;

absl::StatusOr<Inputs> FindInputs(View& view, const Project& project,
                                  const StepNode& node) {
  const Path& directory = node.recipe.directory;
  FileList list = ExpandFileList(
      view,
      {.directory = directory, .build_directory = project.build_directory},
      node.step->inputs);
  for (const Located<std::string>& pattern : list.idle_patterns) {
    WarnOfIdlePattern(view, project.graph.packages[node.package], pattern);
  }
  for (const ListedFile& input : list.files) {
    const auto& [path, where] = input.path;
    const FileKind kind = view.Kind(directory / path);
    if (kind == FileKind::kFile) continue;
    return StepError(
        "missing_input",
        Cat("the input `", path, "` of step `", node.label, "` is not a file"),
        where,
        kind == FileKind::kDirectory
            ? Cat("for the files in it, write `", Path(path) / "**", '`')
            : "create it, or correct `inputs`; paths start at the manifest's "
              "directory");
  }
  return std::move(list.files);
}

absl::StatusOr<std::vector<std::string>> NameOutputs(const StepNode& node,
                                                     const Inputs& inputs) {
  std::map<std::string, Location> outputs;
  const auto clash = [&](const std::string& output, const Location& where) {
    return StepError(
        "invalid_output",
        Cat("step `", node.label, "` has two uses for the path `", output, '`'),
        where, "give each output a name of its own");
  };
  for (const auto& [pattern, where] : node.step->outputs) {
    const bool repeated = Contains(pattern, kStemPlaceholder);
    for (size_t i = 0; i < (repeated ? inputs.size() : 1); ++i) {
      const std::string output =
          repeated
              ? ReplaceAll(pattern, kStemPlaceholder,
                           Path(inputs[i].name).replace_extension().native())
              : pattern;
      // The stem of "...txt" is "..".
      if (Path(output).lexically_normal() != output ||
          output.starts_with("..") || output == "." ||
          !outputs.emplace(output, where).second) {
        return clash(output, where);
      }
    }
  }
  std::vector<std::string> names;
  names.reserve(outputs.size());
  for (const auto& [output, where] : outputs) {
    const auto below = outputs.lower_bound(output + '/');
    if (below != outputs.end() && below->first.starts_with(output + '/')) {
      return clash(output, where);
    }
    names.push_back(output);
  }
  if (!names.empty()) return names;
  return StepError(
      "missing_input",
      Cat("step `", node.label, "` has no inputs, and so no outputs"),
      node.step->where, "correct `inputs`");
}

std::string ValueOf(const StepNode& node, const ArgumentPiece& piece) {
  if (piece.kind == PieceKind::kText) return piece.text;
  if (piece.kind == PieceKind::kTool) {
    return std::ranges::find_if(node.programs,
                                [&](const StepProgram& program) {
                                  return program.reference.name == piece.text;
                                })
        ->path;
  }
  for (const Shared<StepNode>& earlier : node.earlier) {
    if (earlier->step->name == piece.text) return earlier->recipe.out;
  }
  return node.recipe.out;
}

std::vector<std::string> Arguments(const StepNode& node, const Inputs& inputs) {
  std::vector<std::string> arguments;
  for (const Located<std::string>& argument : node.step->args) {
    if (argument.value != kInputsPlaceholder) {
      std::string& text = arguments.emplace_back();
      for (const ArgumentPiece& piece : SplitArgument(argument.value)) {
        text += ValueOf(node, piece);
      }
      continue;
    }
    for (const ListedFile& input : inputs) {
      const std::string& path = input.path.value;
      const bool like_an_option =
          path.starts_with('-') || path.starts_with('@');
      arguments.push_back(Cat(like_an_option ? "./" : "", path));
    }
  }
  return arguments;
}

Environment PassedVariables(View& view, const StepNode& node) {
  Environment passed;
  if (const auto date = view.Variable("SOURCE_DATE_EPOCH")) {
    passed["SOURCE_DATE_EPOCH"] = *date;
  }
  for (const auto& [name, where] : node.step->passed_variables) {
    const VariableRole role = RoleOf(
        name,
        {{"CABIN_PASS_ENV", view.Variable("CABIN_PASS_ENV").value_or("")}});
    if (role == VariableRole::kUnused || role == VariableRole::kSetting) {
      view.Report(
          {.severity = Severity::kWarning,
           .code = "cabin::step::variable_withheld",
           .message = Cat("step `", node.label, "` asks for ", name,
                          ", which Cabin does not pass to tools"),
           .where = where,
           .help =
               Cat("add it to CABIN_PASS_ENV, as in CABIN_PASS_ENV=", name)});
    } else if (const std::optional<std::string> value = view.Variable(name)) {
      passed[name] = *value;
    }
  }
  return passed;
}

}  // namespace

Shared<StepNode> StepSettler::Settle(PackageId package,
                                     const std::string& name) {
  const auto [entry, is_new] = nodes_.try_emplace({package, name});
  if (!is_new) return entry->second;
  const PackageGraph& graph = setup_.project->graph;
  if (own_.empty()) own_ = OwnPackages(graph);

  const PackageManifest& manifest = *graph.packages[package].manifest;
  const auto step =
      std::ranges::lower_bound(manifest.steps, name, {}, &Step::name);
  StepNode node = {.package = package,
                   .step = step->get(),
                   .label = Cat(manifest.name, ':', name)};
  node.recipe.directory = manifest.directory;
  node.recipe.out = StepOutputDirectory(
      setup_.WorkDirectory(), graph.packages[package].OutputName(), name);
  ++depth_;
  node.status = Complete(node);
  --depth_;
  entry->second = std::make_shared<StepNode>(std::move(node));
  return entry->second;
}

absl::Status StepSettler::Complete(StepNode& node) {
  CABIN_RETURN_IF_ERROR(AddEarlierSteps(node));
  std::vector<Located<std::string>> tools =
      NamesInArguments(*node.step, PieceKind::kTool);
  tools.insert(tools.begin(), node.step->tool);
  for (const Located<std::string>& tool : tools) {
    CABIN_ASSIGN_OR_RETURN(StepProgram program,
                           FindStepProgram(view_, setup_, node, tool));
    node.programs.push_back(std::move(program));
  }
  CABIN_ASSIGN_OR_RETURN(const Inputs inputs,
                         FindInputs(view_, *setup_.project, node));
  StepRecipe& recipe = node.recipe;
  for (const ListedFile& input : inputs) {
    node.files.push_back(recipe.directory / input.path.value);
  }
  AddMentionedFiles(node);
  CABIN_ASSIGN_OR_RETURN(recipe.outputs, NameOutputs(node, inputs));
  recipe.arguments = Arguments(node, inputs);
  recipe.variables = node.step->variables;
  recipe.passed_variables = PassedVariables(view_, node);
  return ConfineStep(view_, setup_, own_, node);
}

absl::Status StepSettler::AddEarlierSteps(StepNode& node) {
  for (const auto& [name, where] :
       NamesInArguments(*node.step, PieceKind::kOut)) {
    if (name == node.step->name) continue;
    Shared<StepNode> earlier =
        depth_ < kLongestChain ? Settle(node.package, name) : nullptr;
    if (earlier == nullptr) {
      return StepError(
          "cycle",
          Cat("step `", node.label, "` reads the outputs of `", name,
              "`, which in turn waits for it or for too many others"),
          where, "remove an {out:STEP} from one of them");
    }
    CABIN_RETURN_IF_ERROR(earlier->status);
    if (std::ranges::count(node.earlier, earlier) == 0) {
      node.earlier.push_back(std::move(earlier));
    }
  }
  return absl::OkStatus();
}

// A script or a plugin is easily left out of `inputs`.
void StepSettler::AddMentionedFiles(StepNode& node) {
  const PackageManifest& package =
      *setup_.project->graph.packages[node.package].manifest;
  std::set<std::string> known(node.files.begin(), node.files.end());
  for (const Located<std::string>& argument : node.step->args) {
    const std::string& text = argument.value;
    for (const std::string& name : {text, text.substr(text.rfind('=') + 1)}) {
      const Path path = package.directory / name;
      if (view_.Kind(path) == FileKind::kFile &&
          (own_[node.package] || IsWithinReach(view_, package, path)) &&
          known.insert(path).second) {
        node.files.push_back(path);
      }
    }
  }
}

void WarnOfIdlePattern(View& view, const Package& package,
                       const Located<std::string>& pattern) {
  if (!package.selected) return;
  const bool excludes = pattern.value.starts_with('!');
  view.Report(
      {.severity = Severity::kWarning,
       .code = "cabin::build::no_match",
       .message = Cat("the pattern `", pattern.value, "` matches no file",
                      excludes ? " of the items before it" : ""),
       .where = pattern.where,
       .help = HelpForIdleItem(pattern.value)});
}

}  // namespace cabin
