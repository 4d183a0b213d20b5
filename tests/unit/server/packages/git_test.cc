#include <array>

#include "gmock/gmock.h"
#include "server/packages/git/git_export.h"
#include "server/packages/git/git_process.h"

namespace cabin::test {
namespace {

TEST(SubmoduleUrlTest, ARelativeOneCountsFromItsParent) {
  const std::array<const char*, 3> kCases[] = {
      {"https://example.org/a/b.git/", "../c.git",
       "https://example.org/a/c.git"},
      {"https://example.org/a/b", "./../../x/c", "https://example.org/x/c"},
      {"git@example.org:a/b", "../c", "git@example.org:a/c"},
      {"git@example.org:a/b", "../../x/c", "git@example.org:x/c"},
      {"/srv/b", "./c", "/srv/b/c"},
      {"/srv/b", "https://example.org/c", "https://example.org/c"},
  };
  for (const auto& [parent, url, whole] : kCases) {
    EXPECT_EQ(SubmoduleUrl(parent, url), whole);
  }
}

TEST(QuoteGitTest, LeavesOutProgressAndLogins) {
  EXPECT_EQ(
      QuoteGit("Receiving objects: 1%\rReceiving objects: 2%\r"
               "fatal: no Password for 'https://token@example.org/a@b'\n"),
      "\n  fatal: no Password for 'https://*****@example.org/a@b'");
}

}  // namespace
}  // namespace cabin::test
