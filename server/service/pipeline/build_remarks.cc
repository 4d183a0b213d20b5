#include "server/service/pipeline/build_remarks.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/add_once.h"
#include "common/strings.h"
#include "server/project/standards/standard.h"

namespace cabin {
namespace {

// An output from the cache shows no command, so nothing else names these.
void NameToolsAndDirectory(Call& call, const ActionGraph& graph) {
  std::vector<std::string> lines = {
      Cat("build directory: ", graph.work_directory)};
  for (const Recipe& recipe : graph.recipes) {
    if (recipe.kind == ActionKind::kStep) continue;
    std::string line = recipe.kind == ActionKind::kArchive
                           ? "archiver"
                           : Cat(LanguageName(recipe.language), " compiler");
    Append(line, ": ", recipe.tool);
    for (const std::string& word : recipe.tool_arguments)
      Append(line, ' ', word);
    AddOnce(lines, line);
    if (recipe.wrapper)
      AddOnce(lines, Cat("compiler wrapper: ", *recipe.wrapper));
  }
  for (std::string& line : lines) {
    call.Report({.severity = Severity::kDetail, .message = std::move(line)});
  }
}

}  // namespace

absl::Status RemarkOnBuild(Call& call, const v1::BuildRequest& request,
                           const BuildPlan& plan) {
  if (request.report_actions() || call.verbose())
    NameToolsAndDirectory(call, *plan.graph);
  const auto warn = [&](std::string message, std::string help) {
    call.Report({.severity = Severity::kWarning,
                 .code = "cabin::cli::no_effect",
                 .message = std::move(message),
                 .help = std::move(help)});
  };
  if (request.has_ninja() && request.check_reproducibility()) {
    warn("`--check-repro` does not use the Ninja backend",
         "add `--backend native`, and give Ninja no arguments");
  } else if (request.has_ninja() && request.explain()) {
    warn("`--explain` has no effect with the Ninja backend",
         "for Ninja's own reasons, use `--ninja-args -d explain`");
  }
  const v1::ToolSelection& tools = request.configuration().tools();
  const Language chosen = tools.has_cc() ? Language::kC : Language::kCxx;
  if (tools.has_cc() != tools.has_cxx() &&
      std::ranges::none_of(plan.graph->recipes, [&](const Recipe& recipe) {
        return ReadsSources(recipe.kind) && recipe.language == chosen;
      })) {
    warn(Cat(tools.has_cc() ? "`--cc`" : "`--cxx`",
             " has no effect, since there are no ", LanguageName(chosen),
             " sources"),
         Cat("did you mean ", tools.has_cc() ? "`--cxx`?" : "`--cc`?"));
  }
  if (!plan.goals.empty()) return absl::OkStatus();
  constexpr char kHelp[] =
      "name a test or an example that includes the headers";
  if (request.has_check())
    warn("nothing was checked, since the chosen targets have no sources",
         kHelp);
  if (!request.check_reproducibility()) return absl::OkStatus();
  return FailedPrecondition(
      {.code = "cabin::build::error",
       .message = "`--check-repro` has nothing to compare, since the chosen "
                  "targets have no outputs",
       .help = kHelp});
}

}  // namespace cabin
