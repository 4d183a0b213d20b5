#include "server/packages/permissions/review.h"

#include <optional>
#include <vector>

#include "gmock/gmock.h"
#include "server/packages/permissions/locked_review.h"
#include "server/packages/ports/ports.h"
#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using enum Capability;

TEST(ReviewTest, ARecipesListStandsInUntilTheEntryHasOne) {
  Dependency entry;
  const ReviewGraph graph = {
      .nodes = {{.name = "app", .is_own = true, .edges = {{&entry, 1}}},
                {.name = "port", .reviewed = {kRead, kWrite}}},
      .roots = {0}};
  const EvidenceByNode evidence = {{1, {{.capabilities = {kRead, kNet}}}}};
  EXPECT_EQ(ReviewEntries(graph, evidence).at(0).Missing(),
            CapabilitySet{kNet});
  entry.allow = Allowance{.capabilities = {kNet}};
  EXPECT_EQ(ReviewEntries(graph, evidence).at(0).Missing(),
            CapabilitySet{kRead});
}

TEST(ReviewTest, ALockedGitPackageNeedsWhatItsPortsDo) {
  ProjectWorld world;
  world.Write("cabin.toml",
              PackageText("app", "[dependencies]\ntiny.git = '/tiny'"));
  world.WritePackage("tiny",
                     "[dependencies]\nzlib = { port = true, version = '1' }");
  world.WritePackage("zlib", "[target.z]\ntype = 'library'\nsources = ['z.c']");
  world.Write("zlib/z.c", "void f(void) { getenv(\"HOME\"); }");
  const Shared<Project> local = world.MustLoad();
  View view = world.NewView();
  const auto manifest = [&](const char* name) {
    return ReadManifest(view,
                        local->workspace->directory / name / kManifestName)
        .value()
        ->package;
  };
  const GitPin pin = {.source = {.url = "/tiny"}, .commit = "1234"};
  const RemotePackages remote = {
      {"tiny",
       {.manifest = manifest("tiny"),
        .origin = Package::Origin::kGit,
        .git = pin}},
      {"zlib",
       {.manifest = manifest("zlib"), .origin = Package::Origin::kPort}}};
  const Project project = WithRemotePackages(view, *local, {}, remote).value();
  const Lockfile lockfile = {.packages = {{.name = "tiny", .git = pin}}};

  const LockedReview review =
      ReviewLockfile(view, project, lockfile, {}).value();
  EXPECT_EQ(ReviewEntries(review.graph, review.evidence).at(0).Missing(),
            CapabilitySet{kEnv});
}

TEST(ReviewTest, ABundledRecipeListsWhatItsDependenciesList) {
  const auto listed = [](const char* name) {
    return FindBundledPort(name, VersionReq::Parse("*").value())
        .value()
        ->capabilities;
  };
  EXPECT_EQ(listed("zlib"), (CapabilitySet{kRead, kWrite, kFfi}));
  EXPECT_EQ(listed("zlib") - listed("libpng"), CapabilitySet());
}

}  // namespace
}  // namespace cabin::test
