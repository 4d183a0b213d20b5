// Code that no scan of the package would look at, until a build compiles it.
#include "tests/e2e/permissions/permissions_project.h"

namespace cabin::test {
namespace {

constexpr char kCode[] =
    "int system(const char*);\nint run(void) { return system(\"true\"); }\n";
constexpr char kApp[] = "build/dev/packages/app/app";
constexpr char kHeaderOnly[] = "type = 'header-only'\ninclude-dirs = ['.']\n";

class IncludedFilesTest : public PermissionsTest {
 protected:
  void Offer(std::string_view target, const std::string& file) const {
    PublishFiles(
        "dep", "1.0.0",
        {{"cabin.toml",
          Cat("[package]\nname = 'dep'\nversion = '1.0.0'\nc-standard = 'c11'\n"
              "interface-c-standard = 'c11'\n[target.dep]\n",
              target)},
         {file, kCode}});
    Use("dep", "dep = '1'");
  }

  static std::string Copying(std::string_view output) {
    return Cat(
        "steps = ['copy']\n[step.copy]\ntool = 'cp'\nargs = ['code.in', "
        "'{out}/",
        output, "']\noutputs = ['", output, "']\n");
  }

  void ExpectDeniedUntilAllowed(std::string_view header) const {
    ASSERT_THAT(Cabin({"run"}), Succeeds());
    Write("main.c",
          Cat("#include \"", header, "\"\nint main(void) { return run(); }\n"));
    EXPECT_THAT(Cabin({"run", "--no-cache"}),
                FailsWith(kDenied, Cat(header, ":2")));
    EXPECT_FALSE(Exists(kApp));
    EXPECT_THAT(Cabin({"run", "--backend", "ninja"}),
                FailsWith(kDenied, Cat(header, ":2")));
    EXPECT_FALSE(Exists(kApp));
    StopDaemon();
    EXPECT_THAT(Cabin({"run"}), FailsWith(kDenied, "cabin allow dep exec"));
    ASSERT_THAT(Cabin({"allow", "dep", "exec"}), Succeeds());
    EXPECT_THAT(Cabin({"run"}), Succeeds());
    EXPECT_THAT(Cabin({"run", "--backend", "ninja"}), Succeeds());
  }
};

TEST_F(IncludedFilesTest, ASourceAmongTheHeaders) {
  Offer(kHeaderOnly, "impl.c");
  ExpectDeniedUntilAllowed("impl.c");
}

TEST_F(IncludedFilesTest, AStandInForNinjaThatCannotListThemIsWarnedOf) {
  constexpr char kWarning[] = "cabin::permissions::includes_unchecked";
  Offer(kHeaderOnly, "impl.c");
  const Path stand_in =
      outside.WriteScript("ninja", R"([ "$3" != -t ] && exec ninja "$@")");
  const Words build = {"build", "--backend", "ninja"};
  EXPECT_FALSE(Contains(Successful(Cabin(build)).err, kWarning));
  for (const char* which : {"first", "remembered"}) {
    const CommandResult result =
        Successful(Cabin(build, {.environment = {{"NINJA", stand_in}}}));
    EXPECT_TRUE(Contains(result.err, kWarning)) << which << ": " << result;
  }
}

TEST_F(IncludedFilesTest, AHeaderAmongTheExtras) {
  Offer(kHeaderOnly, "contrib/extra.h");
  ExpectDeniedUntilAllowed("contrib/extra.h");
}

TEST_F(IncludedFilesTest, AGeneratedHeader) {
  Offer(kHeaderOnly + Copying("made.h"), "code.in");
  ExpectDeniedUntilAllowed("made.h");
}

TEST_F(IncludedFilesTest, AToolThatHoldsSuchCodeIsNeverRun) {
  Offer(kHeaderOnly, "impl.c");
  WriteApp("main.c", "int main(void) {}\n", R"(steps = ['gen']
[step.gen]
tool = 'maker'
args = ['{out}/value.h', 'ran']
outputs = ['value.h']
[target.maker]
type = 'executable'
sources = ['maker.c']
deps = ['dep']
[dependencies]
dep = '1'
)");
  Write("maker.c", R"(#include <stdio.h>
#include "impl.c"
int main(int argc, char** argv) {
  while (--argc > 0) fopen(argv[argc], "w");
}
)");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "impl.c:2"));
  EXPECT_FALSE(Exists("ran"));
  ASSERT_THAT(Cabin({"allow", "dep", "exec"}), Succeeds());
  EXPECT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_TRUE(Exists("ran"));
}

TEST_F(IncludedFilesTest, AGeneratedSourceIsCaughtByItsObject) {
  Offer("type = 'library'\n" + Copying("made.c"), "code.in");
  EXPECT_THAT(
      Cabin({"run"}),
      FailsWith(kDenied,
                Cat("`system` in the object of ",
                    root() / "build/dev/packages/dep/step@copy/made.c")));
  EXPECT_FALSE(Exists(kApp));
}

}  // namespace
}  // namespace cabin::test
