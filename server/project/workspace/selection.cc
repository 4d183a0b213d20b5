#include "server/project/workspace/selection.h"

#include <set>

#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

using Scope = Selection::Scope;

absl::Status InvalidSelection(std::string message, std::string help) {
  return InvalidInput({.code = "cabin::workspace::invalid_selection",
                       .message = std::move(message),
                       .help = std::move(help)});
}

std::vector<std::string> MemberNames(const Workspace& workspace) {
  std::vector<std::string> names;
  names.reserve(workspace.members.size());
  for (const auto& member : workspace.members) names.push_back(member->name);
  return names;
}

std::string HelpListingMembers(const Workspace& workspace) {
  return Cat("available members: ", Join(MemberNames(workspace), ", "));
}

absl::Status CheckMembers(const Workspace& workspace,
                          const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (workspace.FindMember(name)) continue;
    return InvalidSelection(
        Cat("package `", name, "` is not a member of this workspace"),
        DidYouMean(name, MemberNames(workspace),
                   HelpListingMembers(workspace)));
  }
  return absl::OkStatus();
}

// Before any is excluded.
absl::StatusOr<std::vector<std::string>> Candidates(
    const Workspace& workspace, const Selection& selection) {
  if (selection.scope == Scope::kUnspecified) {
    if (!selection.excluded_packages.empty()) {
      return InvalidSelection(
          "--exclude requires --workspace or --default-members",
          "add `--workspace`, or name the packages you want with `-p`");
    }
    if (!selection.packages.empty()) return selection.packages;
    if (workspace.default_members.empty()) return MemberNames(workspace);
    return workspace.default_members;
  }
  if (!selection.packages.empty()) {
    return InvalidSelection(
        "--package cannot be combined with --workspace or --default-members",
        "use only one of them");
  }
  if (selection.scope == Scope::kWorkspace) return MemberNames(workspace);
  if (!workspace.declared()) {
    return InvalidSelection("--default-members requires a workspace root",
                            "leave the flag out for a single package");
  }
  if (workspace.default_members.empty()) {
    return InvalidSelection(
        "--default-members was given, but the workspace has no "
        "`default-members`",
        "list them under [workspace], or use `--workspace`");
  }
  return workspace.default_members;
}

}  // namespace

absl::StatusOr<std::vector<Shared<PackageManifest>>> SelectMembers(
    const Workspace& workspace, const Selection& selection) {
  CABIN_ASSIGN_OR_RETURN(const std::vector<std::string> candidates,
                         Candidates(workspace, selection));
  CABIN_RETURN_IF_ERROR(CheckMembers(workspace, candidates));
  CABIN_RETURN_IF_ERROR(CheckMembers(workspace, selection.excluded_packages));
  std::set<std::string> names(candidates.begin(), candidates.end());
  for (const std::string& name : selection.excluded_packages) names.erase(name);
  if (names.empty()) {
    return InvalidSelection(
        "package selection is ambiguous: no package is selected",
        workspace.members.empty() ? "list packages in `workspace.members`"
                                  : "exclude fewer packages");
  }
  std::vector<Shared<PackageManifest>> selected;
  selected.reserve(names.size());
  for (const std::string& name : names) {
    selected.push_back(workspace.FindMember(name));
  }
  return selected;
}

absl::StatusOr<Shared<PackageManifest>> SelectOneMember(
    const Workspace& workspace, const Selection& selection) {
  const bool has_scope = selection.scope != Scope::kUnspecified;
  if (!workspace.declared()) {
    if (has_scope || !selection.packages.empty() ||
        !selection.excluded_packages.empty()) {
      return InvalidSelection(
          "packages cannot be selected against a non-workspace manifest",
          "leave out --workspace, --package, --default-members and --exclude");
    }
    return workspace.members.front();
  }
  if (has_scope || selection.packages.size() != 1) {
    return InvalidSelection(
        "in a workspace, this command requires a single `--package <name>`",
        HelpListingMembers(workspace));
  }
  if (!selection.excluded_packages.empty()) {
    return InvalidSelection("`--exclude` is not valid for this command",
                            "name the one package with `--package` alone");
  }
  CABIN_RETURN_IF_ERROR(CheckMembers(workspace, selection.packages));
  return workspace.FindMember(selection.packages.front());
}

}  // namespace cabin
