#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class CheckTest : public ::testing::TestWithParam<std::string> {};

TEST_P(CheckTest, ChecksOnlySelectedSourcesAndFollowsHeaders) {
  ScratchProject project;
  project.environment["CABIN_BACKEND"] = GetParam();
  project.WritePackage("dep", "dep", R"(
[target.dep]
type = "library"
sources = ["dep.c"])");
  project.Write("dep/dep.c", "not C at all");
  project.WriteApp("main.c",
                   "#include \"word.h\"\nint main(void) { return N; }",
                   "deps = ['dep']\n[dependencies]\ndep.path = 'dep'");
  project.Write("word.h", "#define N 0\n");

  const CommandResult first = project.Cabin({"check"});
  ASSERT_THAT(first, Succeeds());
  EXPECT_THAT(first.out, HasSubstr("Finished `dev` profile"));
  const Path objects = "build/dev/packages/app/obj/app";
  EXPECT_EQ(project.Read(objects / "main.c.o.check"), "");
  EXPECT_FALSE(project.Exists(objects / "main.c.o"));
  EXPECT_THAT(project.Read("build/dev/compile_commands.json"),
              Not(HasSubstr("-fsyntax-only")));
  EXPECT_THAT(project.Cabin({"check", "-v"}).out, Not(HasSubstr("main.c")));

  project.Write("word.h", "#define N undeclared_name\n");
  // Ninja needs the header to be newer than the stamp.
  ASSERT_THAT(project.Run({"touch", "-d", "+1 minute", "word.h"}), Succeeds());
  const CommandResult broken = project.Cabin({"check"});
  EXPECT_EQ(broken.code, 1);
  EXPECT_THAT(broken.out, HasSubstr("undeclared_name"));
}

INSTANTIATE_TEST_SUITE_P(Backends, CheckTest,
                         ::testing::Values("native", "ninja"),
                         [](const auto& info) { return info.param; });

}  // namespace
}  // namespace cabin::test
