#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::Pair;
using enum Goal::Kind;

// Members `one` and `two`, of which `one` uses the non-member `dep`.
class GoalTest : public ::testing::Test, protected PlanningWorld {
 protected:
  GoalTest() {
    Write("cabin.toml", R"(workspace.members = ["one", "two"])");
    Package("dep", R"(target.dep = { type = "library", sources = ["d.c"] })");
    Package("one", R"(
dependencies.dep.path = "../dep"
features.x = []
target.core = { type = "library", sources = ["core.c"], deps = ["dep"] }
target.tool = { type = "executable", sources = ["tool.c"] }
target.extra = { type = "executable", sources = ["x.c"], required-features = ["x"] }
target.unit = { type = "test", sources = ["t.c"] }
target.gated = { type = "test", sources = ["t.c"], required-features = ["x"] }
target.demo = { type = "example", sources = ["demo.c"] })");
    Package("two", R"(
target.tool = { type = "executable", sources = ["tool2.c"] }
target.unit = { type = "test", sources = ["t.c"] }
target.slow = { type = "test", sources = ["t.c"] })");
  }

  static PlanOptions For(const char* package, Goal goal) {
    return {.project = {.selection = {.packages = {package}}},
            .goal = std::move(goal)};
  }

  static std::vector<std::string> Launched(const BuildPlan& plan) {
    std::vector<std::string> labels;
    labels.reserve(plan.launches.size());
    for (const Launch& launch : plan.launches) {
      labels.push_back(Cat(launch.package, ':', launch.target));
    }
    return labels;
  }
};

TEST_F(GoalTest, BuildTakesLibrariesAndExecutablesWhoseFeaturesAreOn) {
  PlanOptions options = For("one", {});
  const auto plan = MustPlan(options);
  EXPECT_THAT(Goals(*plan), ElementsAre("libcore.a", "tool"));
  EXPECT_EQ(plan->artifacts.at(0).kind, ArtifactKind::kLibrary);
  EXPECT_EQ(plan->artifacts.at(1).path, root() / "build/dev/packages/one/tool");
  EXPECT_THAT(plan->launches, IsEmpty());

  options.project.features.all_features = true;
  EXPECT_THAT(Goals(*MustPlan(options)),
              ElementsAre("libcore.a", "extra", "tool"));
}

TEST_F(GoalTest, ALibraryDoesNotNeedItsDependenciesCompiled) {
  Remove("dep/d.c");
  EXPECT_THAT(Plan(), IsOk());
}

TEST_F(GoalTest, AHeaderOnlyPackageBuildsWhatItUses) {
  Package("two", R"(
dependencies.dep.path = "../dep"
target.two = { type = "header-only", deps = ["dep"] })");
  EXPECT_THAT(Goals(*MustPlan(For("two", {}))), ElementsAre("libdep.a"));
}

TEST_F(GoalTest, CheckTakesOnlyTheSelectedPackagesSources) {
  EXPECT_THAT(Goals(*MustPlan(For("one", {.kind = kCheck}))),
              ElementsAre("core.c.o.check", "tool.c.o.check"));
}

TEST_F(GoalTest, LintNeedsEveryKindToBeSoundAndBuildsNothing) {
  EXPECT_THAT(MustPlan(For("one", {.kind = kLint}))->goals, IsEmpty());
  Package("two", R"(target.demo = { type = "example" })");
  EXPECT_THAT(Plan(For("two", {.kind = kLint})),
              IsError("cabin::build::error", "has no source files"));
}

TEST_F(GoalTest, RunLaunchesTheOnlyExecutableInTheCallersDirectory) {
  const auto plan = MustPlan(For("one", {.kind = kRun}));
  EXPECT_THAT(Goals(*plan), ElementsAre("tool"));
  const Launch& launch = plan->launches.at(0);
  EXPECT_EQ(launch.working_directory, "");
  EXPECT_THAT(
      launch.environment,
      ElementsAre(Pair("CABIN_BUILD_DIR", Cat(root(), "/build")),
                  Pair("CABIN_MANIFEST_DIR", Cat(root(), "/one")),
                  Pair("CABIN_MANIFEST_PATH", Cat(root(), "/one/cabin.toml")),
                  Pair("CABIN_PACKAGE_NAME", "one"),
                  Pair("CABIN_PACKAGE_VERSION", "1.0.0"),
                  Pair("CABIN_PROFILE", "dev")));
}

TEST_F(GoalTest, TestsAreSortedAndThoseLeftOutAreCounted) {
  const auto all = MustPlan({.goal = {.kind = kTest}});
  EXPECT_THAT(Launched(*all), ElementsAre("one:unit", "two:slow", "two:unit"));
  EXPECT_EQ(all->tests_filtered_out, 1);
  EXPECT_EQ(all->launches.at(0).working_directory, root() / "one");

  const auto named =
      MustPlan({.goal = {.kind = kTest, .names = {"unit", "unit"}}});
  EXPECT_THAT(Launched(*named), ElementsAre("one:unit", "two:unit"));
  EXPECT_EQ(named->tests_filtered_out, 2);
}

TEST_F(GoalTest, BadChoicesAreRefused) {
  const struct {
    Goal goal;
    const char* code;
    const char* phrase;
  } kCases[] = {
      {{kRun}, "run", "multiple `executable` targets found"},
      {{kRun, {"tool"}}, "run", "is ambiguous"},
      {{kRun, {"nope"}}, "run", "was not found in the selected packages"},
      {{kRun, {"core"}}, "run", "matched a target of kind `library`"},
      {{kRun, {"extra"}}, "build", "requires the features"},
      {{kTest, {"nope"}}, "test", "was not found in the selected packages"},
      {{kTest, {"demo"}}, "test", "matched a target of kind `example`"},
      {{kTest, {"gated"}}, "build", "requires the features"},
  };
  for (const auto& c : kCases) {
    EXPECT_THAT(Plan({.goal = c.goal}),
                IsError(Cat("cabin::", c.code, "::error"), c.phrase));
  }
}

TEST_F(GoalTest, HavingNothingToChooseIsRefused) {
  Package("two", "");
  EXPECT_THAT(
      Plan(For("two", {kBuild})),
      IsError("cabin::build::error", "declare no C/C++ targets to build"));
  EXPECT_THAT(Plan(For("two", {kRun})),
              IsError("cabin::run::error", "no `executable` target found"));
  EXPECT_THAT(Plan(For("two", {kTest})),
              IsError("cabin::test::error", "no test targets found"));
}

TEST_F(GoalTest, HavingOnlyTargetsWhoseFeaturesAreOffIsRefused) {
  Package("two", R"(
features.x = []
target.a = { type = "executable", sources = ["a.c"], required-features = ["x"] }
target.t = { type = "test", sources = ["a.c"], required-features = ["x"] })");
  for (const Goal::Kind kind : {kBuild, kCheck, kTest}) {
    EXPECT_THAT(Plan(For("two", {kind})),
                IsError("cabin::build::error",
                        "requires features that are not enabled"));
  }
  EXPECT_THAT(Plan(For("two", {kRun})),
              IsError("cabin::build::error", "requires the features"));

  const auto allowed =
      MustPlan(For("two", {.kind = kTest, .allow_no_tests = true}));
  EXPECT_THAT(allowed->goals, IsEmpty());
  EXPECT_EQ(allowed->tests_filtered_out, 1);
}

TEST_F(GoalTest, TheJobsSettingIsReadOnlyIfNeeded) {
  request.environment["CABIN_BUILD_JOBS"] = "3";
  EXPECT_EQ(MustPlan()->jobs, 3);
  request.environment["CABIN_BUILD_JOBS"] = "many";
  EXPECT_FALSE(Plan().ok());
  EXPECT_EQ(MustPlan({.read_jobs = false})->jobs, std::nullopt);
}

TEST(NoTestsTest, DevDependenciesAreLeftAlone) {
  PlanningWorld world;
  world.Package(".", R"(
dev-dependencies.mocks.path = "not-checked-out"
target.sum = { type = "library", sources = ["s.c"] })");
  PlanOptions options = {.goal = {.kind = Goal::Kind::kTest}};
  EXPECT_THAT(world.Plan(options),
              IsError("cabin::test::error", "no test targets"));
  options.goal.allow_no_tests = true;
  EXPECT_TRUE(world.MustPlan(options)->goals.empty());
}

}  // namespace
}  // namespace cabin::test
