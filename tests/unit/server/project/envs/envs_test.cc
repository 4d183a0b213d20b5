#include <stdexcept>

#include "server/project/envs/cell.h"
#include "server/project/envs/constraints_of.h"
#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::Pair;

EnvCell CellOf(std::string_view tables, std::string_view selector) {
  return FindCell(*ParsePackage(tables).value().root_settings.envs, selector)
      .value();
}

std::string LayersOf(const EnvCell& cell) {
  std::vector<std::string> names;
  names.reserve(cell.layers.size());
  for (const Requirements& layer : cell.layers) names.push_back(layer.layer);
  return Join(names, " ");
}

constexpr char kLayered[] = R"(
[envs.default]
env-vars = { A = "default", B = "default", C = "default" }
features = ["one", "mode=x"]
scripts = { test = ["default"], lint = ["lint"] }
matrix = [{ never = ["inherited"] }]
[envs.left]
extends = ["base"]
profile = "left"
[envs.right]
extends = ["base"]
cxx = "right"
[envs.base]
profile = "base"
cxx = "base"
env-vars.B = "base"
[envs.top]
extends = ["left", "right"]
features = ["two"]
scripts.test = ["top"]
[[envs.top.matrix]]
z = [{ name = "1", env-vars.C = "z", features = ["mode=y"] }]
a = [{ name = "2", env-vars.C = "a" }]
[envs.alone]
detached = true
extends = ["base"]
)";

TEST(EnvLayersTest, LayersApplyOnceEachInTheStatedOrder) {
  const EnvCell cell = CellOf(kLayered, "top[a=2,z=1]");
  EXPECT_EQ(cell.name, "top[z=1,a=2]");
  EXPECT_EQ(LayersOf(cell),
            "[envs.default] [envs.base] [envs.left] [envs.right] [envs.top] "
            "top[z=1] top[a=2]");
  EXPECT_EQ(cell.settings.profile.value().value, "left");
  EXPECT_EQ(cell.settings.compilers.cxx.value().value, "right");
  EXPECT_THAT(cell.settings.features, ElementsAre("one", "two", "mode=y"));
  EXPECT_THAT(cell.Variables(),
              ElementsAre(Pair("A", "default"), Pair("B", "base"),
                          Pair("C", "a"), Pair("CABIN_ENV", "top[z=1,a=2]")));
  EXPECT_THAT(cell.scripts, ElementsAre(Pair("lint", ElementsAre("lint")),
                                        Pair("test", ElementsAre("top"))));
}

TEST(EnvLayersTest, DetachedLeavesOutTheDefaultAndNoMatrixIsInherited) {
  EXPECT_EQ(LayersOf(CellOf(kLayered, "alone")), "[envs.base] [envs.alone]");
  EXPECT_EQ(LayersOf(CellOf(kLayered, "base")), "[envs.default] [envs.base]");
}

TEST(EnvLayersTest, CellsNeverShareADirectory) {
  const std::string name(64, 'n');
  const std::string tables = Cat(
      "[envs.e]\nmatrix = [{ a-b = ['c'] }, { a = ['b-c'] }, { x = ['", name,
      "'], y = ['", name, "'], z = ['", name, "'], w = ['1', '2'] }]");
  EXPECT_EQ(CellOf(tables, "e[a-b=c]").Directory(), "envs/e@a-b.c");
  EXPECT_EQ(CellOf(tables, "e[a=b-c]").Directory(), "envs/e@a.b-c");
  const std::string start = Cat("e[x=", name, ",y=", name, ",z=", name, ",w=");
  const Path first = CellOf(tables, start + "1]").Directory();
  EXPECT_NE(first, CellOf(tables, start + "2]").Directory());
  EXPECT_LT(first.native().size(), 200U);
}

TEST(EnvTablesTest, FaultsAreRefusedByName) {
  constexpr char kShape[] = "cabin::manifest::parse_error";
  constexpr char kName[] = "cabin::manifest::invalid_name";
  constexpr char kEnv[] = "cabin::env::invalid_env";
  const Refusal kCases[] = {
      {"requires-cabin = 'new'", "cabin::version::invalid_requirement",
       "`new`"},
      {"requires-compiler = { icc = '1' }", kShape, "`icc`"},
      {"requires-compiler = {}", kShape, "allows no compiler"},
      {"requires-compiler = 'gcc'", kShape, "expected a table"},
      {"[envs.a]\nextends = ['b']\n[envs.b]\nextends = ['a']",
       "cabin::env::extends_cycle", "a -> b -> a"},
      {"[envs.a]\nextends = ['a']", "cabin::env::extends_cycle", "a -> a"},
      {"[envs.a]\nextends = ['b']", "cabin::env::unknown_env", "`b`"},
      {"[envs.a]\nprofil = 'x'", kShape, "`profil` in [envs.a]"},
      {"[envs.a]\nmatrix = [{ x = [{ name = '1', scripts = {} }] }]", kShape,
       "`scripts` in a[x=1]"},
      {"[envs.a]\nmatrix = [{ x = [{ cxx = 'g++' }] }]", kShape, "`name`"},
      {"[envs.a]\nmatrix = [{ x = [17] }]", kShape, "a string or a table"},
      {"[envs.a]\nmatrix = [{ x = 'one' }]", kShape, "expected an array"},
      {"[envs.a]\nmatrix = [{ x = [] }]", kEnv, "axis `x` of `a` is empty"},
      {"[envs.a]\nmatrix = [{}]", kEnv, "from 1 to 32 axes"},
      {"[envs.a.matrix]\nx = ['1']", kEnv, "list of tables"},
      {"[envs.a]\nmatrix = [{ x = ['1', '1'] }]", "cabin::env::duplicate_cell",
       "a[x=1]"},
      {"[envs.a]\nmatrix = [{ x = ['1,y=2'] }]", kName, "`1,y=2`"},
      {"[envs.a]\nmatrix = [{ 'x.y' = ['1'] }]", kName, "axis name"},
      {"[envs.'..']", kName, "environment name `..`"},
      {"[envs.a]\nscripts.t = 'cabin test'", kEnv, "script `t`"},
      {"[envs.a]\nscripts.t = []", kEnv, "script `t`"},
      {"[envs.a]\nenv-vars = { 'A=B' = '' }", kEnv, "`A=B`"},
      {"[envs.a]\nenv-vars.CABIN_ENV = 'b'", kEnv, "`CABIN_ENV`"},
      {"[envs.a]\ncxx = ' '", kEnv, "`cxx` is empty"},
      {"[envs.a]\ndependencies.x = {}", "cabin::manifest::invalid_dependency",
       "`x`"},
      {"[envs.a]\n[profile.envs]\ninherits = 'dev'", kEnv, "profile `envs`"},
  };
  for (const Refusal& c : kCases) {
    SCOPED_TRACE(c.text);
    EXPECT_THAT(ParsePackage(c.text), IsError(c.code, c.phrase));
  }
}

Constraints Intersection(std::string_view project, std::string_view env) {
  const auto manifest = std::make_shared<const Manifest>(
      ParsePackage(Cat(project, "\n[envs.e]\n", env)).value());
  const EnvCell cell = FindCell(*manifest->root_settings.envs, "e").value();
  return ConstraintsOf({.root = manifest}, &cell);
}

TEST(ConstraintsTest, LayersConflictOnlyIfNoVersionIsLeft) {
  const struct {
    const char* project;
    const char* env;
    bool overlap;
  } kCases[] = {
      {">=0.3, <0.5", ">=0.4", true},
      {">=0.3, <0.5", ">=0.2, <0.3", false},
      {">1.2", "<1.3", false},
      {">1.2.0", "<1.3", true},
      {">1", "<=2.0.0", true},
      {"^1.2", "~1.9", true},
      {"^1", "^2", false},
      {"=1.2.3", ">1.2.3", false},
      {"<1", "<2", true},
      {"*", ">3, <2", false},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(Cat(c.project, " and ", c.env));
    EXPECT_EQ(Intersection(Cat("requires-cabin = '", c.project, "'"),
                           Cat("requires-cabin = '", c.env, "'"))
                  .CheckConsistent()
                  .ok(),
              c.overlap);
  }
}

TEST(ConstraintsTest, AnEnvCannotWidenWhatTheProjectAllows) {
  const Constraints both = Intersection(
      "requires-cabin = '>=2, <4'\n"
      "requires-compiler = { gcc = '>=11', clang = '>=14' }",
      "requires-cabin = '>=1, <4'\n"
      "requires-compiler = { gcc = '<13', apple-clang = '*' }");
  EXPECT_THAT(both.CheckCabin({.major = 3}), IsOk());
  EXPECT_THAT(both.CheckCabin({.major = 1}),
              IsError("cabin::env::unsupported_cabin",
                      "`e` requires Cabin >=2, <4, >=1, but this is 1.0.0\n"
                      "  package `p` requires >=2, <4\n"
                      "  [envs.e] requires >=1, <4"));
  EXPECT_EQ(both.OnCompiler().effective, "gcc >=11, <13");
  EXPECT_THAT(both.CheckCompiler({"c++", "gcc", Version{12}}), IsOk());
  for (const ActiveCompiler& other : {ActiveCompiler{"c++", "gcc", Version{13}},
                                      {"c++", "gcc", std::nullopt},
                                      {"c++", "clang", Version{16}},
                                      {"c++", "apple-clang", Version{16}}}) {
    EXPECT_THAT(both.CheckCompiler(other),
                IsError("cabin::env::unsupported_compiler", other.ToString()));
  }
  EXPECT_THAT(
      Intersection("requires-compiler.gcc = '*'",
                   "requires-compiler.clang = '*'")
          .CheckConsistent(),
      IsError("cabin::env::conflicting_constraints",
              "package `p` requires gcc *\n  [envs.e] requires clang *"));
}

const Dependency& EntryOf(const Project& project, std::string_view member,
                          std::string_view name) {
  for (const Dependency& entry :
       project.workspace->FindMember(member)->dependencies) {
    if (entry.name == name) return entry;
  }
  throw std::out_of_range(Cat(member, " has no ", name));
}

std::string RequirementOf(const Dependency& entry) {
  return std::get<RegistrySource>(entry.source).requirement.ToString();
}

TEST(EnvOverlayTest, AnOverlayReachesTheMembersThatHaveTheEntry) {
  ProjectWorld world;
  world.Write("cabin.toml", R"(
[workspace]
members = ["a", "b", "c"]
dependencies = { money = "7" }
[envs.bare]
dependencies.money = "2"
[envs.table]
dependencies.money = { version = "3" }
[envs.later]
extends = ["table"]
dependencies.money = "4"
[envs.inherited]
dependencies.money = { workspace = true }
[envs.added]
dependencies.extra = { path = "extra" }
)");
  world.WritePackage("a", R"([dependencies]
money = { version = "1", features = ["x"], optional = true, allow = ["net"] })");
  world.WritePackage("b", "[dependencies]\nmoney = '1'");
  world.WritePackage("c");
  world.WritePackage("extra");

  const Shared<Project> bare = world.MustLoad({.env = "bare"});
  EXPECT_EQ(RequirementOf(EntryOf(*bare, "a", "money")), "^2");
  EXPECT_EQ(RequirementOf(EntryOf(*bare, "b", "money")), "^2");
  EXPECT_THAT(EntryOf(*bare, "a", "money").features, ElementsAre("x"));
  EXPECT_TRUE(bare->workspace->FindMember("c")->dependencies.empty());

  const Shared<Project> later = world.MustLoad({.env = "later"});
  const Dependency& replaced = EntryOf(*later, "a", "money");
  EXPECT_EQ(RequirementOf(replaced), "^4");
  EXPECT_TRUE(replaced.features.empty());
  EXPECT_TRUE(replaced.optional);
  EXPECT_TRUE(replaced.allow.has_value());

  EXPECT_EQ(RequirementOf(
                EntryOf(*world.MustLoad({.env = "inherited"}), "b", "money")),
            "^7");
  EXPECT_NE(PackageNamed(*world.MustLoad({.env = "added"}), "c")
                .FindEdge("extra", DependencyKind::kNormal),
            nullptr);
  EXPECT_EQ(RequirementOf(EntryOf(*world.MustLoad(), "a", "money")), "^1");
}

TEST(EnvOverlayTest, CellsWithTheSameOverlaysFormOneGroup) {
  ProjectWorld world;
  world.Write("cabin.toml", PackageText("p", R"(
[[envs.e.matrix]]
money = ["same", { name = "old", dependencies.money = "1" }]
cc = ["gcc", "clang"]
[envs.plain]
)"));
  EXPECT_THAT(
      CellsByDependencies(*world.MustLoad()->workspace),
      ElementsAre(ElementsAre("e[money=old,cc=gcc]", "e[money=old,cc=clang]")));
}

TEST(EnvOverlayTest, OnlyTheRootsEnvsCount) {
  ProjectWorld world;
  world.WritePackage("lib", "[envs.own]");
  world.Write("cabin.toml",
              PackageText("p", "[dependencies]\nlib = { path = 'lib' }"));
  EXPECT_THAT(world.Load(), IsOk());
  EXPECT_THAT(world.Load({.env = "own"}),
              IsError("cabin::env::unknown_env", "`own`"));
  world.Write("cabin.toml", "[workspace]\nmembers = ['lib']");
  EXPECT_THAT(world.Load(),
              IsError("cabin::workspace::root_only_table", "[envs]"));
}

}  // namespace
}  // namespace cabin::test
