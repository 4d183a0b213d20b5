// A second command in the same tree, with other features, replaces outputs.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

// `first` runs the script in $BETWEEN. `second` fails with the feature `fast`,
// which it learns from a library of this `linkage`.
void WriteTwoTests(const ScratchProject& project, std::string_view linkage) {
  project.WritePackage("", "p",
                       Cat(R"toml(
[features]
fast = []
[target.'cfg(feature = "fast")'.profile]
defines = ["FAST=1"]
[target.first]
type = "test"
sources = ["first.c"]
[target.second]
type = "test"
sources = ["second.c"]
deps = ["mode"]
[target.mode]
type = "library"
sources = ["mode.c"]
linkage = ")toml",
                           linkage, '"'));
  project.Write("first.c", R"(#include <stdlib.h>
int main(void) { return system("eval \"$BETWEEN\"") != 0; })");
  project.Write("second.c",
                "int mode(void); int main(void) { return mode(); }");
  project.Write("mode.c",
                "#ifndef FAST\n#define FAST 0\n#endif\n"
                "int mode(void) { return FAST; }");
}

TEST(TwoCommandsTest, ATestIsTheOneThatItsCommandBuilt) {
  for (const char* linkage : {"static", "shared"}) {
    SCOPED_TRACE(linkage);
    const ScratchProject project;
    WriteTwoTests(project, linkage);
    // The second time, the other command's outputs come from the cache.
    for (int round = 0; round < 2; ++round) {
      const CommandResult result = project.Cabin(
          {"test", "--features", "fast"},
          {.environment = {
               {"BETWEEN", "env -u LD_LIBRARY_PATH cabin test second"}}});
      EXPECT_TRUE(Contains(result.out, "test p:first ... ok")) << result;
      EXPECT_TRUE(Contains(result.out, "failures:\n    p:second\n")) << result;
    }
  }
}

TEST(TwoCommandsTest, ALinkerThatReusesItsOutputSparesAKeptTest) {
  const ScratchProject project;
  WriteTwoTests(project, "static");
  const CommandResult result =
      project.Cabin({"test", "--features", "fast"},
                    {.environment = {{"CABIN_BACKEND", "ninja"},
                                     {"LDFLAGS", "-fuse-ld=mold"},
                                     {"BETWEEN", "cabin test second"}}});
  EXPECT_TRUE(Contains(result.out, "test p:first ... ok")) << result;
  EXPECT_TRUE(Contains(result.out, "failures:\n    p:second\n")) << result;
}

TEST(TwoCommandsTest, AKeptLibraryKeepsItsRunPath) {
  const ScratchProject project;
  WriteTwoTests(project, "shared");
  project.Write("mode.c", "int far(void); int mode(void) { return far(); }");
  ASSERT_THAT(project.Shell("echo 'int far(void) { return 0; }' | "
                            "gcc -shared -fPIC -xc - -o libfar.so"),
              Succeeds());
  const std::string flags =
      Cat("-L", project.root(), " -lfar '-Wl,-rpath,$ORIGIN/../../../../..'");
  EXPECT_THAT(
      project.Cabin({"test", "second"}, {.environment = {{"LDFLAGS", flags}}}),
      Succeeds());
}

TEST(TwoCommandsTest, AKeptLibraryIsFoundUnderAPathWithAColon) {
  const ScratchProject project;
  WriteTwoTests(project, "shared");
  const CommandResult result = project.Cabin(
      {"test", "--features", "fast", "--build-dir", "a:b"},
      {.environment = {{"BETWEEN", "cabin test second --build-dir a:b"}}});
  EXPECT_TRUE(Contains(result.out, "test p:first ... ok")) << result;
  EXPECT_TRUE(Contains(result.out, "test p:second ... FAILED (exit 1)"))
      << result;
}

TEST(TwoCommandsTest, AnUndisturbedProgramRunsUnderItsOwnName) {
  const ScratchProject project;
  project.WriteApp("main.c", R"(#include <stdio.h>
long readlink(const char*, char*, unsigned long);
int main(void) {
  char self[4096] = "";
  readlink("/proc/self/exe", self, sizeof self - 1);
  puts(self);
})");
  EXPECT_EQ(project.Cabin({"run"}).out,
            Cat(project.root(), "/build/dev/packages/app/app\n"));
}

TEST(TwoCommandsTest, KeptProgramsDoNotPileUp) {
  const ScratchProject project;
  for (const char* value : {"1", "2", "3"}) {
    project.WriteApp("main.c", Cat("int main(void) { return 0 * ", value,
                                   "; } int value = ", value, ';'));
    ASSERT_THAT(project.Cabin({"run"}), Succeeds());
  }
  EXPECT_EQ(project.Shell("find build/dev/.cabin-run -type f | wc -l").out,
            "1\n");
}

TEST(TwoCommandsTest, InstallCopiesWhatItsOwnBuildMade) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 7; }");
  const std::vector<nlohmann::json> lines =
      JsonLines(Successful(project.Cabin({"install", "--prefix", "out",
                                          "--message-format", "json"}))
                    .out);
  const std::string source =
      lines.back()["result"]["installed_files"][0]["source"];
  project.Write("main.c", "int main(void) { return 8; }");
  ASSERT_THAT(project.Cabin({"build", "--release"}), Succeeds());
  EXPECT_EQ(project.Run({source}).code, 7);
}

}  // namespace
}  // namespace cabin::test
