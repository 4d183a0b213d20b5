#include "tests/unit/server/build/planning_world.h"

#include <stdexcept>

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/graph/command_line.h"

namespace cabin::test {

PlanningWorld::PlanningWorld() {
  request.environment["PATH"] = root() / "bin";
  Tool("cc", kGccBanner);
  Tool("c++", kGccBanner);
  Tool("ar", "GNU ar (GNU Binutils) 2.40");
}

void PlanningWorld::Tool(std::string_view name, std::string_view banner) const {
  WriteScript(Path("bin") / name, Cat("echo ", ShellQuote(banner)));
}

void PlanningWorld::Package(const Path& directory,
                            std::string_view toml) const {
  Write(
      directory / "cabin.toml",
      Cat("package.name = \"", directory == "." ? "app" : directory.filename(),
          "\"\npackage.version = \"1.0.0\"\n", toml, '\n'));
  for (const std::string_view text : Split(toml, '"')) {
    if (SourceLanguage(text) && !text.starts_with('/') &&
        !Contains(text, "..")) {
      Write(directory / text, "");
    }
  }
}

absl::StatusOr<Shared<BuildPlan>> PlanningWorld::Plan(
    const PlanOptions& options) {
  View view = NewView();
  absl::StatusOr<Shared<BuildPlan>> plan = cabin::Plan(view, options);
  reports = view.reports();
  return plan;
}

Shared<BuildPlan> PlanningWorld::MustPlan(const PlanOptions& options) {
  absl::StatusOr<Shared<BuildPlan>> plan = Plan(options);
  if (!plan.ok()) throw std::runtime_error(DiagnosticOf(plan.status()).message);
  return *std::move(plan);
}

std::string PlanningWorld::Command(const BuildPlan& plan,
                                   std::string_view output) const {
  for (const Action& action : plan.graph->actions) {
    if (action.output.ends_with(output)) {
      return Shorten(Join(WrappedCommandLine(*plan.graph, action), " "));
    }
  }
  throw std::runtime_error(Cat("no action makes ", output));
}

std::vector<std::string> PlanningWorld::Goals(const BuildPlan& plan) {
  std::vector<std::string> names;
  names.reserve(plan.goals.size());
  for (const ActionId goal : plan.goals) {
    names.push_back(Path(plan.graph->action(goal).output).filename());
  }
  return names;
}

std::string PlanningWorld::Shorten(std::string_view text) const {
  return ReplaceAll(ReplaceAll(text, Cat(root(), '/'), ""), root().native(),
                    "ROOT");
}

}  // namespace cabin::test
