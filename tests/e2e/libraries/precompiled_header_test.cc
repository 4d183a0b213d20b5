#include "tests/e2e/libraries/checkouts.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// For each compiler, a program that prints a value from below its prefix
// header, which it does not include.
class PrecompiledHeaderTest : public ::testing::TestWithParam<const char*> {
 protected:
  PrecompiledHeaderTest() {
    project_.environment["CC"] = GetParam();
    project_.WriteApp("main.c",
                      "int main(void) { printf(\"%d\\n\", VALUE); }\n",
                      "precompiled-header = 'prefix.h'\n"
                      "private-include-dirs = ['first', 'second']\n"
                      "[profile]\ncflags = ['-Wall', '-Werror']\n");
    project_.Write(
        "prefix.h",
        "#pragma once\nint printf(const char*, ...);\n#include <value.h>\n");
    SetValue(1);
  }

  void SetValue(int value, const char* directory = "second") const {
    project_.Write(Cat(directory, "/value.h"),
                   Cat("#define VALUE ", value, '\n'));
  }

  ScratchProject project_;
};
INSTANTIATE_TEST_SUITE_P(Compilers, PrecompiledHeaderTest,
                         ::testing::Values("gcc", "clang"),
                         [](const auto& name) {
                           return std::string(name.param);
                         });

TEST_P(PrecompiledHeaderTest, UsersFollowAllThatItIncludes) {
  EXPECT_EQ(Build(project_), (BuildWork{.ran = {"app", "main.c", "prefix.h"}}));
  EXPECT_EQ(Build(project_), BuildWork());
  SetValue(2);
  EXPECT_THAT(project_.Cabin({"run"}), Prints("2\n"));
  SetValue(3, "first");
  EXPECT_THAT(project_.Cabin({"run"}), Prints("3\n"));

  project_.Remove("first");
  SetValue(1);
  project_.StopDaemon();
  EXPECT_EQ(Build(project_),
            (BuildWork{.ran = {"prefix.h"}, .restored = {"app", "main.c"}}));
  EXPECT_THAT(project_.Cabin({"run"}), Prints("1\n"));
}

TEST_P(PrecompiledHeaderTest, ItIsUsedAndOutlivesATouchedHeader) {
  Build(project_);
  Successful(
      project_.Shell("touch -d yesterday second/value.h && echo >> main.c"));
  const CommandResult build = project_.Cabin({"build", "-v"});
  EXPECT_THAT(build, Succeeds());
  EXPECT_THAT(build.out, HasSubstr("/obj/app/prefix.h"));
  EXPECT_THAT(build.out, Not(HasSubstr("c-header")));
}

TEST_P(PrecompiledHeaderTest, CheckoutsShareObjectsOnlyIfTheirHeadersAgree) {
  Build(project_);
  EXPECT_EQ(Build(project_, {}, SecondCheckout(project_)),
            (BuildWork{.ran = {"prefix.h"}, .restored = {"app", "main.c"}}));
  SetValue(2);
  EXPECT_THAT(project_.Cabin({"run"}, SecondCheckout(project_)), Prints("2\n"));
}

TEST_P(PrecompiledHeaderTest, AnEditBetweenPrecompilingAndUsePoisonsNothing) {
  // The build of other.c comes between the two.
  project_.WritePackage(".", "app", R"(
[target.app]
type = 'executable'
sources = ['other.c', 'main.c']
precompiled-header = 'prefix.h'
private-include-dirs = ['second']
)");
  project_.Write("other.c",
                 Cat("/*", std::string(100'000, ' '), "*/ int other;\n"));
  project_.environment["CC"] =
      project_.outside.WriteScript("cc", Cat(GetParam(), R"( "$@" || exit
case "$*" in *" -c "*other.c*) ;; *) exit 0 ;; esac
mkdir "$0.done" 2>/dev/null || exit 0
echo '#define VALUE 2' > ../../second/value.h)"));
  project_.Cabin({"build", "-j1"});
  ASSERT_TRUE(project_.outside.Exists("cc.done"));
  EXPECT_THAT(project_.Cabin({"run"}), Prints("2\n"));
}

TEST_P(PrecompiledHeaderTest, ChangesAboveTheCheckoutDoNotMatter) {
  // Each compile removes a neighbour of the checkout.
  for (int i = 0; i < 8; ++i) project_.outside.Write(Cat("junk", i), "");
  project_.environment["CC"] =
      project_.outside.WriteScript("cc", Cat(R"(case " $* " in *" -c "*)
  for junk in "${0%/*}"/junk*; do rm -f "$junk"; break; done
esac
exec )",
                                             GetParam(), R"( "$@")"));
  const RunOptions checkout = SecondCheckout(project_);
  Build(project_, {}, checkout);
  EXPECT_EQ(Build(project_, {}, checkout), BuildWork());
}

TEST_P(PrecompiledHeaderTest, EditorsAndChecksReadItAsText) {
  EXPECT_THAT(project_.Cabin({"check"}), Succeeds());
  const auto database =
      nlohmann::json::parse(project_.Read("build/dev/compile_commands.json"));
  ASSERT_EQ(database.size(), 1);
  EXPECT_THAT(database[0]["command"].get<std::string>(),
              HasSubstr(Cat("-include ", project_.root(), "/prefix.h ")));
  EXPECT_THAT(project_.Run({"clangd", "--compile-commands-dir=build/dev",
                            "--check=main.c"}),
              Succeeds());
}

TEST_P(PrecompiledHeaderTest, NinjaBuildsItFirstAndAgain) {
  project_.environment["CABIN_BACKEND"] = "ninja";
  EXPECT_THAT(project_.Cabin({"run"}), Prints("1\n"));
  EXPECT_THAT(project_.Cabin({"build"}).out, HasSubstr("no work to do"));
  SetValue(2);
  // Ninja goes by times, which may not have moved on.
  Successful(project_.Shell("touch -d tomorrow second/value.h"));
  EXPECT_THAT(project_.Cabin({"run"}), Prints("2\n"));
}

TEST_P(PrecompiledHeaderTest, NoWrapperComesBetweenItAndItsUsers) {
  const Path wrapper =
      project_.outside.WriteScript("wrapper", R"([ "$1" = --version ])");
  EXPECT_THAT(project_.Cabin({"run", "--compiler-wrapper", wrapper}),
              Prints("1\n"));
}

TEST_P(PrecompiledHeaderTest, ItDoesNotCountAgainstReproducibility) {
  EXPECT_THAT(project_.Cabin({"build", "--check-repro"}), Succeeds());
}

}  // namespace
}  // namespace cabin::test
