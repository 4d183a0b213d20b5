#include <algorithm>
#include <string_view>
#include <utility>

#include "client/envs/env_output.h"
#include "client/output/columns.h"
#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Constraint = v1::ConstraintReport::Constraint;
using Env = v1::ShowEnvsResult::Env;

// Labelled lines. A label that has several values is written once.
class Fields {
 public:
  void Add(std::string_view label, const std::string& value) {
    if (value.empty()) return;
    rows_.push_back({label == last_ ? "" : Cat(label, ':'), value});
    last_ = label;
  }

  template <typename Assignments>
  void AddEach(std::string_view label, const Assignments& assignments) {
    for (const v1::Cell::Assignment& item : assignments) {
      Add(label, Cat(item.name(), " = ", item.value()));
    }
  }

  void AddVariables(const v1::Cell& cell) {
    for (const v1::Cell::Assignment& item : cell.variables()) {
      Add("env-vars", Cat(item.name(), '=', ShellQuote(item.value())));
    }
  }

  std::string Text() const { return Columns(rows_, "  "); }

 private:
  Rows rows_;
  std::string_view last_;
};

// "satisfied by 0.1.0"
std::string Verdict(const Constraint& constraint) {
  if (!constraint.has_unmet()) return Cat("satisfied by ", constraint.active());
  return constraint.active().empty()
             ? Cat("not satisfied: ", constraint.unmet().message())
             : Cat("not satisfied by ", constraint.active());
}

auto KeyedConstraints(const v1::ConstraintReport& report) {
  return std::vector<std::pair<std::string_view, const Constraint*>>{
      {"requires-cabin", &report.cabin()},
      {"requires-compiler", &report.compiler()}};
}

enum class Verdicts { kShown, kHidden };

void AddConstraints(Fields& fields, const v1::ConstraintReport& report,
                    Verdicts verdicts = Verdicts::kShown) {
  for (const auto& [key, constraint] : KeyedConstraints(report)) {
    if (constraint->layers().empty()) {
      fields.Add(key, "any");
      continue;
    }
    fields.Add(key,
               verdicts == Verdicts::kShown
                   ? Cat(constraint->effective(), "; ", Verdict(*constraint))
                   : constraint->effective());
    for (const Constraint::Layer& layer : constraint->layers()) {
      fields.Add(key, Cat("  ", layer.requirement(), " from ", layer.name()));
    }
  }
}

std::string Requirements(const v1::ConstraintReport& report) {
  std::string text;
  if (!report.cabin().layers().empty())
    Append(text, "requires cabin ", report.cabin().effective());
  if (!report.compiler().layers().empty()) {
    Append(text, text.empty() ? "requires " : "; ",
           report.compiler().effective());
  }
  return text;
}

bool HasConstraints(const v1::Cell& cell) {
  return !Requirements(cell.constraints()).empty();
}

std::vector<std::string> CellRow(const v1::Cell& cell) {
  if (!HasConstraints(cell)) return {cell.name()};
  return {cell.name(),
          Cat(Requirements(cell.constraints()), IsSatisfied(cell.constraints())
                                                    ? " (satisfied)"
                                                    : " (not satisfied)")};
}

std::vector<std::string> MatrixRow(const Env& env) {
  std::string text = Cat("matrix of ", Counted(env.cells().size(), "cell"));
  if (HasConstraints(env.base())) {
    Append(text, "; ", Requirements(env.base().constraints()));
  }
  const auto unmet = std::ranges::count_if(env.cells(), [](const auto& cell) {
    return !IsSatisfied(cell.constraints());
  });
  if (unmet > 0) {
    Append(text, " (", unmet, " not satisfied)");
  } else if (std::ranges::any_of(env.cells(), HasConstraints)) {
    text += " (satisfied)";
  }
  return {env.base().name(), text};
}

Rows ListRows(const v1::ShowEnvsResult& shown, EnvListing listing) {
  Rows rows;
  for (const Env& env : shown.envs()) {
    if (listing == EnvListing::kEnvs && env.has_base()) {
      rows.push_back(MatrixRow(env));
      continue;
    }
    for (const v1::Cell& cell : env.cells()) rows.push_back(CellRow(cell));
  }
  return rows;
}

}  // namespace

bool IsSatisfied(const v1::ConstraintReport& report) {
  return !report.cabin().has_unmet() && !report.compiler().has_unmet();
}

std::string EnvListText(const v1::ShowEnvsResult& shown, EnvListing listing) {
  return Columns(ListRows(shown, listing));
}

std::string OverviewText(const v1::ShowEnvsResult& shown) {
  Fields project;
  AddConstraints(project, shown.constraints());
  return Cat("project\n", project.Text(), "\nenvironments\n",
             shown.envs().empty()
                 ? "  none; declare one as [envs.NAME] in the root manifest\n"
                 : Columns(ListRows(shown, EnvListing::kEnvs), "  "));
}

std::string EnvText(const Env& env) {
  const v1::Cell& cell = env.has_base() ? env.base() : env.cells(0);
  Fields fields;
  fields.Add("layers", Join(cell.layers(), ", "));
  // A matrix's own compiler is not the one that its cells use.
  AddConstraints(fields, cell.constraints(),
                 env.has_base() ? Verdicts::kHidden : Verdicts::kShown);
  fields.Add("profile", cell.profile());
  fields.Add("features", Join(cell.features(), ", "));
  fields.Add("cc", cell.cc());
  fields.Add("cxx", cell.cxx());
  fields.Add("c-standard", cell.c_standard());
  fields.Add("cxx-standard", cell.cxx_standard());
  fields.AddEach("dependencies", cell.dependencies());
  fields.AddEach("dev-dependencies", cell.dev_dependencies());
  fields.Add("cwd", cell.working_directory());
  fields.AddVariables(cell);
  for (const v1::Cell::Script& script : cell.scripts()) {
    fields.Add("scripts",
               Cat(script.name(), " = ",
                   ShellJoin({script.argv().begin(), script.argv().end()})));
  }
  if (!env.has_base()) {
    fields.Add("build-dir", cell.build_directory());
    return Cat(cell.name(), '\n', fields.Text());
  }
  Rows cells;
  for (const v1::Cell& each : env.cells()) cells.push_back(CellRow(each));
  return Cat(cell.name(), '\n', fields.Text(), "\nmatrix of ",
             Counted(cells.size(), "cell"), '\n', Columns(cells, "  "));
}

std::string DryRunText(const v1::Cell& cell,
                       const std::vector<std::string>& words) {
  Fields fields;
  fields.Add("command", ShellJoin(words));
  fields.Add("cwd", cell.working_directory());
  fields.AddVariables(cell);
  AddConstraints(fields, cell.constraints());
  return Cat(cell.name(), '\n', fields.Text());
}

std::string ConstraintLines(const v1::ConstraintReport& report) {
  Rows rows;
  for (const auto& [key, constraint] : KeyedConstraints(report)) {
    if (constraint->layers().empty()) continue;
    rows.push_back(
        {Cat(key, ": ", constraint->effective(), "; ", Verdict(*constraint))});
  }
  return Columns(rows);
}

}  // namespace cabin
