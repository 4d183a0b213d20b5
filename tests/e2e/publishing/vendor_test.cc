#include "server/runtime/crypto/sha256.h"
#include "tests/support/archives.h"
#include "tests/support/nginx_server.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr char kVendorError[] = "cabin::vendor::error";

// An application that needs a published library and a port, both from nginx.
class VendorTest : public ::testing::Test, protected ScratchProject {
 protected:
  VendorTest() {
    PublishLibrary("1.0.0");
    PublishLibrary("1.1.0");
    const std::string archive = TarGz({{"greet.h", "#define GREETING \"hi\""}});
    outside.Write("site/greet.tar.gz", archive);
    Write("greet/port.toml",
          Cat("port = { name = 'greet', version = '0.1.0' }\n"
              "overlay.manifest = 'cabin.toml'\n[source]\ntype = 'archive'\n"
              "url = '",
              nginx_.url(), "/greet.tar.gz'\nsha256 = '",
              Digest::Of(archive).Hex(), "'"));
    WritePackage("greet", "greet",
                 "[target.greet]\ntype = 'header-only'\ninclude-dirs = ['.']");
    WriteApp("main.c", R"(#include <stdio.h>
#include <greet.h>
const char* lib(void);
int main(void) { printf("%s %s\n", GREETING, lib()); })",
             "deps = ['lib', 'greet']\n[dependencies]\nlib = '1'\n"
             "greet = { port-path = 'greet' }");
  }

  void PublishLibrary(const std::string& version) const {
    outside.Write(
        "lib/cabin.toml",
        Cat("[package]\nname = 'lib'\nversion = '", version,
            "'\n[target.lib]\ntype = 'library'\nsources = ['lib.c']"));
    outside.Write("lib/lib.c",
                  Cat("const char* lib(void) { return \"", version, "\"; }"));
    Successful(Cabin({"publish", "--registry-dir", site_},
                     {.directory = outside.root() / "lib"}));
  }

  const Path site_ = outside.root() / "site";
  NginxServer nginx_{site_};
};

TEST_F(VendorTest, AVendoredProjectBuildsOnAMachineWithNoNetworkOrCache) {
  const CommandResult vendored = Cabin({"vendor", "--index-url", nginx_.url()});
  ASSERT_THAT(vendored, Succeeds());
  for (const char* line :
       {"Downloaded greet v0.1.0\n", "Downloaded lib v1.1.0\n",
        "Vendored 1 package and 1 port to "}) {
    EXPECT_THAT(vendored.out, HasSubstr(line));
  }
  using Json = nlohmann::json;
  EXPECT_EQ(Json::parse(Read("vendor/packages/lib.json"))["versions"].size(),
            1U);
  const Json summary = Json::parse(Read("vendor/cabin-vendor.json"));
  EXPECT_EQ(summary["entries"][0]["source"],
            "../artifacts/lib/lib-1.1.0.tar.gz");
  EXPECT_EQ(summary["ports"][0]["source"], "ports/greet-0.1.0.tar.gz");

  nginx_.TakeRequests();
  EXPECT_THAT(Cabin({"run", "--offline", "--locked", "--index-path", "vendor",
                     "--cache-dir", outside.root() / "empty"}),
              Prints("hi 1.1.0\n"));
  EXPECT_THAT(nginx_.TakeRequests(), IsEmpty());
}

TEST_F(VendorTest, AdviceFitsAVendorDirectory) {
  EXPECT_THAT(Successful(Cabin({"vendor", "--index-path", site_})).out,
              HasSubstr("vendor --locked"));
  EXPECT_THAT(Cabin({"build", "--frozen", "--index-path", "vendor",
                     "--cache-dir", outside.root() / "empty"})
                  .err,
              HasSubstr("`--offline --locked`"));
  PublishLibrary("1.2.0");
  Successful(Cabin({"update", "--index-path", site_}));
  for (const char* flag : {"--locked", "--offline"}) {
    EXPECT_THAT(Cabin({"fetch", flag, "--index-path", "vendor"}).err,
                HasSubstr("run cabin vendor again"));
  }
}

TEST_F(VendorTest, RepeatsItselfButDestroysNothing) {
  ASSERT_THAT(Cabin({"vendor", "--index-path", site_}), Succeeds());
  EXPECT_THAT(Cabin({"vendor", "--index-path", "vendor", "--frozen"}),
              Succeeds());
  Write("vendor/artifacts/lib/lib-1.1.0.tar.gz", "edited");
  EXPECT_THAT(Cabin({"vendor", "--index-path", site_}),
              FailsWith(kVendorError, "vendor directory already contains"));
  EXPECT_THAT(Cabin({"vendor", "--index-path", site_, "--vendor-dir", site_}),
              FailsWith(kVendorError, "did not write"));
  Write("flat/lib.json", Read("vendor/packages/lib.json"));
  EXPECT_THAT(Cabin({"vendor", "--index-path", site_, "--vendor-dir", "flat"}),
              FailsWith("cabin::index::error", "is a flat index"));
  EXPECT_FALSE(Exists("flat/config.json"));
}

TEST_F(VendorTest, WithNothingToCopyWritesASkeleton) {
  WriteApp("main.c", "");
  EXPECT_THAT(Cabin({"vendor"}).out, HasSubstr("no versioned dependencies"));
  EXPECT_TRUE(Exists("vendor/config.json"));
}

TEST_F(VendorTest, DoctorSaysWhetherTheProjectCanBuildOffline) {
  Write(".cabin/config.toml", Cat("registry.index-url = '", nginx_.url(), "'"));
  EXPECT_THAT(Cabin({"doctor"}).out,
              ::testing::ContainsRegex("warning +offline"));
  EXPECT_THAT(nginx_.TakeRequests(), IsEmpty());
  EXPECT_FALSE(Exists("cabin.lock"));

  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  EXPECT_THAT(Cabin({"doctor"}).out, ::testing::ContainsRegex("ok +offline"));
  EXPECT_THAT(Cabin({"run", "--frozen"}), Prints("hi 1.1.0\n"));
}

}  // namespace
}  // namespace cabin::test
