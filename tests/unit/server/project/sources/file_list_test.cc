#include "server/project/sources/file_list.h"

#include "common/strings.h"
#include "gtest/gtest.h"
#include "tests/support/scratch_world.h"

namespace cabin::test {
namespace {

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
    SCOPED_TRACE(c.why);
    std::vector<Located<std::string>> items;
    for (const std::string_view item : SplitWords(c.items)) {
      items.push_back({std::string(item)});
    }
    View view = world.NewView();
    const FileList list = ExpandFileList(
        view,
        {.directory = world.root(), .build_directory = world.root() / "out"},
        items);
    std::string files;
    for (const ListedFile& file : list.files)
      Append(files, file.path.value, ' ');
    EXPECT_EQ(Trim(files), c.files);
  }
}

}  // namespace
}  // namespace cabin::test
