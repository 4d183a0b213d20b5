#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr std::string_view kProgram =
    R"(target.app = { type = "executable", sources = ["a.c", "b.cc"] }
)";

TEST(CommandTest, EachStepHasItsShape) {
  PlanningWorld world;
  world.Package(".", R"(
build.absolute-paths = true
target.util = { type = "library", sources = ["./src/./u.c"] }
target.app = { type = "executable", sources = ["m.cc"], deps = ["util"] })");
  const auto plan = world.MustPlan({.goal = {.kind = Goal::Kind::kCheck}});
  const auto command = [&](std::string_view output) {
    return ReplaceAll(world.Command(*plan, output), "build/dev/packages/app",
                      "@");
  };

  EXPECT_EQ(command("u.c.o"),
            "bin/cc -std=c11 -O0 -g -MD -MF @/obj/util/src/u.c.o.d -c src/u.c "
            "-o @/obj/util/src/u.c.o");
  EXPECT_EQ(command("m.cc.o.check"),
            "bin/c++ -std=c++17 -O0 -g -MD -MF @/obj/app/m.cc.o.d -MT "
            "@/obj/app/m.cc.o.check m.cc -fsyntax-only");
  EXPECT_EQ(command("libutil.a"),
            "bin/ar crsD @/libutil.a @/obj/util/src/u.c.o");
  EXPECT_EQ(command("/app/app"),
            "bin/c++ @/obj/app/m.cc.o @/libutil.a -o @/app");
}

TEST(CommandTest, TheRootIsMappedAwayByDefault) {
  PlanningWorld world;
  world.Package(".", kProgram);
  EXPECT_THAT(world.Command(*world.MustPlan(), "a.c.o"),
              HasSubstr(" -fmacro-prefix-map==./ "));  // The root is left out.
}

TEST(CommandTest, TheExtensionChoosesTheCompiler) {
  PlanningWorld world;
  world.Package(".", R"(target.app = { type = "executable", sources = [
    "a.c", "b.cc", "c.cpp", "d.cxx", "e.c++", "f.C"] })");
  const auto plan = world.MustPlan();
  EXPECT_THAT(world.Command(*plan, "a.c.o"), StartsWith("bin/cc "));
  for (const char* object :
       {"b.cc.o", "c.cpp.o", "d.cxx.o", "e.c++.o", "f.C.o"}) {
    EXPECT_THAT(world.Command(*plan, object), StartsWith("bin/c++ "));
  }
}

TEST(CommandTest, TheLinkDriverIsCxxIfAnythingLinkedIs) {
  PlanningWorld world;
  world.Package(".", R"(
target.cxx = { type = "library", sources = ["x.cc"] }
target.pure = { type = "executable", sources = ["m.c"] }
target.mixed = { type = "executable", sources = ["m.c"], deps = ["cxx"] })");
  const auto plan = world.MustPlan();
  EXPECT_THAT(world.Command(*plan, "/pure"), StartsWith("bin/cc "));
  EXPECT_THAT(world.Command(*plan, "/mixed"), StartsWith("bin/c++ "));
}

TEST(CommandTest, ProfilesSetTheModeAndTheDirectory) {
  const struct {
    const char* profile;
    const char* flags;
    bool optimized;
    bool debug_info;
  } kCases[] = {
      {"dev", "-O0 -g -MD -MF build/dev/", false, true},
      {"release", "-O3 -DNDEBUG -MD -MF build/release/", true, false},
      {"small", "-Oz -g -DNDEBUG -MD -MF build/small/", true, true},
  };
  PlanningWorld world;
  world.Package(".", Cat(kProgram, R"(
profile.small = { inherits = "release", opt-level = "z", debug = true })"));
  for (const auto& c : kCases) {
    const auto plan = world.MustPlan({.project = {.profile = c.profile}});
    EXPECT_THAT(world.Command(*plan, "a.c.o"), HasSubstr(c.flags));
    EXPECT_EQ(plan->profile.optimized, c.optimized);
    EXPECT_EQ(plan->profile.debug_info, c.debug_info);
  }
}

TEST(CommandTest, ADiamondOrdersIncludesArchivesAndLibraries) {
  PlanningWorld world;
  world.Package(".", R"(
dependencies = { a.path = "a", b.path = "b" }
profile = { include-dirs = ["extra", "own"], link-libs = ["m"] }
target.app = { type = "executable", sources = ["m.c"], deps = ["a", "b"],
               include-dirs = ["own", "."] })");
  for (const std::string name : {"a", "b", "c"}) {
    const bool leaf = name == "c";
    world.Package(
        name, Cat(leaf ? "" : R"(dependencies.c.path = "../c")",
                  "\nprofile.link-libs = [\"m\", \"sys", name, "\"]\ntarget.",
                  name, R"( = { type = "library", sources = ["s.c"], )",
                  R"(include-dirs = ["inc"], deps = [)", leaf ? "" : R"("c")",
                  "] }"));
  }
  const auto plan = world.MustPlan();

  EXPECT_THAT(world.Command(*plan, "m.c.o"),
              HasSubstr(" -I own -I . -I b/inc -I c/inc -I a/inc -I extra -f"));
  EXPECT_THAT(
      ReplaceAll(world.Command(*plan, "/app/app"), "build/dev/packages/", ""),
      EndsWith("m.c.o b/libb.a a/liba.a c/libc.a -lm -lm -lsysb -lm -lsysa -lm "
               "-lsysc -o app/app"));
}

TEST(CommandTest, LinkLibsKeepTheirRepeats) {
  PlanningWorld world;
  world.Package(".", R"(
profile.link-libs = ["low", "high", "low"]
target.util = { type = "library", sources = ["u.c"] }
target.app = { type = "executable", sources = ["m.c"], deps = ["util"] })");
  EXPECT_THAT(world.Command(*world.MustPlan(), "/app/app"),
              HasSubstr("libutil.a -llow -lhigh -llow -o"));
}

TEST(CommandTest, AConditionalTableAddsToEveryList) {
  PlanningWorld world;
  world.Tool("gen", "");
  world.Package(".", R"toml(
features = { tls = [], more = [] }
step.gen = { tool = "gen", outputs = ["made.c"] }
target.crypto = { type = "library", sources = ["c.c"] }
[target.app]
type = "executable"
sources = ["m.c"]
deps = ["net"]
[target.net]
type = "library"
sources = ["n.c"]
defines = ["ALWAYS"]
[target.net.'cfg(all(feature = "tls", cc = "gcc"))']
sources = ["t.c"]
steps = ["gen"]
include-dirs = ["api"]
private-include-dirs = ["inner"]
defines = ["OWN"]
public-defines = ["TLS"]
deps = ["crypto"]
[target.app.'cfg(feature = "more")']
required-features = ["tls"])toml");
  const auto off = world.MustPlan();
  EXPECT_THAT(world.Command(*off, "n.c.o"), HasSubstr(".d -DALWAYS -f"));
  EXPECT_THAT(world.Command(*off, "/app/app"), HasSubstr("libnet.a -o"));

  const auto on =
      world.MustPlan({.project = {.features = {.features = {"tls"}}}});
  EXPECT_THAT(world.Command(*on, "t.c.o"),
              HasSubstr(".d -DALWAYS -DOWN -DTLS -I inner -I api -I build"));
  EXPECT_THAT(world.Command(*on, "m.c.o"),
              HasSubstr(".d -DTLS -I api -I build"));
  EXPECT_THAT(world.Command(*on, "libnet.a"), HasSubstr("made.c.o"));
  EXPECT_THAT(world.Command(*on, "/app/app"), HasSubstr("libcrypto.a -o"));

  EXPECT_THAT(world.Plan({.project = {.features = {.features = {"more"}}},
                          .goal = {.names = {"app"}}}),
              IsError("cabin::build::error", "requires the features `tls`"));
}

TEST(CommandTest, WalksPassThroughEveryKindButTakeOnlyFromLibraries) {
  PlanningWorld world;
  world.Package(".", R"(
target.deep = { type = "library", sources = ["d.c"], include-dirs = ["deep"],
                defines = ["DEEP"] }
target.tool = { type = "example", sources = ["t.c"], include-dirs = ["tool"],
                deps = ["deep"] }
target.thin = { type = "header-only", include-dirs = ["thin"], deps = ["tool"] }
target.app = { type = "executable", sources = ["m.c"], deps = ["thin"] })");
  const auto plan = world.MustPlan();
  EXPECT_THAT(world.Command(*plan, "m.c.o"),
              HasSubstr("m.c.o.d -I thin -I deep -f"));
  EXPECT_THAT(world.Command(*plan, "/app/app"),
              HasSubstr("m.c.o build/dev/packages/app/libdeep.a -o"));
}

TEST(CommandTest, TargetDefinesComeBeforeSortedPackageDefines) {
  PlanningWorld world;
  world.Package(".", R"(
profile.defines = ["Z", "B=1", "A"]
target.app = { type = "executable", sources = ["m.c"], defines = ["Y", "B=1"] })");
  EXPECT_THAT(world.Command(*world.MustPlan(), "m.c.o"),
              HasSubstr(".d -DY -DB=1 -DA -DZ -f"));
}

TEST(CommandTest, EnvironmentFlagsComeLastAndReachDependencies) {
  PlanningWorld world;
  world.Package("dep",
                R"(target.dep = { type = "library", sources = ["d.c"] })");
  world.Package(".", R"(
dependencies.dep.path = "dep"
profile = { cflags = ["-c1"], cxxflags = ["-x1"], ldflags = ["-l1"],
            link-libs = ["m"], dev.cflags = ["-all"] }
target.app = { type = "executable", sources = ["a.c", "b.cc"], deps = ["dep"] })");
  world.request.environment.insert({{"CPPFLAGS", "-pp -Werror"},
                                    {"CFLAGS", "'-c 2' #"},
                                    {"CXXFLAGS", "-x2"},
                                    {"LDFLAGS", "-l2"},
                                    {"LDLIBS", "-unread"}});
  const auto plan = world.MustPlan();

  EXPECT_THAT(world.Command(*plan, "a.c.o"),
              HasSubstr("=./ -pp -Werror -c1 -all -c 2 # -c a.c"));
  EXPECT_THAT(world.Command(*plan, "b.cc.o"),
              HasSubstr("=./ -pp -Werror -x1 -x2 -c "));
  EXPECT_THAT(world.Command(*plan, "d.c.o"),
              HasSubstr("=./ -pp -all -c 2 # -c dep/d.c"));
  EXPECT_THAT(world.Command(*plan, "/app/app"),
              HasSubstr("libdep.a -l1 -l2 -lm -o"));
}

TEST(CommandTest, AVariableRaisesADependencysStandardButDoesNotLowerIt) {
  PlanningWorld world;
  world.Package("dep", R"(
target.dep = { type = "library", sources = ["d.cc"], cxx-standard = "c++17" })");
  world.Package(".", R"(
dependencies.dep.path = "dep"
target.app = { type = "executable", sources = ["m.cc"], deps = ["dep"] })");
  world.request.environment["CXXFLAGS"] = "-std=gnu++14";
  EXPECT_THAT(world.Command(*world.MustPlan(), "m.cc.o"), HasSubstr("gnu++14"));
  EXPECT_THAT(world.Command(*world.MustPlan(), "d.cc.o"),
              Not(HasSubstr("gnu++14")));
  world.request.environment["CXXFLAGS"] = "-std=c++20";
  EXPECT_THAT(world.Command(*world.MustPlan(), "d.cc.o"), HasSubstr("c++20"));
}

TEST(CommandTest, ADependencyKeepsItsDialectHoweverItIsSpelled) {
  const struct {
    const char* manifest;
    const char* variable;
    const char* flag;
    const char* last;  // The standard that counts.
  } kCases[] = {
      {"", "CXXFLAGS", "-std=c++14", "c++17"},
      {"", "CXXFLAGS", "--std=gnu++1y", "c++17"},
      {"", "CPPFLAGS", "-std=c++0x", "c++17"},
      {"", "CXXFLAGS", "-std=c++2a", "c++2a"},
      {"profile.cxxflags = ['-std=c++20']", "CXXFLAGS", "-std=c++17", "c++20"},
      {"profile.cxxflags = ['-std=c++11']", "CXXFLAGS", "-std=c++14", "c++14"},
      {"target.dep.gnu-extensions = true", "CXXFLAGS", "-std=c++20", "gnu++20"},
  };
  for (const auto& c : kCases) {
    PlanningWorld world;
    world.Package("dep", Cat("target.dep.type = 'library'\n"
                             "target.dep.sources = [\"d.cc\"]\n",
                             c.manifest));
    world.Package(".", R"(
dependencies.dep.path = "dep"
target.app = { type = "executable", sources = ["m.cc"], deps = ["dep"] })");
    world.request.environment[c.variable] = c.flag;
    const std::string command = world.Command(*world.MustPlan(), "d.cc.o");
    EXPECT_TRUE(command.substr(command.rfind("std=") + 4).starts_with(c.last))
        << c.flag << ": " << command;
  }
}

TEST(CommandTest, FlagsForProgramsDoNotReachASharedLibrary) {
  PlanningWorld world;
  world.Package(".", R"(
target.lib = { type = "library", linkage = "shared", sources = ["l.c"] }
target.main = { type = "executable", sources = ["m.c"], deps = ["lib"] })");
  world.request.environment["CFLAGS"] = "-fPIE";
  world.request.environment["LDFLAGS"] = "-pie";
  const auto plan = world.MustPlan();
  EXPECT_THAT(world.Command(*plan, "l.c.o"), Not(HasSubstr("-fPIE")));
  EXPECT_THAT(world.Command(*plan, "liblib.so"), Not(HasSubstr("-pie")));
  EXPECT_THAT(world.Command(*plan, "m.c.o"), HasSubstr("-fPIE"));
  EXPECT_THAT(world.Command(*plan, "main"), HasSubstr("-pie"));
}

TEST(CommandTest, BadQuotingInAFlagVariableIsRefused) {
  for (const char* name : {"CPPFLAGS", "CFLAGS", "CXXFLAGS", "LDFLAGS"}) {
    PlanningWorld world;
    world.Package(".", kProgram);
    world.request.environment[name] = "-D'open";
    EXPECT_THAT(world.Plan(), IsError("cabin::config::invalid_variable",
                                      Cat("invalid ", name,
                                          ": could not parse shell words")));
  }
}

TEST(CommandTest, ConditionsSeeTheDetectedCompiler) {
  PlanningWorld world;
  world.Package(".", Cat(kProgram, R"toml(
target.'cfg(all(cxx = "gcc", cxx_version = ">=14"))'.profile.defines = ["NEW"]
target.'cfg(cc = "clang")'.profile.defines = ["CLANG"])toml"));
  EXPECT_THAT(world.Command(*world.MustPlan(), "a.c.o"),
              HasSubstr(".d -DNEW -f"));

  world.Tool("cc", "clang version 19.1.0");
  EXPECT_THAT(world.Command(*world.MustPlan(), "a.c.o"), HasSubstr("-DCLANG"));
}

TEST(CommandTest, AWrapperPrefixesOnlyCompilesAndChecks) {
  PlanningWorld world;
  world.Tool("wrap", "wrap 1.0");
  world.Package(".", Cat(kProgram, R"(
build.compiler-wrapper = "wrap"
target.util = { type = "library", sources = ["u.c"] })"));
  const auto plan = world.MustPlan({.goal = {.kind = Goal::Kind::kCheck}});
  for (const char* output : {"a.c.o", "b.cc.o", "a.c.o.check"}) {
    EXPECT_THAT(world.Command(*plan, output), StartsWith("bin/wrap bin/c"));
  }
  for (const char* output : {"libutil.a", "/app/app"}) {
    EXPECT_THAT(world.Command(*plan, output), Not(HasSubstr("wrap")));
  }
  EXPECT_THAT(
      world.Command(*world.MustPlan({.tools = {.compiler_wrapper = "OFF"}}),
                    "a.c.o"),
      StartsWith("bin/cc "));
}

TEST(CommandTest, ALinkHintNamesOnlyDependenciesThatAreLeftOut) {
  PlanningWorld world;
  world.Package("dep",
                R"(target.dep = { type = "library", sources = ["d.c"] })");
  world.Package(".", R"(
dependencies.dep.path = "dep"
target.with = { type = "executable", sources = ["m.c"], deps = ["dep"] }
target.without = { type = "executable", sources = ["m.c"] })");
  const auto plan = world.MustPlan();
  const ActionGraph& graph = *plan->graph;
  EXPECT_EQ(graph.recipe(graph.action(plan->goals.at(0))).failure_hint, "");
  EXPECT_THAT(graph.recipe(graph.action(plan->goals.at(1))).failure_hint,
              HasSubstr("`dep`, but target `without` does not link it"));
}

}  // namespace
}  // namespace cabin::test
