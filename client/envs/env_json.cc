#include <algorithm>

#include "client/envs/env_output.h"
#include "client/query/json_writer.h"

namespace cabin {
namespace {

using Constraint = v1::ConstraintReport::Constraint;
using Env = v1::ShowEnvsResult::Env;

template <typename Assignments>
void WriteAssignments(JsonWriter& json, const Assignments& assignments) {
  json.Object();
  for (const v1::Cell::Assignment& item : assignments) {
    json.Key(item.name()).String(item.value());
  }
  json.End();
}

void WriteLayer(JsonWriter& json, const Constraint::Layer& layer) {
  json.Object();
  json.Key("name").String(layer.name());
  json.Key("requirement").String(layer.requirement());
  json.End();
}

void WriteConstraint(JsonWriter& json, const Constraint& constraint) {
  json.ObjectOrNull(!constraint.layers().empty(), [&] {
    json.Key("effective").String(constraint.effective());
    json.Key("active").StringOrNull(constraint.active());
    json.Key("satisfied").Bool(!constraint.has_unmet());
    json.Key("layers").Items(constraint.layers(), WriteLayer);
  });
}

void WriteConstraints(JsonWriter& json, const v1::ConstraintReport& report) {
  WriteConstraint(json.Key("requires_cabin"), report.cabin());
  WriteConstraint(json.Key("requires_compiler"), report.compiler());
}

// The members that envs and cells share.
void WriteSettings(JsonWriter& json, const Env& env, const v1::Cell& cell) {
  json.Key("name").String(cell.name());
  json.Key("env").String(env.declaration().name());
  WriteAssignments(json.Key("axes"), cell.axes());
  json.Key("layers").Strings(cell.layers());
  WriteConstraints(json, cell.constraints());
  json.Key("profile").StringOrNull(cell.profile());
  json.Key("features").Strings(cell.features());
  json.Key("cc").StringOrNull(cell.cc());
  json.Key("cxx").StringOrNull(cell.cxx());
  json.Key("c_standard").StringOrNull(cell.c_standard());
  json.Key("cxx_standard").StringOrNull(cell.cxx_standard());
  WriteAssignments(json.Key("dependencies"), cell.dependencies());
  WriteAssignments(json.Key("dev_dependencies"), cell.dev_dependencies());
  json.Key("cwd").String(cell.working_directory());
  WriteAssignments(json.Key("env_vars"), cell.variables());
  json.Key("scripts").Object();
  for (const v1::Cell::Script& script : cell.scripts()) {
    json.Key(script.name()).Strings(script.argv());
  }
  json.End();
}

void WriteCell(JsonWriter& json, const Env& env, const v1::Cell& cell) {
  json.Object();
  WriteSettings(json, env, cell);
  json.Key("build_dir").String(cell.build_directory());
  json.Key("matrix").Bool(false);
  json.Key("satisfied").Bool(IsSatisfied(cell.constraints()));
  json.End();
}

void WriteEnv(JsonWriter& json, const Env& env) {
  if (!env.has_base()) return WriteCell(json, env, env.cells(0));
  json.Object();
  WriteSettings(json, env, env.base());
  json.Key("matrix").Bool(true);
  json.Key("satisfied")
      .Bool(std::ranges::all_of(env.cells(), [](const v1::Cell& cell) {
        return IsSatisfied(cell.constraints());
      }));
  json.Key("cells").Array();
  for (const v1::Cell& cell : env.cells()) WriteCell(json, env, cell);
  json.End();
  json.End();
}

}  // namespace

void PrintEnvListJson(Terminal& terminal, const v1::ShowEnvsResult& shown,
                      EnvListing listing) {
  JsonWriter json(terminal);
  if (listing == EnvListing::kEnvs) return json.Items(shown.envs(), WriteEnv);
  json.Array();
  for (const Env& env : shown.envs()) {
    for (const v1::Cell& cell : env.cells()) WriteCell(json, env, cell);
  }
  json.End();
}

void PrintOverviewJson(Terminal& terminal, const v1::ShowEnvsResult& shown) {
  JsonWriter json(terminal);
  json.Object();
  WriteConstraints(json, shown.constraints());
  json.Key("satisfied").Bool(IsSatisfied(shown.constraints()));
  json.Key("envs").Items(shown.envs(), WriteEnv);
  json.End();
}

void PrintEnvJson(Terminal& terminal, const Env& env) {
  JsonWriter json(terminal);
  WriteEnv(json, env);
}

}  // namespace cabin
