#include "server/packages/ports/ports.h"

#include "gmock/gmock.h"
#include "server/project/manifest/parse.h"
#include "tests/support/archives.h"
#include "tests/support/mock_http_server.h"
#include "tests/support/scratch_world.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

constexpr char kPortError[] = "cabin::port::error";
constexpr char kOverlay[] = "[package]\nname = \"lib\"\nversion = \"1.0.0\"\n";

class PortsTest : public ::testing::Test {
 protected:
  PortsTest() {
    world_.Write("port/overlay.toml", kOverlay);
    Pin("lib 1.tar.gz", TarGz({{"lib-1/config.in", "settings"}}));
  }

  void Pin(const std::string& file, const std::string& bytes) {
    world_.Write(file, bytes);
    url_ = Cat("file://", world_.root(), '/', ReplaceAll(file, " ", "%20"));
    hex_ = Digest::Of(bytes).Hex();
    world_.Write("port/port.toml", Cat(R"([port]
name = "lib"
version = "1.0.0"
[overlay]
manifest = "overlay.toml"
[[copy]]
from = "config.in"
to = "include/config.h"
[source]
type = "archive"
strip_prefix = "lib-1"
url = ")",
                                       url_, "\"\nsha256 = \"", hex_, "\"\n"));
  }

  void EditRecipe(std::string_view from, std::string_view to) {
    world_.Write("port/port.toml",
                 ReplaceAll(world_.Read("port/port.toml"), from, to));
  }

  absl::StatusOr<Path> Prepare() {
    Dependency entry;
    entry.name = "lib";
    entry.source = PortDirectorySource{"port"};
    View view = world_.NewView();
    CABIN_ASSIGN_OR_RETURN(const Shared<PortRecipe> recipe,
                           FindPort(view, entry, world_.root()));
    CABIN_ASSIGN_OR_RETURN(const CachedSource source,
                           PreparePort(view, cache_, *recipe));
    return source.directory;
  }

  ScratchWorld world_;
  SourceCache cache_{.directory = world_.root() / "cache",
                     .vendor_directories = {world_.root() / "vendor"}};
  std::string url_;
  std::string hex_;
};

TEST_F(PortsTest, UnpacksCopiesAndOverlays) {
  const Path tree = Prepare().value();
  EXPECT_EQ(tree, cache_.directory / "ports/sources/lib/1.0.0/sha256" / hex_);
  EXPECT_EQ(world_.Read(tree / "include/config.h"), "settings");
  EXPECT_EQ(world_.Read(tree / "cabin.toml"), kOverlay);
  EXPECT_EQ(world_.Read(Cat(tree, ".ok")), "9:config.in 16:include/config.h\n");
}

TEST_F(PortsTest, ATreeThatLostItsLinksIsPreparedAgain) {
  Pin("lib.tar.gz",
      ArchiveMadeBy("ln -s . in/lib-1/lib; tar czf out -C in lib-1",
                    {{"lib-1/config.in", "settings"}}));
  const Path tree = Prepare().value();
  // As release 0.1 left it.
  world_.Remove(tree / "lib");
  world_.Remove(Cat(tree, ".shape"));
  EXPECT_EQ(world_.Read(Prepare().value() / "lib/config.in"), "settings");
}

TEST_F(PortsTest, TakesZipByTheUrlsEnding) {
  Pin("lib.ZIP", Zip({{"lib-1/config.in", "zipped"}}));
  EXPECT_EQ(world_.Read(Prepare().value() / "config.in"), "zipped");
  EXPECT_TRUE(world_.Exists(Cat("cache/ports/archives/sha256/", hex_, ".zip")));
}

TEST_F(PortsTest, AnotherRecipeForTheSameArchiveLeavesTheFirstTreeAlone) {
  const Path first = Prepare().value();
  world_.Write("port/overlay.toml", Cat(kOverlay, "# edited\n"));
  world_.request.policy = {.offline = true, .frozen = true};
  const Path second = Prepare().value();
  EXPECT_EQ(world_.Read(first / "cabin.toml"), kOverlay);
  EXPECT_EQ(world_.Read(second / "cabin.toml"), Cat(kOverlay, "# edited\n"));

  world_.Write("port/overlay.toml", kOverlay);
  EXPECT_EQ(Prepare().value(), first);
}

TEST_F(PortsTest, FollowsRedirectsButNotWhenOffline) {
  const MockHttpServer mirror([&](const MockRequest&) {
    return MockReply{.body = world_.Read("lib 1.tar.gz")};
  });
  const MockHttpServer origin([&](const MockRequest&) {
    return MockReply{.status = 302, .headers = {"Location: " + mirror.url()}};
  });
  EditRecipe(url_, origin.url() + "/lib.tar.gz");
  world_.request.policy = {.offline = true};
  EXPECT_THAT(Prepare(), IsError(kPortError, "--offline was specified"));
  EXPECT_THAT(origin.targets(), ::testing::IsEmpty());
  world_.request.policy = {};
  EXPECT_THAT(Prepare(), IsOk());
}

TEST_F(PortsTest, UsesAVendoredArchiveUnderAnyName) {
  world_.Write("vendor/ports/download (1)", world_.Read("lib 1.tar.gz"));
  world_.Remove("lib 1.tar.gz");
  world_.request.policy = {.offline = true, .frozen = true};
  EXPECT_THAT(Prepare(), IsError(kPortError, "the port is not cached"));
  world_.request.policy.frozen = false;
  EXPECT_THAT(Prepare(), IsOk());
}

TEST_F(PortsTest, ReadsARecipeWithAByteOrderMarkAndCrlf) {
  EditRecipe("\n", "\r\n");
  EditRecipe("[port]", "\xEF\xBB\xBF[port]");
  EXPECT_THAT(Prepare(), IsOk());
}

TEST_F(PortsTest, RefusesABadRecipe) {
  const struct {
    std::string from;
    std::string to;
    const char* phrase;
  } kCases[] = {
      {hex_, std::string(64, '0'), "checksum mismatch for port"},
      {"[overlay]", "[overlays]", "failed to parse port descriptor"},
      {"\"lib\"", "\"../lib\"", "declares an invalid name"},
      {"1.0.0", "1.0", "declares an invalid version"},
      {"[port]", "[port]\nhomepage = 'here'", "declares an invalid homepage"},
      {"\"archive\"", "\"git\"", "unsupported source type"},
      {"file://", "ftp://", "unsupported archive URL scheme"},
      {"file://", "", "declares an invalid URL"},
      {"sha256 =", "# ", "is missing `[source].sha256`"},
      {hex_, std::string(64, 'A'), "invalid SHA-256"},
      {"\"lib-1\"", "\"a/b\"", "invalid strip_prefix"},
      {"overlay.toml", "../overlay.toml", "unsafe overlay manifest path"},
      {"overlay.toml", "absent.toml", "was not found at"},
      {"1.0.0", "1.0.1", "expected to match the port identity"},
      {"include/config.h", "../config.h", "unsafe `[[copy]]`"},
      {"config.in", "absent.in", "source file is missing"},
  };
  const std::string recipe = world_.Read("port/port.toml");
  for (const auto& c : kCases) {
    world_.Write("port/port.toml", ReplaceAll(recipe, c.from, c.to));
    EXPECT_THAT(Prepare(), IsError(kPortError, c.phrase));
  }
  world_.Remove("port");
  EXPECT_THAT(Prepare(), IsError(kPortError, "directory is unreachable"));
}

TEST(BundledPortsTest, EachHasOneTargetOfItsNameAndNeedsOnlyBundledPorts) {
  const auto recipes = BundledPorts();
  ASSERT_THAT(recipes, IsOk());
  EXPECT_EQ(recipes->size(), 17U);
  for (const Shared<PortRecipe>& recipe : *recipes) {
    SCOPED_TRACE(recipe->name);
    EXPECT_EQ(recipe->overlay_path.parent_path(),
              Path("ports") / recipe->name / recipe->version.ToString());
    const Shared<PackageManifest> package =
        ParseManifest(recipe->overlay_path, recipe->overlay).value().package;
    ASSERT_EQ(package->targets.size(), 1U);
    EXPECT_EQ(package->targets[0].name, recipe->name);
    for (const Dependency& entry : package->dependencies) {
      const auto& source = std::get<BundledPortSource>(entry.source);
      EXPECT_THAT(FindBundledPort(entry.name, source.requirement), IsOk());
    }
  }
}

TEST(BundledPortsTest, NamesAreExactAndRequirementsHold) {
  EXPECT_THAT(FindBundledPort("cjson", {}),
              IsError(kPortError, "no bundled foundation port named"));
  EXPECT_THAT(
      FindBundledPort("zlib", VersionReq::Parse("2").value()),
      IsError(kPortError, "no bundled foundation port `zlib` satisfies"));
}

}  // namespace
}  // namespace cabin::test
