// Settings that cross from one package to another.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

// `app` returns what `value` in the package `dep` does.
class CodeGenerationTest : public ::testing::Test {
 protected:
  void WriteProject(std::string_view body, std::string_view profile,
                    std::string_view library_keys = "") const {
    project_.WriteApp(
        "main.c",
        "int value(int);\nint main(int n, char** v) { return value(n); }\n",
        Cat("deps = ['dep']\n[dependencies]\ndep.path = 'dep'\n[profile.dev]\n",
            profile));
    project_.WritePackage(
        "dep", "dep",
        Cat("[target.dep]\ntype = 'library'\nsources = ['dep.c']\n",
            library_keys));
    project_.Write("dep/dep.c", Cat("int value(int n) { ", body, " }\n"));
  }

  ScratchProject project_;
};

TEST_F(CodeGenerationTest, ASanitizerFindsAFaultInADependency) {
  WriteProject("static int a[2]; int* p = a; return p[n + 1];",
               "sanitize = ['address']");
  for (const char* compiler : {"gcc", "clang"}) {
    EXPECT_THAT(project_
                    .Cabin({"run", "--cc", compiler},
                           {.environment = {{"ASAN_OPTIONS", "symbolize=0"}}})
                    .err,
                HasSubstr("global-buffer-overflow"));
  }
}

TEST_F(CodeGenerationTest, WhatTheCompilerCannotDoIsNamed) {
  WriteProject("return 0;", "sanitize = ['memory']");
  EXPECT_THAT(project_.Cabin({"build", "--cc", "gcc"}),
              FailsWith("cabin::toolchain::error", "the sanitizer `memory`"));
  WriteProject("return 0;", "lto = true\nlinker = 'lld'");
  EXPECT_THAT(
      project_.Cabin({"build", "--cc", "gcc"}),
      FailsWith("cabin::toolchain::error", "`lto` with the linker `lld`"));
}

TEST_F(CodeGenerationTest,
       LtoInlinesAcrossPackagesThroughTheCompilersOwnArchiver) {
  for (const auto& [compiler, lto, archiver] :
       {std::tuple("gcc", "true", "gcc-ar"),
        std::tuple("clang", "true", "llvm-ar"),
        std::tuple("clang", "'thin'", "llvm-ar")}) {
    SCOPED_TRACE(Cat(compiler, ' ', lto));
    WriteProject("return n - 1;", Cat("opt-level = 2\nlto = ", lto));
    const CommandResult run = project_.Cabin({"run", "-v", "--cc", compiler});
    EXPECT_THAT(run, Succeeds());
    EXPECT_THAT(run.err, HasSubstr(archiver));
    EXPECT_THAT(project_
                    .Run({"objdump", "--disassemble=main",
                          "build/dev/packages/app/app"})
                    .out,
                AllOf(HasSubstr("<main>:"), Not(HasSubstr("<value>"))));
    EXPECT_EQ(Build(project_, {"--cc", compiler}), BuildWork());
  }
}

TEST_F(CodeGenerationTest, AnLtoObjectThatComesOutTheSameIsNotLinkedAgain) {
  WriteProject("return 0;", "lto = true");
  Build(project_);
  project_.Write("dep/dep.c", project_.Read("dep/dep.c") + "// More.\n");
  EXPECT_EQ(Build(project_), BuildWork{.ran = {"dep.c"}});
}

TEST_F(CodeGenerationTest, WithTwoKindsOfCompilerOnlyCxxGetsLto) {
  WriteProject("return n - 1;", "lto = true",
               "[target.more]\ntype = 'library'\nsources = ['more.cc']");
  const CommandResult run =
      project_.Cabin({"run", "--cc", "gcc", "--cxx", "clang++"});
  EXPECT_THAT(run, Succeeds());
  EXPECT_THAT(run.err, HasSubstr("C sources get no link-time optimisation"));
}

TEST_F(CodeGenerationTest, TheLinkerIsUsedAndIsPartOfTheKey) {
  WriteProject("return 0;", "linker = 'bfd'");
  Build(project_);
  WriteProject("return 0;", "linker = 'mold'");
  EXPECT_EQ(Build(project_), BuildWork{.ran = {"app"}});
  EXPECT_THAT(
      project_.Run({"readelf", "-p", ".comment", "build/dev/packages/app/app"})
          .out,
      HasSubstr("mold"));

  project_.environment["PATH"].insert(0, Cat(project_.outside.root(), "/bin:"));
  EXPECT_EQ(Build(project_), BuildWork());
  project_.outside.WriteScript("bin/ld.mold", "exec /usr/bin/ld.mold \"$@\"");
  EXPECT_EQ(Build(project_), BuildWork{.ran = {"app"}});
}

TEST_F(CodeGenerationTest, OnlyPublicSettingsReachUsers) {
  WriteProject("\n#include <own.h>\nreturn OWN + SECRET + OPEN;", "",
               "private-include-dirs = ['own']\ndefines = "
               "['SECRET=1']\npublic-defines = ['OPEN=2']");
  project_.Write("dep/own/own.h", "#define OWN 4\n");
  project_.Write("main.c", R"(
#if __has_include(<own.h>) || defined(SECRET)
#error
#endif
int value(int);
int main(void) { return value(0) != 5 + OPEN; })");
  EXPECT_THAT(project_.Cabin({"run"}), Succeeds());
}

}  // namespace
}  // namespace cabin::test
