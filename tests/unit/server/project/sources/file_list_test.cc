#include "server/project/sources/file_list.h"

#include "common/strings.h"
#include "gtest/gtest.h"
#include "server/project/sources/name_search.h"
#include "tests/support/scratch_world.h"

namespace cabin::test {
namespace {

std::string Expanded(ScratchWorld& world, std::string_view list) {
  std::vector<Located<std::string>> items;
  for (const std::string_view item : SplitWords(list)) {
    items.push_back({std::string(item)});
  }
  View view = world.NewView();
  const FileList found = ExpandFileList(
      view,
      {.directory = world.root(), .build_directory = world.root() / "out"},
      items);
  std::string files;
  for (const ListedFile& file : found.files)
    Append(files, file.path.value, ' ');
  return std::string(Trim(files));
}

TEST(FileListTest, ItemsApplyInOrder) {
  ScratchWorld world;
  for (const char* file :
       {"top.c", "src/b.c", "src/a.c", "src/a.h", "src/a/x.c", "src/.#a.c",
        "src/.git/y.c", "src/pkg/cabin.toml", "src/pkg/z.c", "out/w.c",
        "far/[v].c"}) {
    world.Write(file, "");
  }
  world.Symlink("..", "src/loop");
  world.Symlink("../far", "src/near");
  const struct {
    const char* why;
    const char* items;
    const char* files;
  } kCases[] = {
      {"a star stays in its directory", "src/*.c", "src/a.c src/b.c"},
      {"one character", "src/a.?", "src/a.c src/a.h"},
      {"a set, beside a wildcard", "src/[b-z]*.c", "src/b.c"},
      {"a set, in another component", "sr[a-c]/*.c !**/[b].c", "src/a.c"},
      {"a name with brackets in a pattern", "**/[v].c", "far/[v].c"},
      {"an excluded name with brackets", "src/*.c !src/[a].c",
       "src/a.c src/b.c"},
      {"brackets alone are a name", "far/[v].c", "far/[v].c"},
      {"no dots, links, packages or outputs", "**/*.c",
       "far/[v].c src/a.c src/a/x.c src/b.c top.c"},
      {"repeated double stars", "src/**/**/**/x.c", "src/a/x.c"},
      {"all below", "./src//a/**", "src/a/x.c"},
      {"a dot that is asked for", "src/.*.c", "src/.#a.c"},
      {"a link that is named", "src/near/*.c", "src/near/[v].c"},
      {"a package that is named", "src/pkg/*.c", "src/pkg/z.c"},
      {"or that one star reaches", "src/*/z.c", "src/pkg/z.c"},
      {"never the build directory", "out/*.c", ""},
      {"no way up after a wildcard", "src/**/../*.c", ""},
      {"a name keeps its place", "src/b.c src/*.c src/a.c", "src/b.c src/a.c"},
      {"an excluded directory", "src/**/*.c !src/a", "src/a.c src/b.c"},
      {"an excluded pattern", "src/**/*.c !**/?.c", ""},
      {"added again", "src/*.c !src/* src/a.c", "src/a.c"},
      {"an exclusion looks back", "!src/a.c src/*.c", "src/a.c src/b.c"},
      {"a name need not exist", "gone.c", "gone.c"},
  };
  for (const auto& c : kCases) {
    EXPECT_EQ(Expanded(world, c.items), c.files) << c.why;
  }
  // A large directory is searched in another way.
  for (size_t i = 0; i < kManyNames; ++i) {
    world.Write(Cat("x", i, ".txt"), "");
    world.Write(Cat("src/x", i, ".txt"), "");
  }
  for (const auto& c : kCases) {
    EXPECT_EQ(Expanded(world, c.items), c.files) << c.why << ", among many";
  }
}

TEST(FileListTest, ALargeDirectoryIsSearchedAsItIsNow) {
  ScratchWorld world;
  for (size_t i = 0; i < kManyNames; ++i) world.Write(Cat("src/x", i), "");
  EXPECT_EQ(Expanded(world, "src/**/*_a.c"), "");
  world.Write("src/x_a.c", "");
  EXPECT_EQ(Expanded(world, "src/**/*_a.c"), "src/x_a.c");
  world.Remove("src/x0");
  world.Write("src/x0/y_a.c", "");
  EXPECT_EQ(Expanded(world, "src/**/*_a.c"), "src/x0/y_a.c src/x_a.c");
  EXPECT_EQ(Expanded(world, R"(src/\x*\_a.c)"), "src/x_a.c");
  EXPECT_EQ(Expanded(world, "src/** !src/x? !src/x??"), "src/x_a.c");
}

}  // namespace
}  // namespace cabin::test
