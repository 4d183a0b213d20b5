#include "server/service/query/describe_constraints.h"

#include <string>
#include <vector>

#include "common/release.h"
#include "common/strings.h"
#include "server/build/toolchain/compiler_constraints.h"
#include "server/project/envs/cell_tools.h"
#include "server/project/envs/constraints_of.h"
#include "server/service/excerpt.h"

namespace cabin {
namespace {

using ConstraintInfo = v1::ConstraintReport::Constraint;

ConstraintInfo Describe(const Constraint& constraint) {
  ConstraintInfo info;
  info.set_effective(constraint.effective);
  for (const Constraint::Layer& layer : constraint.layers) {
    ConstraintInfo::Layer& entry = *info.add_layers();
    entry.set_name(layer.name);
    entry.set_requirement(layer.text);
    *entry.mutable_location() = ToProto({.where = layer.where}).location();
  }
  return info;
}

void NoteIfUnmet(const absl::Status& status, ConstraintInfo& info) {
  if (status.ok() || info.has_unmet()) return;
  Diagnostic error = DiagnosticOf(status);
  AddExcerpt(error);
  *info.mutable_unmet() = ToProto(error);
}

absl::StatusOr<std::vector<ActiveCompiler>> CompilersOf(
    View& view, const Workspace& workspace, const Config& config,
    const EnvCell* cell) {
  CABIN_ASSIGN_OR_RETURN(const ToolChoices choices,
                         ChooseToolsIn(view, config, workspace, cell, {}));
  std::vector<const PackageManifest*> members;
  members.reserve(workspace.members.size());
  for (const auto& member : workspace.members) members.push_back(member.get());
  return CompilersInUse(view, choices, members);
}

}  // namespace

absl::StatusOr<v1::ConstraintReport> DescribeConstraints(
    View& view, const Workspace& workspace, const Config& config,
    const EnvCell* cell) {
  const Constraints constraints = ConstraintsOf(workspace, cell);
  CABIN_RETURN_IF_ERROR(constraints.CheckConsistent());
  v1::ConstraintReport report;
  ConstraintInfo& cabin = *report.mutable_cabin();
  cabin = Describe(constraints.OnCabin());
  cabin.set_active(std::string(ReleaseVersion()));
  NoteIfUnmet(CheckThisRelease(constraints), cabin);

  ConstraintInfo& compiler = *report.mutable_compiler();
  compiler = Describe(constraints.OnCompiler());
  if (!constraints.limits_compiler()) return report;
  const auto in_use = CompilersOf(view, workspace, config, cell);
  if (!in_use.ok()) {
    NoteIfUnmet(cell != nullptr
                    ? Prefixed(Cat('`', cell->name, "`: "), in_use.status())
                    : in_use.status(),
                compiler);
    return report;
  }
  std::vector<std::string> names;
  for (const ActiveCompiler& active : *in_use) {
    names.push_back(active.ToString());
    NoteIfUnmet(constraints.CheckCompiler(active), compiler);
  }
  compiler.set_active(Join(names, " and "));
  return report;
}

}  // namespace cabin
