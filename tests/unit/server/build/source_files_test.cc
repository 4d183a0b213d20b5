#include "server/build/lint/source_files.h"

#include "gmock/gmock.h"
#include "server/build/lint/ignore_rules.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;

TEST(IgnoreRulesTest, PatternsMeanWhatTheyDoToGit) {
  const struct {
    const char* rules;
    const char* path;  // A final slash makes it a directory.
    std::optional<bool> ignored;
  } kCases[] = {
      {"*.c", "src/a.c", true},
      {"*.c", "src/a.cc", {}},
      {"/a.c", "src/a.c", {}},
      {"src/*.c", "src/a.c", true},
      {"src/*.c", "src/x/a.c", {}},
      {"src/*.c", "x/src/a.c", {}},
      {"gen/", "x/gen/", true},
      {"gen/", "x/gen", {}},
      {"**/x/y", "x/x/y", true},
      {"a/**/b", "a/b", true},
      {"a/**/b", "a/b/c/b", true},
      {"a/**", "a/b/c", true},
      {"a/**", "a/", {}},
      {"[!a]?.c", "bb.c", true},
      {"*.c\n!keep.c", "keep.c", false},
      {"#a.c", "#a.c", {}},
      {"\\#a.c", "#a.c", true},
      {"x.c  \r\n", "x.c", true},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(Cat(c.rules, " on ", c.path));
    const std::string path = Cat("/top/", c.path);
    EXPECT_EQ(IgnoreRules("/top", c.rules)
                  .Ignores(path, path.ends_with('/') ? FileKind::kDirectory
                                                     : FileKind::kFile),
              c.ignored);
  }
}

// The project lies below a directory that would be skipped inside it.
class SourceFilesTest : public ::testing::Test, protected PlanningWorld {
 protected:
  SourceFilesTest() {
    request.working_directory = root() / "build/app";
    Package("build/app", "");
  }

  void Touch(std::initializer_list<const char*> paths) const {
    for (const char* path : paths) Write(Path("build/app") / path, "");
  }

  std::vector<std::string> Find(const SourceFilter& filter = {},
                                const ProjectOptions& options = {}) {
    View view = NewView();
    std::vector<std::string> files =
        FindSourceFiles(view, *LoadProject(view, options).value(), filter);
    for (std::string& file : files) {
      file = ShortenedPath(file, request.working_directory.native());
    }
    return files;
  }
};

TEST_F(SourceFilesTest, OnlyVisibleSourcesOutsideOutputsAreFound) {
  Touch({"b.hpp", "a/x.c++", "a/x.C", "x.txt", ".x.c", ".hidden/x.c",
         "a/target/x.c", "dist/x.c", "out/x.c", "node_modules/x.c",
         "__pycache__/x.c", "build/x.c", "objects/x.c"});
  Symlink("b.hpp", "build/app/link.h");
  Symlink("a", "build/app/linked");
  EXPECT_THAT(Find({}, {.build_directory = "objects"}),
              ElementsAre("a/x.C", "a/x.c++", "b.hpp"));
}

TEST_F(SourceFilesTest, FilesAndDirectoriesCanBeExcluded) {
  Touch({"a.c", "b.c", "gen/c.c", "gentle.c"});
  EXPECT_THAT(Find({.excluded_paths = {"./a.c", "gen/", "absent"}}),
              ElementsAre("b.c", "gentle.c"));
}

TEST_F(SourceFilesTest, EachPackageOwnsItsDirectory) {
  Package("build/app", "workspace.members = ['inner']");
  Package("build/app/inner", "");
  Touch({"top.c", "inner/i.c"});
  EXPECT_THAT(Find(), ElementsAre("inner/i.c", "top.c"));
  EXPECT_THAT(Find({}, {.selection = {.packages = {"app"}}}),
              ElementsAre("top.c"));
  EXPECT_THAT(Find({}, {.selection = {.packages = {"inner"}}}),
              ElementsAre("inner/i.c"));
}

TEST_F(SourceFilesTest, GitsFilesCountOnlyInARepository) {
  Touch({"plain.c", "git.c", "local.c", "global.c", "sub/git.c"});
  Write(".ignore", "plain.c");
  Write("build/.gitignore", "git.c\n!plain.c");
  Write("build/app/sub/.gitignore", "!git.c");
  Write("home/.config/git/ignore", "global.c");
  EXPECT_THAT(Find(), ElementsAre("git.c", "global.c", "local.c", "sub/git.c"));

  Write("build/.git/info/exclude", "/app/local.c");
  EXPECT_THAT(Find(), ElementsAre("sub/git.c"));
  EXPECT_EQ(Find({.honor_ignore_files = false}).size(), 5);
}

TEST_F(SourceFilesTest, GitSaysWhereTheGlobalExcludesAre) {
  request.environment["PATH"] = "/usr/bin:/bin";
  Touch({"a.c", "b.c", ".git/marker"});
  Write("home/.gitconfig", "[core]\nexcludesFile = ~/mine\n");
  Write("home/mine", "a.c");
  EXPECT_THAT(Find(), ElementsAre("b.c"));
}

}  // namespace
}  // namespace cabin::test
