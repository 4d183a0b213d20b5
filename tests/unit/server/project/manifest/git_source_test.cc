#include "server/project/manifest/git_source.h"

#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

using enum GitSource::Selector;

constexpr char kCode[] = "cabin::git::invalid_source";

TEST(GitSourceTest, TellsLocalRepositoriesFromRemoteOnes) {
  const std::pair<const char*, bool> kCases[] = {
      {"https://example.org/tiny.git", false},
      {"ssh://git@example.org:2222/tiny.git", false},
      {"git@example.org:team/tiny.git", false},
      {"git://[::1]/tiny", false},
      {"file:///srv/tiny.git", true},
      {"/srv/my repositories/a:b", true},
      {"../tiny", true},
  };
  for (const auto& [url, is_local] : kCases) {
    SCOPED_TRACE(url);
    EXPECT_THAT(GitSource{url}.Check({}), IsOk());
    EXPECT_EQ(GitSource{url}.IsLocal(), is_local);
  }
}

TEST(GitSourceTest, SpellingsOfOneRepositoryAreEqual) {
  const std::tuple<const char*, const char*, bool> kCases[] = {
      {"https://example.org/zip", "https://me@Example.org/zip.git/", true},
      {"git@example.org:zip", "git@example.org:zip.git", true},
      {"/srv/zip/.git", "file:///srv/zip", true},
      {"https://example.org/zip", "https://example.org/Zip", false},
      {"https://example.org/zip", "http://example.org/zip", false},
      {"ann@example.org:zip", "bob@example.org:zip", false},
  };
  for (const auto& [one, other, equal] : kCases) {
    EXPECT_EQ(GitSource{one} == GitSource{other}, equal) << other;
  }
}

TEST(GitSourceTest, RefusesWhatGitCouldTakeForMore) {
  const std::pair<GitSource, const char*> kCases[] = {
      {{""}, "is empty"},
      {{"ext::true"}, "transport helper"},
      {{"fd::3"}, "transport helper"},
      {{"ext://true"}, "unsupported scheme"},
      {{"--upload-pack=true"}, "an option"},
      {{"example.org:-x"}, "an option"},
      {{"ssh://-oProxyCommand=true/x"}, "invalid host"},
      {{"ssh://git@-x/y"}, "invalid host"},
      {{"ssh://%2dx/y"}, "invalid host"},
      {{"https://example.org/a\nb"}, "control character"},
      {{"https://me:secret@example.org/a"}, "password"},
      {{"file://example.org/a"}, "file:///"},
      {{"a", kTag, "--all"}, "`tag` is not a valid name"},
      {{"a", kTag, ""}, "`tag` is not a valid name"},
      {{"a", kBranch, "a:b"}, "`branch` is not a valid name"},
      {{"a", kBranch, "*"}, "`branch` is not a valid name"},
      {{"a", kBranch, "main@{1}"}, "`branch` is not a valid name"},
      {{"a", kRev, "HEAD~1"}, "not a commit id"},
  };
  for (const auto& [source, phrase] : kCases) {
    EXPECT_THAT(source.Check({}), IsError(kCode, phrase)) << source.ToString();
  }
}

}  // namespace
}  // namespace cabin::test
