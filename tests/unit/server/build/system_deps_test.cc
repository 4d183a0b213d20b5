#include "gmock/gmock.h"
#include "server/build/system_deps/version_constraints.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// The real pkg-config, which sees only pc/ and first/.
class SystemDepsTest : public ::testing::Test, protected PlanningWorld {
 protected:
  SystemDepsTest() {
    request.environment["PATH"] += ":/usr/bin:/bin";
    request.environment["PKG_CONFIG_LIBDIR"] = root() / "pc";
    request.environment["PKG_CONFIG_PATH"] = "first";
    Require("^1");
  }

  void Require(std::string_view version) const {
    Package(".", Cat("dependencies.foo = { system = true, version = '", version,
                     R"(' }
target.app = { type = "executable", sources = ["m.c"] })"));
  }

  void Module(const Path& path, std::string_view fields) const {
    Write(path, Cat("Name: n\nDescription: d\nVersion: 1.2.0\n", fields, '\n'));
  }

  std::string Compile() { return Command(*MustPlan(), "m.c.o"); }
  std::string Link() { return Command(*MustPlan(), "/app/app"); }
};

std::string Code(std::string_view name) {
  return Cat("cabin::system_deps::", name);
}

TEST(VersionConstraintsTest, RequirementsBecomeComparisons) {
  const std::pair<const char*, const char*> kCases[] = {
      {"", ""},
      {"*", ""},
      {"1.2", ">= 1.2;< 2.0.0;"},
      {"^0.2.3", ">= 0.2.3;< 0.3.0;"},
      {"~1.2", ">= 1.2;< 1.3.0;"},
      {"1.*", ">= 1;< 2.0.0;"},
      {">1.2, <=3", ">= 1.3.0;< 4.0.0;"},
      {"=1.2", ">= 1.2;< 1.3.0;"},
      {">=1.2, <2", ">= 1.2;< 2;"},
      {">1.2.3, <=1.2.5", "> 1.2.3;<= 1.2.5;"},
      {"=1.2.3", "= 1.2.3;"},
      {">= 1.1.1k != 2", ">= 1.1.1k;!= 2;"},
  };
  for (const auto& [requirement, expected] : kCases) {
    const auto constraints = VersionConstraints({.requirement = requirement});
    ASSERT_THAT(constraints, IsOk());
    std::string text;
    for (const auto& [op, version] : *constraints) {
      Append(text, op, ' ', version, ';');
    }
    EXPECT_EQ(text, expected);
  }
  for (const char* bad : {"1.1.1k", ">=1.1.1k", "~> 1k", ">= --help"}) {
    EXPECT_THAT(VersionConstraints({.requirement = bad}),
                IsError(Code("invalid_version_requirement"), bad));
  }
}

TEST_F(SystemDepsTest, FlagsAreSortedIntoTheirPlaces) {
  request.environment.insert({{"PKG_CONFIG_ALLOW_SYSTEM_CFLAGS", "1"},
                              {"CPPFLAGS", "-pp"},
                              {"LDFLAGS", "-ld"}});
  Module("pc/foo.pc",
         "Cflags: -I/opt/foo -DFOO -I/usr/include\nLibs: -L/opt/lib -lfoo");
  EXPECT_THAT(Compile(), HasSubstr(" -I /usr/include -isystem /opt/foo -f"));
  EXPECT_THAT(Compile(), HasSubstr(" -DFOO -pp -c "));
  EXPECT_THAT(Command(*MustPlan(), "/app/app"),
              HasSubstr("m.c.o -L/opt/lib -lfoo -ld -o"));
}

TEST_F(SystemDepsTest, EditedRequiredAndShadowingModulesAreNoticed) {
  Module("pc/foo.pc", "Requires: bar");
  Module("pc/bar.pc", "Cflags: -DONE");
  const auto first = MustPlan();
  EXPECT_THAT(Compile(), HasSubstr("-DONE"));
  EXPECT_EQ(MustPlan(), first);

  Module("pc/bar.pc", "Cflags: -DTWO");
  EXPECT_THAT(Compile(), HasSubstr("-DTWO"));
  Module("first/bar.pc", "Cflags: -DSHADOW");
  EXPECT_THAT(Compile(), HasSubstr("-DSHADOW"));
  request.environment.erase("PKG_CONFIG_PATH");
  EXPECT_THAT(Compile(), HasSubstr("-DTWO"));
}

TEST_F(SystemDepsTest, ADependencysLibrariesReachItsConsumers) {
  Package("dep", R"(
dependencies.foo = { system = true, version = "*" }
target.dep = { type = "library", sources = ["d.c"] })");
  const auto consume = [&](std::string_view deps) {
    Package(".", Cat(R"(dependencies.dep.path = "dep"
target.app = { type = "executable", sources = ["m.c"], deps = [)",
                     deps, "] }"));
  };
  consume("");
  EXPECT_THAT(Plan(), IsOk());
  consume("'dep'");
  EXPECT_THAT(Plan(), IsError(Code("package_not_found"), "`foo`"));

  Module("pc/foo.pc", "Cflags: -I/opt/foo -DFOO -std=c99\nLibs: -lfoo");
  EXPECT_THAT(Command(*MustPlan(), "d.c.o"), HasSubstr("-DFOO -std=c99"));
  EXPECT_THAT(Compile(), HasSubstr("-isystem /opt/foo"));
  EXPECT_THAT(Compile(), HasSubstr("-DFOO -c"));
  EXPECT_THAT(Command(*MustPlan(), "/app/app"), HasSubstr("libdep.a -lfoo -o"));
}

TEST_F(SystemDepsTest, ADevDependencyReachesOnlyTestsWhateverIsBuilt) {
  Package(".", R"(
dev-dependencies.kit = { system = true, version = "*" }
target.app = { type = "executable", sources = ["m.c"] }
target.t = { type = "test", sources = ["t.c"] })");
  const PlanOptions test = {.goal = {.kind = Goal::Kind::kTest}};
  EXPECT_THAT(Plan(), IsOk());
  EXPECT_THAT(Plan(test), IsError(Code("package_not_found"), "`kit`"));

  Module("pc/kit.pc", "Cflags: -DKIT\nLibs: -lkit");
  for (const auto& plan : {MustPlan(), MustPlan(test)}) {
    EXPECT_THAT(Command(*plan, "t.c.o"), HasSubstr("-DKIT"));
    EXPECT_THAT(Command(*plan, "/app/t"), HasSubstr("-lkit"));
    EXPECT_THAT(Command(*plan, "m.c.o"), Not(HasSubstr("-DKIT")));
    EXPECT_THAT(Command(*plan, "/app/app"), Not(HasSubstr("-lkit")));
  }
}

TEST_F(SystemDepsTest, TheCompilersOwnDirectoriesAreKnownByAnyName) {
  Write("sysroot/usr/include/stdlib.h", "");
  Module("pc/foo.pc",
         "Cflags: -I/usr/lib/../include -I${pcfiledir}/../sysroot/usr/include");
  EXPECT_THAT(Compile(), HasSubstr(" -I /usr/lib/../include -I pc/../sysroot"));
}

TEST_F(SystemDepsTest, AStandardReachesOnlyItsOwnLanguage) {
  Module("pc/foo.pc", "Cflags: -std=c++17 -pthread");
  EXPECT_THAT(Compile(), Not(HasSubstr("c++17")));
  EXPECT_THAT(Compile(), HasSubstr("-pthread"));
}

TEST_F(SystemDepsTest, OnlySharedLibrariesThatAreLoadedGiveARunPath) {
  for (const char* file :
       {"opt/libfoo.so", "idle/libidle.so", "stubs/libcuda.so"}) {
    Write(file, "");
  }
  Module("pc/foo.pc",
         Cat("r=", root(),
             "\nLibs: -L${r}/idle -L${r}/opt -L${r}/stubs -lfoo -lcuda"));
  request.environment["LIBRARY_PATH"] = root() / "opt";
  EXPECT_THAT(Link(), HasSubstr(" -lfoo -lcuda -Wl,-rpath,opt -o"));
}

TEST_F(SystemDepsTest, AnArchiveOrAStaticLinkTakesPrivateLibraries) {
  for (const char* file : {"opt/libfoo.a", "opt/libfoo.so", "opt/libbar.a"}) {
    Write(file, "");
  }
  Module("pc/foo.pc", Cat("Requires.private: bar\nLibs: -L", root(),
                          "/opt -lfoo\nLibs.private: -labsent -lm"));
  Module("pc/bar.pc", "Libs: -lbar");
  EXPECT_THAT(Link(), HasSubstr(" -lfoo -Wl,-rpath,opt -o"));
  request.environment["LDFLAGS"] = "-static";
  EXPECT_THAT(Link(), HasSubstr(" -lfoo -labsent -lm -lbar -static -o"));
  request.environment.erase("LDFLAGS");
  Remove("opt/libfoo.so");
  EXPECT_THAT(Link(), HasSubstr(" -lfoo -lm -lbar -o"));
}

TEST_F(SystemDepsTest, OneModulesDirectoryDoesNotHideAnothersLibrary) {
  for (const char* file : {"old/liba.a", "old/libb.a", "new/libb.a"})
    Write(file, "");
  Module("pc/a.pc", Cat("Libs: -L", root(), "/old -la"));
  Module("pc/b.pc", Cat("Libs: -L", root(), "/new -lb"));
  Package(".", R"(
dependencies.a = { system = true, version = "*" }
dependencies.b = { system = true, version = "*" }
target.app = { type = "executable", sources = ["m.c"] })");
  EXPECT_THAT(Link(), HasSubstr(" -Lold -la -Lnew new/libb.a -o"));
}

TEST_F(SystemDepsTest, AWaitingCallSeesAWrappersModulesChange) {
  WriteScript("sdk/tool",
              R"(PKG_CONFIG_LIBDIR=$SDK/own:$SDK/shared exec pkg-config "$@")");
  request.environment.insert(
      {{"CABIN_PKG_CONFIG", "sdk/tool"}, {"SDK", root() / "sdk"}});
  Module("sdk/own/foo.pc", "Requires: bar");
  for (const char* flag : {"-DONE", "-DSECOND"}) {
    Module("sdk/shared/bar.pc", Cat("Cflags: ", flag));
    EXPECT_THAT(Compile(), HasSubstr(flag));
  }
}

TEST_F(SystemDepsTest, MissingAndMismatchedModulesAreToldApart) {
  EXPECT_THAT(Plan(), IsError(Code("package_not_found"),
                              "was not found by pkg-config"));
  Module("pc/foo.pc", "");
  Require(">=2");
  const auto plan = Plan();
  EXPECT_THAT(
      plan, IsError(Code("version_mismatch"),
                    "does not satisfy version requirement `>=2`: found 1.2.0"));
  EXPECT_EQ(DiagnosticOf(plan.status()).where.line, 3);
}

TEST_F(SystemDepsTest, FinalZerosDoNotChangeAVersion) {
  Write("pc/foo.pc", "Name: n\nDescription: d\nVersion: 1.3\n");
  Require("^1.3.0");
  EXPECT_THAT(Plan(), IsOk());
  Require("~1.2");
  EXPECT_THAT(Plan(), IsError(Code("version_mismatch"), "found 1.3"));
}

TEST_F(SystemDepsTest, ABrokenToolIsReported) {
  request.environment["CABIN_PKG_CONFIG"] = "./tool";
  EXPECT_THAT(Plan(), IsError(Code("executable_not_found"), "./tool"));
  WriteScript("tool", R"(test "$1" != --libs)");
  EXPECT_THAT(Plan(), IsError(Code("pkg_config_failed"), "--libs"));
  WriteScript("tool", R"(echo "'open")");
  EXPECT_THAT(Plan(), IsError(Code("malformed_output"), "quoting"));
  Write("tool", "#!/no/such/interpreter\n");
  EXPECT_THAT(Plan(), IsError(Code("invocation_failed"), "tool"));
}

TEST_F(SystemDepsTest, InactiveEntriesNeedNoTool) {
  request.environment["CABIN_PKG_CONFIG"] = "./absent";
  Package(".", R"toml(
dev-dependencies.foo = { system = true, version = "*" }
target.'cfg(os = "none")'.dependencies.bar = { system = true, version = "*" }
target.app = { type = "executable", sources = ["m.c"] })toml");
  EXPECT_THAT(Plan(), IsOk());
}

}  // namespace
}  // namespace cabin::test
