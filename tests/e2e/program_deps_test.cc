#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

TEST(ProgramDepsTest, ATestRunsAgainstUpToDatePrograms) {
  for (const char* backend : {"native", "ninja"}) {
    SCOPED_TRACE(backend);
    ScratchProject project;
    project.WritePackage("", "x", R"(
[target.inner]
type = 'executable'
sources = ['inner.c']
[target.tool]
type = 'executable'
sources = ['tool.c']
deps = ['inner']
[target.unused]
type = 'executable'
sources = ['inner.c']
[target.t]
type = 'test'
sources = ['t.c']
deps = ['tool']
)");
    const auto running = [](std::string_view program) {
      return Cat(
          "#include <stdlib.h>\nint main(void) { return "
          "system(\"build/dev/packages/x/",
          program, "\") != 0; }\n");
    };
    project.Write("t.c", running("tool"));
    project.Write("tool.c", running("inner"));
    project.Write("inner.c", "int main(void) { return 0; }\n");
    const CommandResult first = project.Cabin({"test", "--backend", backend});
    EXPECT_THAT(first, Succeeds());
    EXPECT_FALSE(Contains(first.err, "warning")) << first.err;
    EXPECT_FALSE(project.Exists("build/dev/packages/x/unused"));

    project.Write("inner.c", "int main(void) { return 17; }\n");
    const CommandResult second = project.Cabin({"test", "--backend", backend});
    EXPECT_NE(second.code, 0);
    EXPECT_THAT(second.out, HasSubstr("FAILED"));
  }
}

TEST(ProgramDepsTest, AVariableLeadsToTheFormThatWasAskedFor) {
  ScratchProject project;
  project.Write("cabin.toml", "[workspace]\nmembers = ['tools', 'user']");
  project.WritePackage("tools", "tools", R"toml(
[features]
x = []
[target.'cfg(feature = "x")'.profile]
defines = ['X']
[target.my-tool]
type = 'executable'
sources = ['m.c'])toml");
  project.Write("tools/m.c",
                "int main(void) {\n#ifndef X\nreturn 1;\n#endif\n}");
  project.WritePackage("user", "user", R"(
[dev-dependencies]
tools = { path = '../tools', features = ['x'] }
[target.t]
type = 'test'
sources = ['t.c']
deps = ['tools:my-tool'])");
  project.Write("user/t.c", R"(#include <stdlib.h>
int main(void) { return system("\"$CABIN_BIN_EXE_my_tool\"") != 0; })");
  ASSERT_THAT(project.Cabin({"build", "--workspace"}), Succeeds());
  EXPECT_THAT(project.Cabin({"test", "--workspace"}), Succeeds());
}

TEST(ProgramDepsTest, WarnsOfOneThatIsNotBuiltOrHidesALibrary) {
  ScratchProject project;
  project.Write("main.c", "int main(void) { return 0; }\n");
  project.Write("z/z.c", "int z;\n");
  project.WritePackage("z", "z",
                       "[target.zlib]\ntype = 'library'\nsources = ['z.c']\n");
  project.WritePackage("", "x", R"(
[dependencies]
z = { path = 'z' }
[target]
z = { type = 'executable', sources = ['main.c'] }
t = { type = 'test', sources = ['main.c'], deps = ['x:z'] }
lib = { type = 'library', sources = ['main.c'], deps = ['x:z'] }
app = { type = 'executable', sources = ['main.c'], deps = ['t', 'z'] }
)");
  const std::string warnings = Successful(project.Cabin({"check"})).err;
  for (const char* warning :
       {"the executable `x:z` is neither built nor linked for `x:lib`",
        "the test `x:t` is neither built nor linked for `x:app`",
        "write `z:zlib` for the library, or `x:z` for the program"}) {
    EXPECT_THAT(warnings, HasSubstr(warning));
  }
  EXPECT_FALSE(Contains(warnings, "for `x:t`")) << warnings;
}

}  // namespace
}  // namespace cabin::test
