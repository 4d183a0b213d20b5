#include "server/service/ide/editor_planning.h"

#include "common/access_variables.h"
#include "common/strings.h"
#include "server/service/pipeline/planning.h"

namespace cabin {
namespace {

constexpr size_t kDigitsInDirectoryName = 12;

PlanOptions OptionsOf(const v1::Configuration& configuration, Goal::Kind goal) {
  return PlanOptionsOf(WithEveryMember(configuration), {.kind = goal});
}

// Subscribers that could generate different files get different directories, or
// each would undo the other's work for ever.
std::string CheckDirectoryName(const v1::Configuration& configuration,
                               const Environment& environment) {
  Hasher hasher;
  hasher.Add(WithEveryMember(configuration).SerializeAsString());
  for (const auto& [name, value] : VariablesToSend(environment)) {
    if (AccessUseOf(name, environment) != AccessUse::kNone) continue;
    hasher.Add(name).Add(value);
  }
  return Cat(kCheckDirectoryPrefix,
             hasher.Finish().Hex().substr(0, kDigitsInDirectoryName));
}

}  // namespace

v1::Configuration WithEveryMember(v1::Configuration configuration) {
  v1::Selection& selection = *configuration.mutable_selection();
  if (selection.scope() == v1::Selection::SCOPE_UNSPECIFIED &&
      selection.packages().empty()) {
    selection.set_scope(v1::Selection::SCOPE_WORKSPACE);
  }
  return configuration;
}

absl::StatusOr<Shared<EditorPlan>> PlanForQuestions(
    View& view, const v1::Configuration& configuration) {
  return PlanForEditor(view, OptionsOf(configuration, Goal::Kind::kLint));
}

absl::StatusOr<Shared<EditorPlan>> PlanForChecks(
    View& view, const v1::Configuration& configuration) {
  PlanOptions options = OptionsOf(configuration, Goal::Kind::kCheck);
  options.work_directory_name =
      CheckDirectoryName(configuration, view.request().environment);
  return PlanForEditor(view, options);
}

}  // namespace cabin
