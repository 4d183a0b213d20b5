#include "server/build/plan/step_programs.h"

#include <optional>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/build/plan/layout.h"
#include "server/build/plan/missing_features.h"

namespace cabin {
namespace {

class Search {
 public:
  Search(View& view, const BuildSetup& setup, const StepNode& node,
         const Located<std::string>& name)
      : view_(view),
        setup_(setup),
        node_(node),
        own_(setup.project->graph.packages[node.package]),
        reference_{.name = name.value, .where = name.where} {}

  absl::StatusOr<StepProgram> ByPath() const {
    const Path path = own_.manifest->directory / reference_.name;
    if (view_.IsExecutable(path)) return StepProgram{path, reference_};
    return NotFound(view_.Kind(path) == FileKind::kFile
                        ? "make the file executable, or name its interpreter "
                          "as the tool and the file in `args`"
                        : "paths start at the manifest's directory");
  }

  absl::StatusOr<StepProgram> Qualified(std::string_view package,
                                        std::string_view target) const {
    const PackageEdge* edge = own_.FindEdge(package, DependencyKind::kNormal);
    if (edge == nullptr) edge = own_.FindEdge(package, DependencyKind::kDev);
    if (edge == nullptr && package != own_.name()) {
      return NotFound(Cat("declare `", package, "` under `[dependencies]`"));
    }
    const PackageId owner = edge != nullptr ? edge->package : node_.package;
    if (const auto id = Executable(owner, target)) return Built(*id);
    return NotFound(DidYouMean(
        target, ExecutableNames(owner),
        Cat("package `", package, "` has no such `executable` target")));
  }

  absl::StatusOr<StepProgram> Bare() const {
    const std::string& name = reference_.name;
    if (const auto id = Executable(node_.package, name)) return Built(*id);
    if (const auto* edge = own_.FindEdge(name, DependencyKind::kNormal)) {
      if (const auto id = Executable(edge->package, name)) return Built(*id);
    }
    if (std::optional<Path> path = view_.FindProgram(name)) {
      return StepProgram{*std::move(path), reference_};
    }
    if (view_.Kind(own_.manifest->directory / name) == FileKind::kFile) {
      return NotFound(
          Cat("for the file beside the manifest, write `./", name, '`'));
    }
    return NotFound(DidYouMean(
        name, ExecutableNames(node_.package),
        "install it on PATH; for an executable of another package, depend on "
        "that package and write `package:target`"));
  }

 private:
  std::optional<TargetId> Executable(PackageId package,
                                     std::string_view name) const {
    for (const TargetId id : setup_.targets.TargetsOf(package)) {
      const Target& target = *setup_.targets[id].target;
      if (target.kind == TargetKind::kExecutable && target.name == name) {
        return id;
      }
    }
    return std::nullopt;
  }

  std::vector<std::string> ExecutableNames(PackageId package) const {
    std::vector<std::string> names;
    for (const TargetId id : setup_.targets.TargetsOf(package)) {
      const Target& target = *setup_.targets[id].target;
      if (target.kind == TargetKind::kExecutable) names.push_back(target.name);
    }
    return names;
  }

  absl::StatusOr<StepProgram> Built(TargetId id) const {
    const TargetNode& tool = setup_.targets[id];
    if (!tool.missing_features.empty()) {
      const PackageEdge* edge =
          own_.FindEdge(tool.manifest->name, DependencyKind::kNormal);
      return MissingFeaturesError(setup_.project->graph, tool, reference_.where,
                                  edge == nullptr ? nullptr : edge->entry);
    }
    const Package& package = setup_.project->graph.packages[tool.package];
    return StepProgram{
        PackageOutputDirectory(setup_.WorkDirectory(), package.OutputName()) /
            tool.target->name,
        reference_, id};
  }

  absl::Status NotFound(std::string help) const {
    return StepError("tool_not_found",
                     Cat("could not find the tool `", reference_.name,
                         "` of step `", node_.label, '`'),
                     reference_.where, std::move(help));
  }

  View& view_;
  const BuildSetup& setup_;
  const StepNode& node_;
  const Package& own_;
  TargetReference reference_;
};

}  // namespace

absl::StatusOr<StepProgram> FindStepProgram(View& view, const BuildSetup& setup,
                                            const StepNode& node,
                                            const Located<std::string>& name) {
  const Search search(view, setup, node, name);
  const std::string_view text = name.value;
  if (Contains(text, "/")) return search.ByPath();
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos) return search.Bare();
  return search.Qualified(text.substr(0, colon), text.substr(colon + 1));
}

}  // namespace cabin
