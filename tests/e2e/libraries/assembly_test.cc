#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

// For each compiler, a program that prints the string that its assembly holds.
class AssemblyTest : public ::testing::TestWithParam<const char*> {
 protected:
  AssemblyTest() {
    project_.environment["CC"] = GetParam();
    project_.Write("main.c",
                   "int puts(const char*);\nextern const char text[];\n"
                   "int main(void) { puts(text); }\n");
  }

  void WriteAssembly(const std::string& file, std::string_view body) const {
    project_.WritePackage(".", "app",
                          Cat("[profile]\ncflags = "
                              "['-Werror']\n[target.app]\ntype = 'executable'\n"
                              "private-include-dirs = ['first', "
                              "'data']\ndefines = ['LETTER=68']\n"
                              "sources = ['main.c', '",
                              file, "']\n"));
    project_.Write(file,
                   Cat(".data\n.globl text\ntext:\n", body,
                       "\n.byte 0\n.section .note.GNU-stack,\"\",%progbits\n"));
  }

  CommandResult Run(const char* backend = "native") const {
    return project_.Cabin({"run", "--backend", backend});
  }

  ScratchProject project_;
};
INSTANTIATE_TEST_SUITE_P(Compilers, AssemblyTest,
                         ::testing::Values("gcc", "clang"),
                         [](const auto& name) {
                           return std::string(name.param);
                         });

TEST_P(AssemblyTest, WhatIsIncludedAtAnyDepthIsAnInput) {
  // A preprocessor would take the comment for a directive.
  WriteAssembly("text.s", "# error\n.include \"inner.s\"");
  project_.Write("data/inner.s", ".INCBIN \"word\"\n");
  project_.Write("data/word", "one");
  EXPECT_THAT(Run(), Prints("one\n"));
  EXPECT_EQ(Build(project_), BuildWork());
  EXPECT_THAT(project_.Cabin({"check"}), Succeeds());

  project_.Write("data/word", "two");
  EXPECT_THAT(Run(), Prints("two\n"));
  project_.Write("first/word", "shadow");
  EXPECT_THAT(Run(), Prints("shadow\n"));
  project_.Remove("first");
  EXPECT_EQ(Build(project_), (BuildWork{.restored = {"app", "text.s"}}));
  EXPECT_THAT(Run(), Prints("two\n"));
}

TEST_P(AssemblyTest,
       PreprocessedAssemblySeesDefinesAndItsHeadersAreScannedToo) {
  WriteAssembly("text.S", ".byte LETTER\n#include \"rest.h\"");
  project_.Write("data/rest.h", ".incbin \"word\"\n");
  project_.Write("data/word", "og");
  EXPECT_THAT(Run(), Prints("Dog\n"));
  EXPECT_EQ(Build(project_), BuildWork());
  project_.Write("data/word", "ig");
  EXPECT_THAT(Run(), Prints("Dig\n"));
  project_.Write("data/rest.h", ".ascii \"ay\"\n");
  EXPECT_THAT(Run(), Prints("Day\n"));
}

TEST_P(AssemblyTest, AComputedNameMakesItRunInEveryBuild) {
  WriteAssembly("text.s",
                ".macro embed name\n.incbin \"\\name\"\n.endm\nembed word");
  project_.Write("data/word", "one");
  EXPECT_THAT(Run(), Prints("one\n"));
  EXPECT_EQ(Build(project_), BuildWork{.ran = {"text.s"}});
  project_.Write("data/word", "two");
  EXPECT_THAT(Run(), Prints("two\n"));
}

TEST_P(AssemblyTest, NinjaRerunsOnlyASourceThatMayReadMore) {
  WriteAssembly("text.s", ".incbin \"word\"");
  project_.Write("data/word", "one");
  EXPECT_THAT(Run("ninja"), Prints("one\n"));
  project_.Write("data/word", "two");
  EXPECT_THAT(Run("ninja"), Prints("two\n"));

  WriteAssembly("text.s", ".ascii \"fixed\"");
  EXPECT_THAT(Run("ninja"), Prints("fixed\n"));
  EXPECT_THAT(Run("ninja").err, HasSubstr("no work to do"));
}

}  // namespace
}  // namespace cabin::test
