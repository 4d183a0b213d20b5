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
      {">1.2, <=3", "> 1.2;<= 3;"},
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

TEST_F(SystemDepsTest, ADependencysLibrariesReachItsConsumersLinks) {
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

  Module("pc/foo.pc", "Cflags: -DFOO\nLibs: -lfoo");
  EXPECT_THAT(Command(*MustPlan(), "d.c.o"), HasSubstr("-DFOO"));
  EXPECT_THAT(Compile(), Not(HasSubstr("-DFOO")));
  EXPECT_THAT(Command(*MustPlan(), "/app/app"), HasSubstr("libdep.a -lfoo -o"));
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
