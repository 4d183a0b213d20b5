#include "server/service/pipeline/resolving.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "server/packages/supply/needs.h"
#include "server/packages/supply/supplier.h"
#include "server/project/envs/constraints_of.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/pipeline/consenting.h"

namespace cabin {
namespace {

using Mode = LockOptions::Mode;

v1::ResolveResult::Package Named(const std::string& name,
                                 const Version& version) {
  v1::ResolveResult::Package package;
  package.set_name(name);
  package.set_version(version.ToString());
  return package;
}

v1::ResolveResult::Package RootOf(const Workspace& workspace) {
  if (const auto& package = workspace.root->package) {
    return Named(package->name, package->version);
  }
  std::string name = "__workspace_";
  for (const char c : workspace.directory.filename().string()) {
    const bool continues_character = (c & 0xC0) == 0x80;
    if (continues_character) continue;
    name += absl::ascii_isalnum(c) || c == '-' ? c : '_';
  }
  return Named(name, {});
}

// By name: the command's own, which for `lock` and `update` are all.
std::vector<LockedPackage> PackagesToList(const ResolvedProject& resolved,
                                          Mode mode) {
  std::vector<LockedPackage> packages;
  if (mode == Mode::kComplete || mode == Mode::kUpdate) {
    std::ranges::unique_copy(resolved.locked.lockfile.packages,
                             std::back_inserter(packages),
                             &LockedPackage::IsSameRelease);
    return packages;
  }
  for (const ResolvedPackage& package : resolved.locked.resolution->packages) {
    packages.push_back({package.name(), package.release->version});
  }
  for (const auto& [name, package] : resolved.local.packages) {
    if (package.git)
      packages.push_back({name, package.manifest->version, package.git});
  }
  std::ranges::sort(packages, {}, &LockedPackage::name);
  return packages;
}

v1::ResolveResult Describe(View& view, const ResolvedProject& resolved,
                           Mode mode) {
  const Resolution& resolution = *resolved.locked.resolution;
  v1::ResolveResult result;
  *result.mutable_root() = RootOf(*resolved.local.project.workspace);
  for (const LockedPackage& entry : PackagesToList(resolved, mode)) {
    v1::ResolveResult::Package& package = *result.add_packages();
    package = Named(entry.name, entry.version);
    if (entry.git) package.set_commit(entry.git->commit);
  }
  for (const HeldBack& held : resolution.held_back) {
    // Clients take the result's list to be about standards.
    if (held.cause == HeldBack::Cause::kTools) {
      view.Report(
          {.severity = Severity::kNote,
           .message = Cat("held back for the tools that the project supports: ",
                          held.message)});
      continue;
    }
    v1::ResolveResult::HeldBack& info = *result.add_held_back();
    *info.mutable_selected() = Named(held.name, held.selected);
    if (held.newest) info.set_newest(held.newest->ToString());
    info.set_message(held.message);
  }
  result.set_lockfile_path(resolved.locked.lockfile_path.native());
  result.set_lockfile_written(resolved.locked.written);
  return result;
}

// A branch moves without its package's version changing.
void NoteMovedCommits(View& view, const LockedResolution& locked) {
  constexpr size_t kDigits = 12;
  if (!locked.previous) return;
  for (const LockedPackage& now : locked.lockfile.packages) {
    for (const LockedPackage& before : locked.previous->Named(now.name)) {
      if (!now.git || !before.git || before.git->source != now.git->source ||
          before.git->commit == now.git->commit) {
        continue;
      }
      view.Report({.severity = Severity::kNote,
                   .message = Cat('`', now.name, "` moved from commit ",
                                  before.git->commit.substr(0, kDigits), " to ",
                                  now.git->commit.substr(0, kDigits), " (",
                                  now.git->source.ToString(), ')')});
    }
  }
}

absl::StatusOr<v1::ResolveResult> ResolveAndDescribe(
    Call& call, const ProjectOptions& options, const LockOptions& lock) {
  CABIN_RETURN_IF_ERROR(RequireThisRelease(call.view(), options));
  CABIN_ASSIGN_OR_RETURN(const ResolvedProject resolved,
                         ResolveProject(call.view(), options, lock));
  return Describe(call.view(), resolved, lock.mode);
}

LockOptions LockOptionsOf(Mode mode, const v1::Configuration& configuration) {
  return {.mode = mode, .sources = SourceOverridesOf(configuration.sources())};
}

}  // namespace

absl::StatusOr<v1::ResolveResult> AnswerResolve(
    Call& call, const v1::ResolveRequest& request) {
  return ResolveAndDescribe(
      call, ProjectOptionsOf(request.configuration()),
      LockOptionsOf(Mode::kRefresh, request.configuration()));
}

absl::StatusOr<v1::ResolveResult> AnswerLock(Call& call,
                                             const v1::LockRequest& request) {
  return ResolveAndDescribe(
      call, ForEverything(ProjectOptionsOf(request.configuration())),
      LockOptionsOf(Mode::kComplete, request.configuration()));
}

absl::StatusOr<v1::ResolveResult> AnswerUpdate(
    Call& call, const v1::UpdateRequest& request) {
  LockOptions lock = LockOptionsOf(Mode::kUpdate, request.configuration());
  if (request.has_package()) lock.only = request.package();
  lock.dry_run = true;
  View& view = call.view();
  const ProjectOptions options = ProjectOptionsOf(request.configuration());
  CABIN_RETURN_IF_ERROR(RequireThisRelease(view, options));
  CABIN_ASSIGN_OR_RETURN(ResolvedProject resolved,
                         ResolveProject(view, options, lock));
  CABIN_ASSIGN_OR_RETURN(const v1::ConsentOutcome consent,
                         ConsentToUpdate(view, request.consent(), resolved,
                                         options, lock.sources));
  if (consent.questions().empty()) {
    CABIN_RETURN_IF_ERROR(CommitLockfile(view, resolved.locked));
    NoteMovedCommits(view, resolved.locked);
  }
  v1::ResolveResult result = Describe(call.view(), resolved, lock.mode);
  *result.mutable_consent() = consent;
  return result;
}

absl::StatusOr<v1::FetchResult> AnswerFetch(Call& call,
                                            const v1::FetchRequest& request) {
  ProjectOptions options = ProjectOptionsOf(request.configuration());
  if (request.dev()) options.dev_dependencies = DevDependencies::kActive;
  CABIN_RETURN_IF_ERROR(RequireThisRelease(call.view(), options));
  const LockOptions lock = LockOptionsOf(Mode::kCover, request.configuration());
  CABIN_ASSIGN_OR_RETURN(const ResolvedProject resolved,
                         ResolveProject(call.view(), options, lock));
  CABIN_ASSIGN_OR_RETURN(
      const std::vector<CachedSource> sources,
      FetchResolved(call.view(), resolved, options, lock.sources));

  v1::FetchResult result;
  result.set_workspace_root(resolved.local.project.workspace->directory);
  for (size_t i = 0; i < sources.size(); ++i) {
    const ResolvedPackage& package = resolved.locked.resolution->packages[i];
    v1::FetchResult::Package& info = *result.add_packages();
    info.set_name(package.name());
    info.set_version(package.release->version.ToString());
    info.set_checksum(resolved.locked.ChecksumOf(package));
    info.set_source_directory(sources[i].directory);
  }
  for (const auto& [name, package] : resolved.local.packages) {
    if (!package.git) continue;
    v1::FetchResult::Package& info = *result.add_packages();
    info.set_name(name);
    info.set_version(package.manifest->version.ToString());
    info.set_checksum(package.checksum);
    info.set_source_directory(package.manifest->directory);
  }
  return result;
}

}  // namespace cabin
