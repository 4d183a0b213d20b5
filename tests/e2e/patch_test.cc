#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

TEST(PatchTest, ALocalCopyStandsInForARegistryPackage) {
  const ScratchProject project;
  for (const char* copy : {"fork", "mine"}) {
    project.WritePackage(copy, "word", R"([target.word]
type = "header-only"
include-dirs = ["."])");
    project.Write(Path(copy) / "word.h", Cat("#define WORD \"", copy, "\"\n"));
  }
  project.WriteApp("main.c", R"(#include <stdio.h>
#include "word.h"
int main(void) { puts(WORD); })",
                   R"(deps = ["word"]
[dependencies]
word = "0.1"
[patch]
word = { path = "fork" })");
  EXPECT_THAT(project.Cabin({"run"}), Prints("fork\n"));

  project.Write(".cabin/config.toml", "[patch]\nword = { path = '../mine' }");
  EXPECT_THAT(project.Cabin({"run"}), Prints("mine\n"));

  EXPECT_THAT(project.Cabin({"run", "--no-patches"}),
              FailsWith("cabin::resolver::error",
                        "versioned dependencies require --index-path"));
}

}  // namespace
}  // namespace cabin::test
