// Files that are there while a tool runs, and neither before nor after.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

class PassingFileTest : public WatcherTest {
 protected:
  // A compiler that runs `arrive` and `leave` around each command with `word`,
  // for as long as it is armed.
  RunOptions Disturbed(std::string_view word, std::string_view arrive,
                       std::string_view leave) {
    const Path armed = project_.outside.root() / "armed";
    project_.outside.Write("armed", "");
    project_.outside.Write(
        "cc", Cat("#!/bin/sh\ncase \"$*\" in *", word,
                  "*) ;; *) exec gcc \"$@\" ;; esac\n[ -e ", armed,
                  " ] || exec gcc \"$@\"\n(cd ", project_.root(), " && ",
                  arrive, ")\ngcc \"$@\" || exit\ncd ", project_.root(), " && ",
                  leave, '\n'));
    const Path compiler = project_.outside.root() / "cc";
    std::filesystem::permissions(compiler, std::filesystem::perms::owner_all);
    return {.environment = {{"CC", compiler}}};
  }

  void ExpectItIsForgotten(const RunOptions& options) {
    EXPECT_EQ(Output(options), "2");
    std::filesystem::remove(project_.outside.root() / "armed");
    EXPECT_EQ(Output(options), "1");
    EXPECT_EQ(Rebuild(options).ran, Words{});
    EXPECT_EQ(Output(options), "1");
  }

  void WriteProbingApp() {
    WriteValueApp(
        "#if __has_include(<extra.h>)\n#define VALUE 2\n#else\n"
        "#define VALUE 1\n#endif\n",
        "include-dirs = ['inc']");
  }
};

TEST_P(PassingFileTest, OneThatHasIncludeFinds) {
  WriteProbingApp();
  project_.Write("inc/other.h", "");
  ExpectItIsForgotten(
      Disturbed("main.c\\ ", "touch inc/extra.h", "rm inc/extra.h"));
}

TEST_P(PassingFileTest, OneWhoseDirectoryPassesToo) {
  WriteProbingApp();
  ExpectItIsForgotten(
      Disturbed("main.c\\ ", "mkdir inc && touch inc/extra.h", "rm -r inc"));
}

TEST_P(PassingFileTest, APrecompiledHeader) {
  project_.WriteApp("src/main.c",
                    "#include \"value.h\"\n#include <stdio.h>\n"
                    "int main(void) { printf(\"%d\", VALUE); }\n");
  project_.Write("src/value.h", "#define VALUE 1\n");
  project_.outside.Write("value.h", "#define VALUE 2\n");
  ExpectItIsForgotten(Disturbed("main.c\\ ",
                                Cat("gcc -std=c11 -g ", project_.outside.root(),
                                    "/value.h -o src/value.h.gch"),
                                "rm src/value.h.gch"));
}

TEST_P(PassingFileTest, ALibraryThatShadowsAnother) {
  WriteValueApp("int value(void);\n#define VALUE value()\n",
                Cat("[profile]\nlink-libs = ['value']\nldflags = ['-L",
                    project_.root(), "/near', '-L", project_.root(), "/far']"));
  ASSERT_THAT(project_.Shell(R"(mkdir near far
for n in 1 2; do
  echo "int value(void) { return $n; }" | gcc -c -xc - -o $n.o && ar cr $n.a $n.o
done
mv 1.a far/libvalue.a)"),
              Succeeds());
  ExpectItIsForgotten(
      Disturbed("-lvalue", "cp 2.a near/libvalue.a", "rm near/libvalue.a"));
}

TEST_P(PassingFileTest, NotALinkersOwnMap) {
  // LLD writes it under another name first.
  WriteValueApp(
      "#define VALUE 1\n",
      Cat("[profile]\nldflags = ['-fuse-ld=lld', '-L", project_.root(),
          "', '-Wl,-Map=", project_.root(), "/app.map']"));
  Build();
  Build();
  EXPECT_EQ(Build(), BuildWork{});
}

CABIN_WITH_AND_WITHOUT_WATCHER(PassingFileTest);

}  // namespace
}  // namespace cabin::test
