#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

TEST(ExportsTest, NinjaBuildsTheFileWhateverTheNamesAndFlagsHold) {
  ScratchProject project;
  const Path directory = "it's a $dir";
  project.WritePackage(directory, "app", R"toml(
[target.z]
type = "library"
sources = ["z|z; touch oops.c", "old.c"]
[target.app]
type = "executable"
sources = ["m: n.c"]
deps = ["z"]
defines = ['TEXT="$in ${out} $(touch oops) `id` \\ #"'])toml");
  project.Write(directory / "z|z; touch oops.c", "int z(void) { return 0; }");
  project.Write(directory / "old.c", "int old;");
  project.Write(directory / "m: n.c", R"(#include <stdio.h>
int z(void);
int main(void) { puts(TEXT); return z(); })");
  const RunOptions there = {.directory = directory};
  ASSERT_THAT(project.Cabin({"build"}, there), Succeeds());
  project.Remove(directory / "build/dev/packages");

  ASSERT_THAT(project.Shell("ninja -C build/dev", there), Succeeds());
  EXPECT_THAT(project.Shell("build/dev/packages/app/app", there),
              Prints("$in ${out} $(touch oops) `id` \\ #\n"));
  EXPECT_FALSE(project.Exists(directory / "build/dev/oops"));
}

TEST(ExportsTest, NinjaDropsARemovedSourceFromItsArchive) {
  ScratchProject project;
  project.Write("a.c", "int a;");
  project.Write("b.c", "int b;");
  for (const char* sources : {"'a.c', 'b.c'", "'a.c'"}) {
    project.WritePackage(
        "", "z",
        Cat("[target.z]\ntype = 'library'\nsources = [", sources, ']'));
    ASSERT_THAT(project.Cabin({"build", "--backend", "ninja"}), Succeeds());
  }
  EXPECT_EQ(project.Shell("ar t build/dev/packages/z/libz.a").out, "a.c.o\n");
}

TEST(ExportsTest, NinjaRunsACommandTooLongForTheShell) {
  ScratchProject project;
  std::string flags = R"('-Wl,-Map=a "b" \c')";
  for (int i = 0; i < 2000; ++i) {
    Append(flags, ", '-L/", std::string(80, 'x'), '\'');
  }
  project.WriteApp("main.c", "int main(void) { return 0; }",
                   Cat("[profile]\nldflags = [", flags, ']'));
  // GCC would put every -L into one variable, which has the same limit.
  EXPECT_THAT(project.Cabin({"run", "--cc", "clang", "--backend", "ninja"}),
              Succeeds());
  EXPECT_TRUE(project.Exists(R"(build/dev/a "b" \c)"));
}

TEST(ExportsTest, ClangdUnderstandsATestThatWasNeverBuilt) {
  ScratchProject project;
  project.WritePackage("kit", "kit", R"(
[target.kit]
type = "header-only"
include-dirs = ["an include"])");
  project.Write("kit/an include/kit.h", "static_assert(sizeof(WORDS) == 4);\n");
  project.WriteApp("main.c", "int main(void) { return 0; }", R"(
[target.unit]
type = "test"
sources = ["unit.cc"]
defines = ['WORDS="a b"']
deps = ["kit"]
[dev-dependencies]
kit.path = "kit")");
  project.Write("unit.cc", "#include <kit.h>\nint main() {}\n");
  ASSERT_THAT(project.Cabin({"build"}), Succeeds());

  const CommandResult check = project.Run(
      {"clangd", "--check=unit.cc", "--compile-commands-dir=build/dev"});
  EXPECT_THAT(check, Succeeds());
  EXPECT_THAT(check.err, Not(HasSubstr("Generic fallback command")));
  EXPECT_THAT(check.err, HasSubstr("0 errors"));
}

TEST(ExportsTest, TheDatabaseWhereEditorsLookFollowsTheLastProfile) {
  ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }\n");
  const Path database = "build/compile_commands.json";
  for (const char* profile : {"dev", "release", "dev"}) {
    ASSERT_THAT(project.Cabin({"check", "--profile", profile}), Succeeds());
    EXPECT_THAT(project.Read(database),
                ::testing::HasSubstr(Cat("/build/", profile, "/packages/")));
  }
  project.Remove(database);
  project.Write(database, "mine");
  ASSERT_THAT(project.Cabin({"check", "--release"}), Succeeds());
  EXPECT_EQ(project.Read(database), "mine");

  project.Remove(database);
  project.Write("build/cmake/compile_commands.json", "CMake's");
  project.Symlink("cmake/compile_commands.json", database);
  ASSERT_THAT(project.Cabin({"check"}), Succeeds());
  EXPECT_EQ(project.Read(database), "CMake's");
}

}  // namespace
}  // namespace cabin::test
