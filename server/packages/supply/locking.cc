#include "server/packages/supply/locking.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/supply/needs.h"
#include "server/project/config/settings.h"

namespace cabin {
namespace {

using Mode = LockOptions::Mode;

bool HasCode(const absl::Status& status, std::string_view prefix) {
  return !status.ok() && DiagnosticOf(status).code.starts_with(prefix);
}

absl::Status CheckIsDirect(const std::string& name, std::vector<Root> roots,
                           const std::vector<Root>& other_roots) {
  std::ranges::copy(other_roots, std::back_inserter(roots));
  std::vector<std::string> names;
  names.reserve(roots.size());
  for (const Root& root : roots) names.push_back(root.dependency.name);
  if (std::ranges::count(names, name) > 0) return absl::OkStatus();
  return InvalidInput(
      {.code = kResolverError,
       .message = Cat("`", name, "` is not a direct versioned dependency"),
       .help = DidYouMean(name, names,
                          "leave out `--package` to update everything")});
}

// One resolution, from the lockfile that there is to the one that there should
// be.
class Locking {
 public:
  Locking(View& view, const LockOptions& options, ResolveRequest needs,
          ChosenIndex index, Path path)
      : view_(view),
        options_(options),
        locked_(view.request().policy.locked),
        needs_(std::move(needs)),
        index_(std::move(index)),
        path_(std::move(path)) {}

  // `existing` is null if there is no lockfile.
  absl::StatusOr<LockedResolution> Run(const Shared<Lockfile>& existing,
                                       const PackageGraph& graph,
                                       const Redirections& redirections) {
    if (locked_) CABIN_RETURN_IF_ERROR(CheckUsable(existing, redirections));
    if (existing) previous_ = *existing;
    // A patched name is not the index's any more.
    for (const auto& [name, patch] : needs_.patches) {
      previous_.packages.erase(name);
    }
    LockedResolution result = {.lockfile_path = path_};
    CABIN_ASSIGN_OR_RETURN(result.resolution, options_.mode == Mode::kUpdate
                                                  ? ChooseAfresh()
                                                  : ChooseAsLocked());
    result.lockfile =
        NextLockfile(previous_, *result.resolution, DeclaredNames(graph));
    result.lockfile.redirections = redirections;
    if (options_.only) KeepOtherPromises(*result.resolution, result.lockfile);

    if (existing && Suffices(*existing, result)) return result;
    if (locked_) {
      return LockfileMustChange(
          path_, "cabin.lock is stale, and --locked forbids changing it");
    }
    if (options_.mode == Mode::kRead) return result;
    CABIN_RETURN_IF_ERROR(WriteLockfile(view_, path_, result.lockfile));
    result.written = true;
    return result;
  }

 private:
  bool IsThorough() const {
    return options_.mode == Mode::kRefresh || options_.mode == Mode::kUpdate;
  }

  absl::Status CheckUsable(const Shared<Lockfile>& existing,
                           const Redirections& redirections) const {
    if (existing && existing->redirections == redirections) {
      return absl::OkStatus();
    }
    return LockfileMustChange(
        path_,
        Cat("cannot resolve with --locked because ",
            existing ? "the patch / source-replacement policy differs from "
                       "the one in cabin.lock"
                     : "cabin.lock does not exist"));
  }

  bool Suffices(const Lockfile& existing,
                const LockedResolution& result) const {
    if (IsThorough()) return existing == result.lockfile;
    return existing.redirections == result.lockfile.redirections &&
           Covers(existing, *result.resolution);
  }

  ResolveRequest PreferringLocked() const {
    ResolveRequest request = needs_;
    for (const auto& [name, package] : previous_.packages) {
      request.preferred.emplace(name, package.version);
    }
    return request;
  }

  ResolveRequest RequiringLocked() const {
    ResolveRequest request = PreferringLocked();
    request.vet = [this](const IndexDependency& dependency,
                         const IndexEntry* entry) {
      return CheckLockedVersion(path_, previous_, dependency, entry);
    };
    return request;
  }

  absl::StatusOr<Resolution> Search(View& view, const ResolveRequest& request,
                                    Revalidate revalidate) const {
    CABIN_ASSIGN_OR_RETURN(const std::unique_ptr<Catalog> catalog,
                           OpenIndex(view, index_, revalidate));
    return Resolve(*catalog, request, *view.request().cancellation);
  }

  // The locked versions, if they will do by what is known of the index already.
  absl::StatusOr<Shared<Resolution>> Confirm(View& view) const {
    const ResolveRequest request = RequiringLocked();
    const Digest key = Hasher()
                           .Add(index_.source.location)
                           .Add(index_.cache_directory.native())
                           .Add(Fingerprint(request))
                           .Finish();
    CABIN_ASSIGN_OR_RETURN(
        Shared<Resolution> resolution,
        view.Memoize<Resolution>(
            key.raw(), [&](View& view) -> absl::StatusOr<Resolution> {
              CABIN_ASSIGN_OR_RETURN(Resolution found,
                                     Search(view, request, Revalidate::kNever));
              if (Covers(previous_, found)) return found;
              return LockfileMustChange(path_, "cabin.lock is stale");
            }));
    CABIN_RETURN_IF_ERROR(CheckPromises(path_, previous_, *resolution));
    return resolution;
  }

  absl::StatusOr<Shared<Resolution>> ChooseAsLocked() {
    if (!previous_.packages.empty() && !(IsThorough() && index_.is_remote())) {
      // What a failed attempt read may be replaced below, so is not recorded.
      View attempt = view_.Fork();
      absl::StatusOr<Shared<Resolution>> confirmed = Confirm(attempt);
      if (confirmed.ok() || HasCode(confirmed.status(), "cabin::http::")) {
        view_.Merge(std::move(attempt));
        return confirmed;
      }
    }
    CABIN_ASSIGN_OR_RETURN(
        Resolution resolution,
        Search(view_, locked_ ? RequiringLocked() : PreferringLocked(),
               Revalidate::kAlways));
    CABIN_RETURN_IF_ERROR(CheckPromises(path_, previous_, resolution));
    return std::make_shared<Resolution>(std::move(resolution));
  }

  absl::StatusOr<Shared<Resolution>> ChooseAfresh() {
    ResolveRequest request = options_.only ? PreferringLocked() : needs_;
    if (options_.only) request.preferred.erase(*options_.only);
    for (const Root& root : options_.other_roots) {
      const std::string& name = root.dependency.name;
      if (previous_.packages.contains(name) || name == options_.only) {
        request.roots.push_back(root);
      }
    }
    absl::StatusOr<Resolution> resolution =
        Search(view_, request, Revalidate::kAlways);
    if (request.roots.size() > needs_.roots.size() && !needs_.roots.empty() &&
        HasCode(resolution.status(), kResolverError)) {
      Diagnostic conflict = DiagnosticOf(Prefixed(
          "dependencies that a plain build does not need are not updated: ",
          resolution.status()));
      conflict.severity = Severity::kWarning;
      request.roots = needs_.roots;
      resolution = Search(view_, request, Revalidate::kNever);
      if (resolution.ok()) view_.Report(std::move(conflict));
    }
    CABIN_RETURN_IF_ERROR(resolution.status());
    for (const ResolvedPackage& package : resolution->packages) {
      if (BreaksPromise(previous_, package)) WarnOfNewChecksum(package);
    }
    return std::make_shared<Resolution>(*std::move(resolution));
  }

  bool IsUnlocked(const ResolvedPackage& package) const {
    return !options_.only || package.name() == *options_.only;
  }

  void WarnOfNewChecksum(const ResolvedPackage& package) {
    view_.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::lockfile::checksum_changed",
         .message = Cat(
             "the index has changed the checksum of `", package.name(), "` ",
             package.release->version.ToString(), "; cabin.lock ",
             IsUnlocked(package) ? "takes the new" : "keeps the old", " one"),
         .where = {.file = path_},
         .help = "a published version should never change; find out why this "
                 "one did before you build it"});
  }

  void KeepOtherPromises(const Resolution& resolution, Lockfile& next) const {
    for (const ResolvedPackage& package : resolution.packages) {
      if (IsUnlocked(package) || !BreaksPromise(previous_, package)) continue;
      next.packages.at(package.name()).checksum =
          previous_.packages.at(package.name()).checksum;
    }
  }

  View& view_;
  const LockOptions& options_;
  const bool locked_;
  const ResolveRequest needs_;
  const ChosenIndex index_;
  const Path path_;
  Lockfile previous_;
};

}  // namespace

absl::StatusOr<LockedResolution> ResolveAndLock(View& view,
                                                const Project& project,
                                                const ProjectOptions& options,
                                                const LockOptions& lock) {
  CABIN_RETURN_IF_ERROR(lock.sources.Check());
  ResolveRequest needs = NeedsOf(project);
  if (lock.only) {
    CABIN_RETURN_IF_ERROR(
        CheckIsDirect(*lock.only, needs.roots, lock.other_roots));
  }
  const Path path = project.workspace->directory / kLockfileName;
  if (needs.roots.empty() &&
      (lock.other_roots.empty() || view.Kind(path) == FileKind::kAbsent)) {
    return LockedResolution{.resolution = std::make_shared<Resolution>()};
  }
  CABIN_ASSIGN_OR_RETURN(std::optional<ChosenIndex> index,
                         ChooseIndex(view, project.config, lock.sources,
                                     ReplacementUnder(options)));
  if (!index) {
    const Root& root =
        (needs.roots.empty() ? lock.other_roots : needs.roots)[0];
    return NoIndexFor(root.dependency.name, root.where);
  }
  CABIN_ASSIGN_OR_RETURN(const Sourced<IncompatibleStandards> incompatible,
                         ChooseIncompatibleStandards(view, project.config));
  if (incompatible.value == IncompatibleStandards::kAllow) needs.standards = {};

  View before = view.Fork();
  const absl::StatusOr<Shared<Lockfile>> existing = ReadLockfile(before, path);
  absl::StatusOr<LockedResolution> result =
      existing.ok()
          ? Locking(view, lock, std::move(needs), *std::move(index), path)
                .Run(*existing, project.graph, RedirectionsOf(project, options))
          : existing.status();
  // The result depends on the file that it wrote, if that is still there, and
  // not on the one that it replaced. Otherwise it would be born out of date.
  if (result.ok() && result->written) {
    const absl::StatusOr<std::string> now = view.Read(path);
    if (now.ok() && *now == LockfileText(result->lockfile)) return result;
  }
  view.Merge(std::move(before));
  return result;
}

}  // namespace cabin
