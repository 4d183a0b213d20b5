#include "server/project/workspace/workspace.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/envs/env_tables.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/inheritance.h"
#include "server/project/workspace/members.h"

namespace cabin {
namespace {

using MembersByDirectory = std::map<std::string, Shared<PackageManifest>>;

absl::StatusOr<Shared<PackageManifest>> LoadMember(View& view, const Path& path,
                                                   const Manifest& root) {
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                         ReadManifest(view, path));
  if (manifest->workspace) {
    return InvalidInput(
        {.code = "cabin::workspace::nested",
         .message = Cat("nested workspace: the member `", path,
                        "` has a [workspace] table"),
         .where = manifest->workspace->where,
         .help = "remove that table, or take the directory out of `members`; "
                 "a root package is a member without being listed"});
  }
  // Another package is the root of its own project, and has these for that.
  const RootSettings& settings = manifest->root_settings;
  if (const auto table =
          settings.envs ? Located<std::string>{"[envs]", settings.envs->where}
                        : settings.first_table) {
    return InvalidInput(
        {.code = "cabin::workspace::root_only_table",
         .message = Cat("`", table->value,
                        "` may only appear in the workspace root manifest"),
         .where = table->where,
         .help = Cat("move it to ", root.path)});
  }
  CABIN_ASSIGN_OR_RETURN(Shared<PackageManifest> member,
                         AdoptPackage(*manifest, root));
  if (!root.workspace->flags) return member;
  auto with_flags = std::make_shared<PackageManifest>(*member);
  with_flags->workspace_flags = root.workspace->flags;
  return with_flags;
}

absl::StatusOr<std::vector<std::string>> DefaultMembers(
    const WorkspaceTable& table, const MembersByDirectory& members) {
  std::set<std::string> names;
  for (const Located<std::string>& entry : table.default_members) {
    CABIN_ASSIGN_OR_RETURN(const std::string directory,
                           NormalizePattern(entry));
    const auto member = members.find(directory);
    if (member == members.end()) {
      return InvalidInput(
          {.code = "cabin::workspace::invalid_pattern",
           .message = Cat("default member `", entry.value,
                          "` is not listed in workspace.members"),
           .where = entry.where,
           .help = DidYouMean(directory, KeysOf(members),
                              "write one member's directory, without `*`")});
    }
    names.insert(member->second->name);
  }
  return std::vector(names.begin(), names.end());
}

// A package that links make reachable by two directories counts once.
absl::StatusOr<std::vector<Shared<PackageManifest>>> SortedByName(
    const MembersByDirectory& members) {
  std::map<std::string_view, Shared<PackageManifest>> by_name;
  for (const auto& [directory, member] : members) {
    const PackageManifest& first =
        *by_name.emplace(member->name, member).first->second;
    if (first.path != member->path) return DuplicatePackage(first, *member);
  }
  std::vector<Shared<PackageManifest>> sorted;
  sorted.reserve(by_name.size());
  for (const auto& [name, member] : by_name) sorted.push_back(member);
  return sorted;
}

absl::StatusOr<Workspace> ReadWorkspace(View& view, const Path& root_manifest) {
  Workspace workspace{.directory = root_manifest.parent_path()};
  CABIN_ASSIGN_OR_RETURN(workspace.root, ReadManifest(view, root_manifest));
  const Manifest& root = *workspace.root;

  MembersByDirectory members;
  if (root.package) {
    CABIN_ASSIGN_OR_RETURN(members["."], AdoptPackage(root, root));
  }
  if (root.workspace) {
    CABIN_ASSIGN_OR_RETURN(
        MemberDirectories found,
        FindMembers(view, workspace.directory, *root.workspace));
    for (const auto& [directory, path] : found.manifests) {
      CABIN_ASSIGN_OR_RETURN(members[directory], LoadMember(view, path, root));
    }
    workspace.excluded_directories = std::move(found.excluded);
    CABIN_ASSIGN_OR_RETURN(workspace.default_members,
                           DefaultMembers(*root.workspace, members));
  }
  CABIN_ASSIGN_OR_RETURN(workspace.members, SortedByName(members));
  return workspace;
}

}  // namespace

Shared<PackageManifest> Workspace::FindMember(std::string_view name) const {
  const auto found =
      std::ranges::lower_bound(members, name, {}, &PackageManifest::name);
  return found != members.end() && (*found)->name == name ? *found : nullptr;
}

absl::StatusOr<Shared<Workspace>> LoadWorkspace(View& view,
                                                const Path& root_manifest) {
  return view.Memoize<Workspace>(root_manifest.native(), [&](View& view) {
    return ReadWorkspace(view, root_manifest);
  });
}

}  // namespace cabin
