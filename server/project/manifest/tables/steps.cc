#include "server/project/manifest/tables/steps.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/add_once.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/step.h"
#include "server/project/manifest/tables/variables.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

using Text = Located<std::string>;

void Refuse(TomlReader& reader, std::string message, Location where,
            std::string help) {
  reader.Fail({.code = "cabin::manifest::invalid_step",
               .message = std::move(message),
               .where = std::move(where),
               .help = std::move(help)});
}

// Stricter than an environment's rule, since a shell may have to set it.
void CheckStepVariable(TomlReader& reader, const Text& name) {
  const auto is_allowed = [](unsigned char c) {
    return absl::ascii_isalnum(c) || c == '_';
  };
  if (name.value.empty() || absl::ascii_isdigit(name.value.front()) ||
      !std::ranges::all_of(name.value, is_allowed)) {
    Refuse(reader, Cat('`', name.value, "` is not the name of a variable"),
           name.where, "use letters, digits and `_`, with no digit first");
  }
}

void CheckOutput(TomlReader& reader, const Text& output) {
  const auto is_name = [](std::string_view component) {
    return !component.empty() && component != "." && component != "..";
  };
  if (!std::ranges::all_of(Split(output.value, '/'), is_name) ||
      Contains(output.value, "{out}") || Contains(output.value, "*")) {
    Refuse(reader,
           Cat("the output `", output.value, "` is not the name of a file"),
           output.where,
           "write its path below {out}, such as `tables.h` or `rpc/{stem}.h`");
  }
}

Step ReadStep(TomlReader& reader, const TomlValue& value) {
  Step step{.name = value.key, .where = reader.AtKey(value)};
  reader.Check(CheckPackageName("step", step.name, step.where));
  const TomlValue& table = reader.ClosedTable(
      &value, {"tool", "args", "inputs", "outputs", "env-vars", "pass-env"});
  step.tool = reader.String(reader.Required(table, "tool")).value_or(Text());
  step.args = reader.LocatedStrings(table.Find("args"));
  step.inputs = reader.LocatedStrings(table.Find("inputs"));
  step.outputs = reader.LocatedStrings(reader.Required(table, "outputs"));
  step.variables = ReadVariables(reader, table, CheckStepVariable);
  step.passed_variables = reader.LocatedStrings(table.Find("pass-env"));

  for (const Text& name : step.passed_variables) {
    CheckStepVariable(reader, name);
  }
  for (const Text& output : step.outputs) CheckOutput(reader, output);
  if (step.outputs.empty()) {
    Refuse(reader, Cat("step `", step.name, "` has no outputs"), step.where,
           "list the files that it writes under {out} in `outputs`");
  }
  return step;
}

const Step* FindStep(TomlReader& reader, const PackageManifest& package,
                     const Text& name) {
  std::vector<std::string> names;
  for (const auto& step : package.steps) {
    if (step->name == name.value) return step.get();
    names.push_back(step->name);
  }
  Refuse(reader, Cat("no step named `", name.value, '`'), name.where,
         DidYouMean(name.value, names,
                    Cat("add a [step.", name.value, "] table")));
  return nullptr;
}

void UseStep(TomlReader& reader, const Step& step, const Location& where,
             Target& target) {
  for (const Text& output : step.outputs) {
    if (!IsSourceName(output.value)) continue;
    NoteSource(output.value, target);
    if (target.kind != TargetKind::kHeaderOnly) continue;
    Refuse(reader,
           Cat("target `", target.name, "` is header-only but step `",
               step.name, "` writes the source `", output.value, '`'),
           where, "set `type = \"library\"`");
  }
}

}  // namespace

void ReadSteps(TomlReader& reader, const TomlValue* value,
               PackageManifest& package) {
  for (const TomlValue& item : reader.Table(value).items) {
    package.steps.push_back(std::make_shared<Step>(ReadStep(reader, item)));
  }
  for (const auto& step : package.steps) {
    for (const Text& name :
         NamesInArguments(*step, ArgumentPiece::Kind::kOut)) {
      FindStep(reader, package, name);
    }
  }
}

std::vector<std::string> ReadTargetSteps(TomlReader& reader,
                                         const TomlValue& table,
                                         const PackageManifest& package,
                                         Target& target) {
  std::vector<std::string> names;
  for (const Text& name : reader.LocatedStrings(table.Find("steps"))) {
    if (const Step* step = FindStep(reader, package, name)) {
      UseStep(reader, *step, name.where, target);
      AddOnce(names, step->name);
    }
  }
  return names;
}

}  // namespace cabin
