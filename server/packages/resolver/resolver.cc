#include "server/packages/resolver/resolver.h"

#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/resolver/dependency_problem.h"

namespace cabin {
namespace {

constexpr size_t kMostVersionsOffered = 5;

absl::Status Unresolvable(const Root& root, std::string message,
                          std::string help) {
  return FailedPrecondition({.code = kResolverError,
                             .message = std::move(message),
                             .where = root.where,
                             .help = std::move(help)});
}

std::string OfferVersions(const Candidates& package) {
  std::vector<std::string> newest;
  const std::vector<Release>& releases = package.releases();
  for (auto at = releases.rbegin();
       at != releases.rend() && newest.size() < kMostVersionsOffered; ++at) {
    if (!at->yanked) newest.push_back(at->version.ToString());
  }
  if (newest.empty()) return "it has no usable version; depend on another";
  return Cat("change the requirement; the newest versions are ",
             Join(newest, ", "));
}

// The commonest failures need no proof. `roots` all name `package`.
absl::Status CheckRoots(Catalog& catalog, const Candidates& package,
                        const std::vector<const Root*>& roots) {
  const std::string& name = package.entry()->name;
  if (!package.exists()) {
    return Unresolvable(
        *roots[0],
        Cat("package \"", name, "\" was not found in ", catalog.Label()),
        DidYouMean(name, catalog.Names(),
                   "check the name, and that this is the right index"));
  }
  VersionSet matching = ~VersionSet(package.releases().size());
  VersionSet admissible = matching;
  std::vector<std::string> wishes;
  for (const Root* root : roots) {
    const VersionReq& requirement = root->dependency.requirement;
    matching &= package.Matching(requirement);
    admissible &= package.Admissible(requirement);
    wishes.push_back(
        Cat('`', requirement.ToString(), "` (from ", root->dependent, ')'));
    if (!admissible.empty()) continue;
    return Unresolvable(
        *root,
        Cat(matching.empty() ? Cat("no version of \"", name, "\" satisfies ")
                             : Cat("all matching versions of \"", name,
                                   "\" are yanked, given "),
            Join(wishes, " and ")),
        OfferVersions(package));
  }
  return absl::OkStatus();
}

absl::Status CheckEachRoot(Catalog& catalog, CandidatePool& pool,
                           const std::vector<Root>& roots) {
  std::map<std::string_view, std::vector<const Root*>> by_name;
  for (const Root& root : roots) by_name[root.dependency.name].push_back(&root);
  for (const auto& [name, alike] : by_name) {
    CABIN_ASSIGN_OR_RETURN(const Candidates* package,
                           pool.Get(alike[0]->dependency));
    CABIN_RETURN_IF_ERROR(CheckRoots(catalog, *package, alike));
  }
  return absl::OkStatus();
}

absl::Status Conflict(const DependencyProblem& problem,
                      const pubgrub::Refutation& refutation) {
  // Leaving everything out meets all other rules, so a root has a part in it.
  const std::vector<size_t> rules = RulesBehind(refutation);
  const Root& root = *problem.RootOf(*std::ranges::find_if(
      rules, [&](size_t rule) { return problem.RootOf(rule) != nullptr; }));
  return Unresolvable(
      root,
      Cat("dependency resolution failed for \"", root.dependency.name,
          "\":\n  ", Join(Narrate(refutation, problem), "\n  ")),
      "relax one of these requirements, or replace a package under [patch]");
}

absl::StatusOr<Resolution> Attempt(Catalog& catalog, CandidatePool& pool,
                                   const ResolveRequest& request,
                                   UnfitVersions unfit,
                                   const Cancellation& cancellation) {
  DependencyProblem problem(pool, request, unfit);
  CABIN_ASSIGN_OR_RETURN(std::vector<pubgrub::Incompatibility> goals,
                         problem.Goals());
  CABIN_RETURN_IF_ERROR(CheckEachRoot(catalog, pool, request.roots));
  CABIN_ASSIGN_OR_RETURN(
      const auto outcome,
      pubgrub::Solve(problem, std::move(goals), cancellation));
  if (const auto* solution = std::get_if<pubgrub::Solution>(&outcome)) {
    return problem.Interpret(*solution);
  }
  return Conflict(problem, std::get<pubgrub::Refutation>(outcome));
}

}  // namespace

absl::StatusOr<Resolution> Resolve(Catalog& catalog,
                                   const ResolveRequest& request,
                                   const Cancellation& cancellation) {
  CABIN_RETURN_IF_ERROR(cancellation.Check());
  CandidatePool pool(catalog, request, cancellation);
  absl::StatusOr<Resolution> resolution =
      Attempt(catalog, pool, request, UnfitVersions::kRuledOut, cancellation);
  if (resolution.ok() || !pool.HasUnfitVersions()) return resolution;
  // The build then says which requirement is not met, if it is not there.
  return Attempt(catalog, pool, request, UnfitVersions::kLastResort,
                 cancellation);
}

absl::StatusOr<Version> NewestAdmissible(Catalog& catalog, const Root& root,
                                         const SupportedTools& tools) {
  const std::string& name = root.dependency.name;
  CABIN_ASSIGN_OR_RETURN(Shared<IndexEntry> entry,
                         Catalog::Answer(catalog.Find({&name, 1})[0]));
  const Candidates package(name, std::move(entry),
                           {.roots = {root}, .tools = tools});
  CABIN_RETURN_IF_ERROR(CheckRoots(catalog, package, {&root}));
  const VersionSet versions = package.Admissible(root.dependency.requirement);
  return package.releases()[package.Best(versions)].version;
}

}  // namespace cabin
