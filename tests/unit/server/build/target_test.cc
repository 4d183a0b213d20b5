#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr char kBuildError[] = "cabin::build::error";

std::string Program(std::string_view keys) {
  return Cat(R"(target.app = { type = "executable", )", keys, " }\n");
}

void WriteDependencies(const PlanningWorld& world) {
  world.Package("same", R"(
target.other = { type = "library", sources = ["o.c"] }
target.same = { type = "library", sources = ["s.c"] })");
  world.Package("single", R"(
dependencies.same.path = "../same"
target.single = { type = "executable", sources = ["m.c"] }
target.only = { type = "library", sources = ["o.c"] })");
  world.Package("many", R"(
features.x = []
target.one = { type = "library", sources = ["o.c"] }
target.two = { type = "library", sources = ["t.c"], required-features = ["x"] })");
  world.Package("dev",
                R"(target.dev = { type = "library", sources = ["d.c"] })");
}

TEST(TargetTest, BadSourcesAreRefusedAtTheirPlace) {
  const std::pair<const char*, const char*> kCases[] = {
      {R"("a.h")", "unrecognized extension"},
      {R"("a.asm")", "unrecognized extension"},
      {R"("a.CPP")", "unrecognized extension"},
      {R"("src/../a.c")", "parent directory components"},
      {R"("/src/a.c")", "absolute source paths are not supported"},
      {"", "has no source files"},
      {R"("a.c", "./a.c")", "listed twice"},
  };
  for (const auto& [sources, phrase] : kCases) {
    SCOPED_TRACE(sources);
    PlanningWorld world;
    world.Package(".", Program(Cat("sources = [", sources, ']')));
    const auto plan = world.Plan();
    EXPECT_THAT(plan, IsError(kBuildError, phrase));
    EXPECT_EQ(DiagnosticOf(plan.status()).where.line, 3);
  }
}

TEST(TargetTest, AMissingSourceIsAnErrorUntilItAppears) {
  PlanningWorld world;
  world.Package(".", Program("sources = [\"a.c\",\n\"b.c\"]"));
  ASSERT_THAT(world.Plan(), IsOk());

  world.Remove("b.c");
  const auto plan = world.Plan();
  EXPECT_THAT(plan, IsError("cabin::build::missing_source", "`b.c`"));
  EXPECT_EQ(DiagnosticOf(plan.status()).where,
            (Location{world.root() / "cabin.toml", 4, 1}));

  world.Write("b.c", "");
  EXPECT_THAT(world.Plan(), IsOk());
}

TEST(TargetTest, EditingASourceKeepsThePlan) {
  PlanningWorld world;
  world.Package(".", Program(R"(sources = ["a.c"])"));
  const auto before = world.MustPlan();
  world.Write("a.c", "int changed;");
  EXPECT_EQ(world.MustPlan(), before);
  EXPECT_EQ(world.MustPlan({.goal = {.kind = Goal::Kind::kRun}})->graph,
            before->graph);
}

TEST(TargetTest, AProgramMayNotTakeAnotherOutputsPath) {
  for (const char* name : {"obj", "\"libx.a\""}) {
    PlanningWorld world;
    world.Package(
        ".", Cat(R"(target.x = { type = "library", sources = ["x.c"] }
target.)",
                 name, R"( = { type = "executable", sources = ["m.c"] })"));
    EXPECT_THAT(world.Plan(), IsError(kBuildError, "the same path as"));
  }
}

TEST(TargetTest, ReferencesResolve) {
  const std::pair<const char*, const char*> kCases[] = {
      {"own", "app/libown.a"},        {"app:own", "app/libown.a"},
      {"same", "same/libsame.a"},     {"same:other", "same/libother.a"},
      {"single", "single/libonly.a"}, {"many", "app/libmany.a"},
      {"many:one", "many/libone.a"},
  };
  PlanningWorld world;
  WriteDependencies(world);
  for (const auto& [reference, archive] : kCases) {
    world.Package(
        ".",
        Cat(R"(
dependencies = { same.path = "same", single.path = "single", many.path = "many" }
target.own = { type = "library", sources = ["o.c"] }
target.many = { type = "library", sources = ["o.c"] }
)",
            Program(Cat(R"(sources = ["m.c"], deps = [")", reference, "\"]"))));
    EXPECT_THAT(world.Command(*world.MustPlan(), "/app/app"),
                HasSubstr(archive));
  }
}

TEST(TargetTest, BadReferencesSayWhatToDo) {
  const struct {
    const char* reference;
    const char* phrase;
    const char* help;
  } kCases[] = {
      {"nowhere:x", "unknown package", "[dependencies]"},
      {"same:same", "unknown package", "[dependencies]"},
      {"single:onyl", "has no target", "did you mean `only`"},
      {"singel", "no target named", "did you mean `single`"},
      {"elsewhere", "no target named", "not active"},
      {"many", "declares no library or header-only target named", "many:one"},
      {"many:two", "requires the features `x`",
       R"(`features = ["x"]` to the entry of `many`)"},
      {"dev", "is declared under `[dev-dependencies]`", "[dependencies]"},
      {"dev:dev", "is declared under `[dev-dependencies]`", "[dependencies]"},
      {"app", "cycle detected: app:app -> app:app", "remove"},
  };
  PlanningWorld world;
  WriteDependencies(world);
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.reference);
    world.Package(".", Cat(R"toml(
dependencies = { single.path = "single", many.path = "many" }
dev-dependencies.dev.path = "dev"
target.'cfg(os = "none")'.dev-dependencies.elsewhere.path = "elsewhere"
)toml",
                           Program(Cat(R"(sources = ["m.c"], deps = [")",
                                       c.reference, "\"]"))));
    const auto plan = world.Plan();
    EXPECT_THAT(plan, IsError(kBuildError, c.phrase));
    EXPECT_THAT(DiagnosticOf(plan.status()).help, HasSubstr(c.help));
    EXPECT_EQ(DiagnosticOf(plan.status()).where.line, 7);
  }
}

TEST(TargetTest, ADependencyForAnotherPlatformIsPassedOver) {
  PlanningWorld world;
  world.Package(
      ".",
      Cat(R"toml(
target.'cfg(os = "none")'.dependencies.elsewhere.path = "elsewhere"
)toml",
          Program(
              R"(sources = ["m.c"], deps = ["elsewhere", "elsewhere:x"])")));
  EXPECT_THAT(world.Plan(), IsOk());
}

TEST(TargetTest, ACycleIsNamedFromWhereItIsEntered) {
  PlanningWorld world;
  world.Package(".", R"(
target.a = { type = "executable", sources = ["m.c"], deps = ["c"] }
target.b = { type = "library", sources = ["m.c"], deps = ["c"] }
target.c = { type = "library", sources = ["m.c"], deps = ["b"] })");
  EXPECT_THAT(world.Plan(),
              IsError(kBuildError,
                      "target dependency cycle detected: app:c -> "
                      "app:b -> app:c"));
}

TEST(TargetTest, FaultsOutsideTheGoalGoUnnoticed) {
  PlanningWorld world;
  world.Package(".", Program(R"(sources = ["m.c"])") + R"(
target.bad = { type = "example", sources = ["e.txt"] }
target.loop = { type = "example", sources = ["e.c"], deps = ["loop"] }
target.user = { type = "test", sources = ["t.c"], deps = ["bad"] }
target.good = { type = "test", sources = ["gone.c"] })");
  world.Remove("gone.c");
  const auto plan = world.MustPlan();
  EXPECT_THAT(PlanningWorld::Goals(*plan), ElementsAre("app"));
  EXPECT_THAT(world.Command(*plan, "/good"), HasSubstr("gone.c.o"));
  EXPECT_EQ(plan->graph->actions.size(), 4);
}

TEST(TargetTest, OnlyTestsSeeDevDependenciesYetEveryGraphCompilesThem) {
  PlanningWorld world;
  world.Package("dev", R"(
target.dev = { type = "library", sources = ["d.c"], include-dirs = ["inc"] })");
  const std::string manifest = R"(
dev-dependencies.dev.path = "dev"
target.app = { type = "executable", sources = ["m.c"] }
target.t = { type = "test", sources = ["t.c"], deps = ["dev"] }
)";
  world.Package(".", manifest);
  const PlanOptions test = {.goal = {.kind = Goal::Kind::kTest}};
  EXPECT_THAT(world.Command(*world.MustPlan(test), "/t"),
              HasSubstr("libdev.a"));
  EXPECT_THAT(world.Command(*world.MustPlan(), "t.c.o"),
              HasSubstr("-I dev/inc"));

  world.Package(".", manifest + R"(
target.lib = { type = "library", sources = ["l.c"], deps = ["dev"] }
target.u = { type = "test", sources = ["t.c"], deps = ["lib"] })");
  EXPECT_THAT(world.Plan(test), IsError(kBuildError, "[dev-dependencies]"));

  world.Package(".", manifest);
  world.Remove("dev");
  EXPECT_THAT(world.Plan(), IsOk());
}

TEST(TargetTest, AVeryLongChainNeedsNoStack) {
  constexpr int kLength = 30'000;
  std::string manifest = Program(R"(sources = ["m.c"], deps = ["h0"])");
  for (int i = 0; i < kLength; ++i) {
    Append(manifest, "target.h", i, " = { type = 'header-only', deps = ['h",
           i + 1, "'] }\n");
  }
  Append(manifest, "target.h", kLength,
         R"( = { type = "library", sources = ["end.c"] })");
  PlanningWorld world;
  world.Package(".", manifest);
  EXPECT_THAT(world.Command(*world.MustPlan(), "/app/app"),
              HasSubstr(Cat("libh", kLength, ".a")));
}

}  // namespace
}  // namespace cabin::test
