#include "server/packages/sources/source_cache.h"

#include <thread>

#include "gmock/gmock.h"
#include "server/packages/sources/confinement.h"
#include "tests/support/archives.h"
#include "tests/support/mock_http_server.h"
#include "tests/support/scratch_world.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr char kCode[] = "cabin::artifact::error";
constexpr char kManifest[] = "[package]\nname = \"lib\"\nversion = \"1.0.0\"\n";

class SourceCacheTest : public ::testing::Test {
 protected:
  SourceCacheTest() { Publish({{"cabin.toml", kManifest}, {"lib.c", "code"}}); }

  void Publish(const ArchiveFiles& files) {
    world_.Write("lib.tar.gz", TarGz(files));
    artifact_.checksum = Digest::Of(world_.Read("lib.tar.gz"));
  }

  absl::StatusOr<std::vector<CachedSource>> Fetch(View view) {
    return FetchPackages(view, cache_, {&artifact_, 1});
  }
  absl::Status Fetch() { return Fetch(world_.NewView()).status(); }

  std::string Tree() const {
    return Cat("cache/sources/sha256/", artifact_.checksum->Hex());
  }
  std::string Archive() const {
    return Cat("cache/archives/sha256/", artifact_.checksum->Hex(), ".tar.gz");
  }

  ScratchWorld world_;
  SourceCache cache_{.directory = world_.root() / "cache"};
  PackageArtifact artifact_{.name = "lib",
                            .version = {.major = 1},
                            .location = world_.root() / "lib.tar.gz"};
  MockHttpServer server_{[this](const MockRequest& request) -> MockReply {
    if (!world_.Exists(request.target.substr(1))) return {.status = 404};
    return {.body = world_.Read(request.target.substr(1))};
  }};
};

TEST_F(SourceCacheTest, DownloadsOnceAndSaysSo) {
  std::vector<std::string> downloaded;
  world_.request.downloads.on_finished = [&](const std::string& name,
                                             const std::string& version) {
    downloaded.push_back(Cat(name, ' ', version));
  };
  artifact_.location = server_.url() + "/lib.tar.gz";
  ASSERT_THAT(Fetch(), IsOk());
  ASSERT_THAT(Fetch(), IsOk());
  EXPECT_THAT(server_.targets(), ElementsAre("/lib.tar.gz"));
  EXPECT_THAT(downloaded, ElementsAre("lib 1.0.0"));
  EXPECT_EQ(world_.Read(Tree() + "/lib.c"), "code");
  EXPECT_EQ(world_.Read(Tree() + ".ok"), "");
}

TEST_F(SourceCacheTest, AValueThatFilledTheCacheIsReusedUntilTheCacheChanges) {
  int runs = 0;
  const auto use = [&] {
    return world_.NewView().Memoize<int>(
        "sources", [&](View& view) -> absl::StatusOr<int> {
          CABIN_RETURN_IF_ERROR(
              FetchPackages(view, cache_, {&artifact_, 1}).status());
          return ++runs;
        });
  };
  EXPECT_EQ(*use().value(), 1);
  EXPECT_EQ(*use().value(), 1);
  world_.Remove("cache");
  EXPECT_EQ(*use().value(), 2);
}

TEST_F(SourceCacheTest, RepairsWhatACrashOrDamageLeft) {
  ASSERT_THAT(Fetch(), IsOk());
  world_.Remove(Tree() + ".ok");
  world_.Write(Tree() + "/lib.c", "co");
  world_.Write(Archive(), "damaged");
  ASSERT_THAT(Fetch(), IsOk());
  EXPECT_EQ(world_.Read(Tree() + "/lib.c"), "code");
  EXPECT_EQ(world_.Read(Archive()), world_.Read("lib.tar.gz"));
}

TEST_F(SourceCacheTest, ATreeThatHasChangedIsUnpackedAgainOrRefused) {
  ASSERT_THAT(Fetch(), IsOk());
  world_.Remove(Tree() + "/lib.c");
  world_.Write(Tree() + "/lib.c", "coda");
  world_.request.policy = {.offline = true, .frozen = true};
  EXPECT_THAT(Fetch(), IsError(kCode, "the artifact is not cached"));
  world_.request.policy.frozen = false;
  ASSERT_THAT(Fetch(), IsOk());
  EXPECT_EQ(world_.Read(Tree() + "/lib.c"), "code");
}

TEST_F(SourceCacheTest, ATreeOfCabin017ServesWhenFrozenAndIsOtherwiseRenewed) {
  ASSERT_THAT(Fetch(), IsOk());
  world_.Remove(Tree() + ".sum");
  world_.request.policy = {.offline = true, .frozen = true};
  EXPECT_THAT(Fetch(), IsOk());
  EXPECT_FALSE(world_.Exists(Tree() + ".sum"));
  world_.request.policy.frozen = false;
  EXPECT_THAT(Fetch(), IsOk());
  EXPECT_TRUE(world_.Exists(Tree() + ".sum"));
}

TEST_F(SourceCacheTest, ManyRequestsFillItAtOnce) {
  std::vector<std::jthread> threads(8);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      EXPECT_THAT(Fetch(), IsOk());
      EXPECT_EQ(world_.Read(Tree() + "/lib.c"), "code");
    });
  }
}

TEST_F(SourceCacheTest, OfflineUsesAnArchivePlacedByHandAndFrozenAddsNothing) {
  artifact_.location = server_.url() + "/lib.tar.gz";
  world_.request.policy = {.offline = true};
  EXPECT_THAT(Fetch(), IsError(kCode, "--offline forbids network access"));

  world_.Write(Archive(), world_.Read("lib.tar.gz"));
  world_.request.policy.frozen = true;
  EXPECT_THAT(Fetch(), IsError(kCode, "the artifact is not cached"));
  EXPECT_FALSE(world_.Exists("cache/sources"));

  world_.request.policy.frozen = false;
  EXPECT_THAT(Fetch(), IsOk());
  world_.request.policy.frozen = true;
  EXPECT_THAT(Fetch(), IsOk());
  EXPECT_THAT(server_.targets(), IsEmpty());
}

TEST_F(SourceCacheTest, KeepsNothingThatIsNotWhatTheIndexPromised) {
  world_.Write("lib.tar.gz", "other bytes");
  EXPECT_THAT(Fetch(), IsError(kCode, "checksum mismatch for `lib 1.0.0`"));
  EXPECT_FALSE(world_.Exists(Archive()));

  Publish({{"lib/cabin.toml", kManifest}});
  EXPECT_THAT(Fetch(),
              IsError(kCode, "does not contain cabin.toml at its root"));
  Publish({{"cabin.toml", ReplaceAll(kManifest, "lib", "other")}});
  EXPECT_THAT(Fetch(), IsError(kCode, "contains package `other 1.0.0`"));
  EXPECT_FALSE(world_.Exists(Tree()));
}

TEST_F(SourceCacheTest, SaysWhatIsMissing) {
  artifact_.location = world_.root() / "absent";
  EXPECT_THAT(Fetch(), IsError(kCode, "does not exist"));
  artifact_.location = server_.url() + "/absent";
  EXPECT_THAT(Fetch(), IsError(kCode, "artifact not found (404)"));
  artifact_.location.clear();
  EXPECT_THAT(Fetch(), IsError(kCode, "has no source artifact"));
  artifact_.checksum.reset();
  EXPECT_THAT(Fetch(), IsError(kCode, "missing checksum for"));
}

absl::StatusOr<Shared<PackageManifest>> Confined(std::string_view rest) {
  ScratchWorld world;
  world.Write("cabin.toml", Cat(kManifest, rest));
  View view = world.NewView();
  return ReadRegistryPackage(view, world.root());
}

TEST(ConfinementTest, KeepsFlagsButForThoseThatMakeWarningsFatal) {
  const auto package = Confined(R"(
[profile]
cflags = ["-fopenmp", "-Werror"]
cxxflags = ["-Xclang", "-Werror=all", "-fno-rtti"]
defines = ["A"]
[target.'cfg(family = "unix")'.profile]
ldflags = ["-Wl,--fatal-warnings", "-s"]
link-libs = ["m"]
[dev-dependencies]
helper = { path = "../helper" }
)");
  ASSERT_THAT(package, IsOk());
  EXPECT_EQ((*package)->flags, (Flags{.defines = {"A"},
                                      .cflags = {"-fopenmp"},
                                      .cxxflags = {"-fno-rtti"}}));
  EXPECT_EQ((*package)->conditional_flags.at(0).flags,
            (Flags{.ldflags = {"-s"}, .link_libs = {"m"}}));
}

TEST(ConfinementTest, RefusesWhatLiesOutsideThePackage) {
  const std::string library = "[target.lib]\ntype = \"library\"\n";
  const std::pair<std::string, const char*> kCases[] = {
      {library + "defines = ['@flags']", "macro's name"},
      {library + "'cfg(os = \"none\")'.public-defines = ['@f']",
       "macro's name"},
      {library + "'cfg(os = \"none\")'.include-dirs = ['..']", "escapes"},
      {library + "defines = ['']", "macro's name"},
      {"[profile]\ndefines = ['@flags']", "macro's name"},
      {"[target.'cfg(os = \"linux\")'.profile]\ndefines = ['-B.']",
       "macro's name"},
      {library + "public-defines = ['@flags']", "macro's name"},
      {library + "private-include-dirs = ['..']", "escapes the package root"},
      {library + "precompiled-header = '/x.h'", "escapes the package root"},
      {library + "sources = ['../x.c']", "escapes the package root"},
      {library + "include-dirs = ['/outside']", "escapes the package root"},
      {library + "include-dirs = ['a/../..']", "escapes the package root"},
      {"[dependencies]\nx = { path = '../x' }", "other packages by version"},
      {"[dependencies]\nx = { port-path = 'x' }", "other packages by version"},
  };
  for (const auto& [rest, phrase] : kCases) {
    EXPECT_THAT(Confined(rest), IsError("cabin::package::error", phrase));
  }
  EXPECT_THAT(Confined("[dependencies]\nx = { workspace = true }"),
              IsError("cabin::workspace::missing_inherited_value",
                      "must declare literal"));
  EXPECT_THAT(Confined(library + "include-dirs = ['src/../include']"), IsOk());
}

}  // namespace
}  // namespace cabin::test
