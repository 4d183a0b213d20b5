#include "server/build/execute/step_run.h"

#include <unistd.h>

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "common/strings.h"
#include "server/build/execute/step_outputs.h"
#include "server/build/graph/step_command.h"

namespace cabin {
namespace {

constexpr size_t kMostNamesShown = 5;

std::string Listed(const std::set<std::string>& names) {
  std::vector<std::string> shown;
  for (const std::string& name : names) {
    if (shown.size() == kMostNamesShown) {
      return Cat(Join(shown, ", "), " and ", names.size() - shown.size(),
                 " more");
    }
    shown.push_back(Cat('`', absl::Utf8SafeCEscape(name), '`'));
  }
  return Join(shown, ", ");
}

class StepRun {
 public:
  StepRun(const Request& request, const ActionGraph& graph,
          const Action& action, std::function<bool()> others_need_it)
      : request_(request),
        others_need_it_(std::move(others_need_it)),
        recipe_(graph.recipe(action)),
        step_(*recipe_.step),
        bundle_(action.output),
        label_(
            Cat('`', graph.package(recipe_).name, ':', recipe_.target, '`')) {}

  absl::StatusOr<ToolRun> Run() const {
    CABIN_RETURN_IF_ERROR(ResetOutputs(step_, request_.umask));
    ToolRun run;
    CABIN_ASSIGN_OR_RETURN(run.process, Start(StepCommand(recipe_)));
    if (run.process.succeeded()) {
      CABIN_RETURN_IF_ERROR(Collect(run));
    } else if (step_.sandbox) {
      CABIN_ASSIGN_OR_RETURN(const ProcessResult probe,
                             Start(SandboxProbe(step_)));
      if (!probe.succeeded()) run.fault = CannotConfine();
    }
    return run;
  }

 private:
  absl::StatusOr<ProcessResult> Start(std::vector<std::string> argv) const {
    ProcessSpec spec{.argv = std::move(argv),
                     .working_directory = DirectoryAroundCommand(step_),
                     .environment = VariablesAroundCommand(step_),
                     .umask = request_.umask,
                     .limits = request_.limits,
                     .merge_output = true,
                     .others_need_it = others_need_it_};
    spec.environment.insert(step_.passed_variables.begin(),
                            step_.passed_variables.end());
    for (const std::string_view name : kStepPlumbing) {
      const auto found = request_.environment.find(name);
      if (found != request_.environment.end()) spec.environment.insert(*found);
    }
    return RunProcess(spec, *request_.cancellation);
  }

  absl::Status Collect(ToolRun& run) const {
    CABIN_ASSIGN_OR_RETURN(WrittenFiles rest, ListWrittenFiles(step_));
    std::set<std::string> missing;
    for (const std::string& output : step_.outputs) {
      if (rest.plain.erase(output) == 0) missing.insert(output);
    }
    if (!missing.empty()) {
      run.fault = MissingOutputs(missing, rest);
      return absl::OkStatus();
    }
    rest.plain.merge(rest.others);
    if (std::string& messages = run.process.out; !rest.plain.empty()) {
      Append(messages, messages.empty() || messages.ends_with('\n') ? "" : "\n",
             "warning: step ", label_, " also wrote ", Listed(rest.plain),
             "; only what is in its `outputs` is kept\n");
    }
    run.inputs = InputList();
    // So that {out} is the same as after a restore, modes and links included.
    CABIN_RETURN_IF_ERROR(PackOutputs(step_, bundle_, request_.umask));
    return UnpackOutputs(step_, bundle_, request_.umask);
  }

  Diagnostic MissingOutputs(const std::set<std::string>& missing,
                            const WrittenFiles& rest) const {
    std::string help = "pass {out} to the tool in `args`, or correct `outputs`";
    if (!rest.others.empty()) {
      help =
          Cat("an output must be a plain file, unlike ", Listed(rest.others));
    } else if (!rest.plain.empty()) {
      help = Cat("correct `outputs`; it did write ", Listed(rest.plain));
    }
    return {.code = "cabin::step::missing_output",
            .message = Cat("step ", label_, " did not write ", Listed(missing)),
            .help = std::move(help)};
  }

  Diagnostic CannotConfine() const {
    return {.code = "cabin::step::cannot_confine",
            .message = Cat("refusing to run step ", label_,
                           ": it is third-party code, and bubblewrap cannot "
                           "confine it here"),
            .help =
                "allow user namespaces on this system or in this container, "
                "or make the package your own with a local copy under "
                "[patch]"};
  }

  const Request& request_;
  const std::function<bool()> others_need_it_;
  const Recipe& recipe_;
  const StepRecipe& step_;
  const std::string& bundle_;
  std::string label_;
};

}  // namespace

absl::StatusOr<ToolRun> RunStep(const View& view, const ActionGraph& graph,
                                const Action& action,
                                std::function<bool()> others_need_it) {
  absl::StatusOr<ToolRun> run =
      StepRun(view.request(), graph, action, std::move(others_need_it)).Run();
  if (!run.ok() || !run->inputs) {
    unlink(action.output.c_str());
    // The next run starts by trying again, and says why if it cannot.
    RemoveOutputs(*graph.recipe(action).step).IgnoreError();
  }
  view.files().Sync();
  return run;
}

absl::Status RestoreStep(const View& view, const ActionGraph& graph,
                         const Action& action) {
  absl::Status status = UnpackOutputs(*graph.recipe(action).step, action.output,
                                      view.request().umask);
  view.files().Sync();
  return status;
}

}  // namespace cabin
