#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kEcho[] = R"(#include <stdio.h>
#include "word.h"
int main(int argc, char** argv) {
  printf("%s", WORD);
  for (int i = 1; i < argc; ++i) printf(" %s", argv[i]);
  puts("");
}
)";

class SingleFileTest : public ::testing::Test, protected ScratchProject {
 protected:
  // The package `word`, in word/.
  void WriteLibrary() const {
    WritePackage("word", "word",
                 "[target.word]\ntype = 'header-only'\ninclude-dirs = ['.']");
    Write("word/word.h", "#define WORD \"library\"");
  }
};

TEST_F(SingleFileTest, RunsAFileWithTheHeadersBesideIt) {
  Write("src/main.cc", kEcho);
  Write("src/word.h", "#define WORD \"one\"");
  EXPECT_THAT(Cabin({"run", "src/main.cc", "--", "a", "--release"}),
              Prints("one a --release\n"));
  EXPECT_TRUE(Exists("build/cabin/src_main/cabin.toml"));
  EXPECT_THAT(Cabin({"build", "src/main.cc"}).out, Not(HasSubstr("Compiling")));

  Write("src/word.h", "#define WORD \"two\"");
  EXPECT_EQ(Cabin({"run", "src/main.cc", "-q", "a"}).out, "two a\n");
}

TEST_F(SingleFileTest, RunsAFileNamedLikeTheDirectoryOfObjects) {
  Write("obj.c", "int main(void) { return 7; }");
  EXPECT_EQ(Cabin({"run", "obj.c"}).code, 7);
}

TEST_F(SingleFileTest, RunsCodeFromTheCommandLine) {
  EXPECT_EQ(
      Cabin({"run", "-c", "int main(int n, char**) { return n; }", "a.c"}).code,
      2);
}

TEST_F(SingleFileTest, CommentsDeclareDependenciesRelativeToTheFile) {
  WriteLibrary();
  Write("word.c", Cat("\xEF\xBB\xBF/* Licence\r\n */\r\n\r\n"
                      "// cabin: word = { path = \"word\" } # why\r\n",
                      kEcho, "// cabin: this is past the leading comments\n"));
  EXPECT_THAT(Cabin({"run", "word.c"}), Prints("library\n"));
}

TEST_F(SingleFileTest, OnlyTheGeneratedFilesAreRewritten) {
  WriteLibrary();
  ASSERT_THAT(Cabin({"publish", "--registry-dir", "../registry"},
                    {.directory = "word"}),
              Succeeds());
  Write("main.c", Cat("// cabin: word = \"0.1\"\n", kEcho));
  Write("build/cabin/main/.cabin/config.toml",
        Cat("registry.index-path = '", root(), "/registry'"));
  const CommandResult unlocked = Cabin({"run", "main.c", "--locked"});
  EXPECT_EQ(unlocked.code, 1);
  EXPECT_THAT(unlocked.err, HasSubstr("build/cabin/main"));
  ASSERT_THAT(Cabin({"run", "main.c"}), Prints("library\n"));

  const std::string lock = Read("build/cabin/main/cabin.lock");
  Write("build/cabin/main/cabin.toml", "edited");
  EXPECT_THAT(Cabin({"run", "main.c", "--frozen"}), Prints("library\n"));
  EXPECT_EQ(Read("build/cabin/main/cabin.lock"), lock);
}

TEST_F(SingleFileTest, ErrorsNameTheUsersOwnFile) {
  Write("a.cc", "\n// cabin: x = { verison = \"1\" }\n");
  EXPECT_THAT(Cabin({"build", "a.cc"}),
              FailsWith("cabin::manifest::parse_error", "a.cc:2"));
  Write("a.cc", "// cabin: [profile]\n");
  EXPECT_THAT(Cabin({"build", "a.cc"}),
              FailsWith("cabin::single_file::error", "must be a dependency"));
  Write("a.cc", std::string("\xFF\xFE/\0/\0", 6));
  EXPECT_THAT(Cabin({"build", "a.cc"}),
              FailsWith("cabin::text::unsupported_encoding", "UTF-16"));
  EXPECT_THAT(Cabin({"build", "a.txt"}),
              FailsWith("cabin::single_file::error", "not a C or C++ source"));
  EXPECT_FALSE(Exists("build"));

  Write("a.cc", "\nint main() { return nothing; }\n");
  EXPECT_THAT(Cabin({"run", "a.cc"}).err, HasSubstr("a.cc:2:"));
}

TEST_F(SingleFileTest, InAProjectTheWordsBelongToItsProgram) {
  WriteApp("main.c", kEcho);
  Write("word.h", "#define WORD \"app\"");
  EXPECT_THAT(Cabin({"run", "main.c", "-q"}), Prints("app main.c -q\n"));
  EXPECT_THAT(Cabin({"build", "main.c"}),
              FailsWith("cabin::single_file::error", "there is no manifest"));
}

}  // namespace
}  // namespace cabin::test
