// Code that no scan of the package would look at, until a build compiles it.
#include "tests/e2e/permissions/permissions_project.h"

namespace cabin::test {
namespace {

constexpr char kCode[] =
    "int system(const char*);\nint run(void) { return system(\"true\"); }\n";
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
    StopDaemon();
    EXPECT_THAT(Cabin({"run"}), FailsWith(kDenied, "cabin allow dep exec"));
    ASSERT_THAT(Cabin({"allow", "dep", "exec"}), Succeeds());
    EXPECT_THAT(Cabin({"run"}), Succeeds());
  }
};

TEST_F(IncludedFilesTest, ASourceAmongTheHeaders) {
  Offer(kHeaderOnly, "impl.c");
  ExpectDeniedUntilAllowed("impl.c");
}

TEST_F(IncludedFilesTest, AHeaderAmongTheExtras) {
  Offer(kHeaderOnly, "contrib/extra.h");
  ExpectDeniedUntilAllowed("contrib/extra.h");
}

TEST_F(IncludedFilesTest, AGeneratedHeader) {
  Offer(kHeaderOnly + Copying("made.h"), "code.in");
  ExpectDeniedUntilAllowed("made.h");
}

TEST_F(IncludedFilesTest, AGeneratedSourceIsCaughtByItsObject) {
  Offer("type = 'library'\n" + Copying("made.c"), "code.in");
  EXPECT_THAT(
      Cabin({"run"}),
      FailsWith(kDenied,
                Cat("`system` in the object of ",
                    root() / "build/dev/packages/dep/step@copy/made.c")));
  EXPECT_FALSE(Exists("build/dev/packages/app/app"));
}

}  // namespace
}  // namespace cabin::test
