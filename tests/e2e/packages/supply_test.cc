// Registry packages and ports in builds and queries.
#include "tests/e2e/packages/registry_project.h"
#include "tests/support/loopback.h"

namespace cabin::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

class SupplyTest : public testing::Test, protected RegistryProject {
 protected:
  SupplyTest() {
    Publish("money", "1.0.0");
    Publish("tax", "1.0.0", {{"money", "1"}});
    Require({{"tax", "1"}});
  }

  // A recipe in ports/NAME for an archive of `files`.
  void WritePort(const std::string& name, const ArchiveFiles& files) {
    const std::string archive = TarGz(files);
    outside.Write(name + ".tar.gz", archive);
    Write(Cat("ports/", name, "/overlay.toml"), files.at("cabin.toml"));
    Write(Cat("ports/", name, "/port.toml"),
          Cat("[port]\nname = '", name, "'\nversion = '1.0.0'\n",
              "[source]\ntype = 'archive'\nurl = 'file://", outside.root(), '/',
              name, ".tar.gz'\nsha256 = '", Digest::Of(archive).Hex(),
              "'\n[overlay]\nmanifest = 'overlay.toml'\n"));
  }
};

TEST_F(SupplyTest, APatchWinsBelowARegistryPackageToo) {
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  Publish("log", "1.0.0");
  for (const auto& [path, text] : Library("money", "1.5.0", {{"log", "1"}})) {
    Write("fork/" + path, text);
  }
  Require({{"tax", "1"}}, "[patch]\nmoney = { path = 'fork' }");
  EXPECT_THAT(Cabin({"run"}), Prints("tax-1.0.0 money-1.5.0 log-1.0.0\n"));
  EXPECT_EQ(Locked(), "log 1.0.0, tax 1.0.0");
  EXPECT_THAT(Read("cabin.lock"), HasSubstr("[[patch]]\npackage = \"money\""));
  EXPECT_THAT(Cabin({"run", "--no-patches"}), Prints("money-1.0.0\n"));
}

TEST_F(SupplyTest, AFeatureEnablesARegistryPackagesOptionalDependency) {
  ArchiveFiles files = Library("db", "1.0.0");
  files["cabin.toml"] += R"(money = { version = "1", optional = true }
[features]
paid = ["dep:money"])";
  PublishFiles("db", "1.0.0", files);
  Amend("db", "1.0.0", nlohmann::json::parse(R"({
      "dependencies": {"money": {"version": "1", "optional": true}},
      "features": {"features": {"paid": ["dep:money"]}}})"));
  Require({{"db", "1"}}, "[features]\npro = ['db/paid']");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(Locked(), "db 1.0.0, money 1.0.0");
  EXPECT_THAT(Cabin({"resolve"}), Prints(":\n  db 1.0.0\n"));
  EXPECT_THAT(Cabin({"resolve", "--features", "pro"}),
              Prints("  money 1.0.0\n"));
  EXPECT_THAT(Cabin({"build", "--locked", "--features", "pro"}), Succeeds());
}

TEST_F(SupplyTest, AnIndexThatHidesADependencyIsCaught) {
  Amend("tax", "1.0.0", {{"dependencies", nullptr}});
  EXPECT_THAT(Cabin({"build"}), FailsWith("cabin::workspace::missing_package",
                                          "`tax` needs `money`"));
}

TEST_F(SupplyTest, QueriesShowRegistryPackagesAndLeaveTheLockfileAlone) {
  EXPECT_THAT(Cabin({"tree"}).out,
              ContainsRegex("── tax v1.0.0 .normal. .registry, sha256:.*\n"
                            "    └── money v1.0.0"));
  EXPECT_THAT(Cabin({"explain", "package", "money"}).out,
              HasSubstr("app v0.1.0 -> tax v1.0.0 [normal] -> money v1.0.0"));
  const nlohmann::json metadata = CabinJson({"metadata"});
  EXPECT_EQ(metadata["packages"][0]["name"], "money");
  EXPECT_TRUE(metadata["lockfile"].is_null());

  Remove(".cabin/config.toml");
  const CommandResult without_index = Cabin({"tree"});
  EXPECT_THAT(without_index, Prints("app v0.1.0 (workspace)\n"));
  EXPECT_THAT(without_index.err, HasSubstr("some packages are left out"));
}

TEST_F(SupplyTest, APortMayNeedPortsAndRegistryPackages) {
  WritePort("leaf", Library("leaf", "1.0.0"));
  ArchiveFiles stem = Library("stem", "1.0.0", {{"leaf", "1"}, {"money", "1"}});
  stem["cabin.toml"] = ReplaceAll(stem["cabin.toml"], "leaf = '1'",
                                  "leaf.port-path = '../leaf'");
  WritePort("stem", stem);
  Require({{"stem", "1"}});
  Write("cabin.toml", ReplaceAll(Read("cabin.toml"), "stem = '1'",
                                 "stem.port-path = 'ports/stem'"));
  EXPECT_THAT(Cabin({"run"}), Prints("stem-1.0.0 leaf-1.0.0 money-1.0.0\n"));
  EXPECT_EQ(Locked(), "money 1.0.0");
  EXPECT_THAT(Read("build/dev/compile_commands.json"), HasSubstr("-isystem"));
  EXPECT_THAT(Cabin({"tree"}).out, HasSubstr("leaf v1.0.0 [normal] (port)"));
  const nlohmann::json ports = CabinJson({"metadata"})["ports"];
  ASSERT_EQ(ports.size(), 2);
  EXPECT_EQ(ports[1]["origin"]["port_dir"], (root() / "ports/stem").native());
}

TEST_F(SupplyTest, TheIndexComesFromFlagsConfigAndReplacements) {
  const LoopbackPort closed;
  const Path flat = registry() / "packages";
  UseIndex("index-url", closed.Url(),
           Cat("[source-replacement]\n'", closed.Url(), "'.index-path = 'a'\n",
               "'a/'.index-path = '", flat, "'\n",
               "x.index-path = 'y'\ny.index-path = 'x'\n"));
  EXPECT_THAT(Cabin({"run", "--offline"}), Prints("money-1.0.0\n"));
  EXPECT_THAT(Cabin({"resolve", "--index-path", "x"}),
              FailsWith("cabin::config::source_replacement_cycle",
                        "cycle detected: x -> y -> x"));
  EXPECT_THAT(Cabin({"resolve", "--index-path", "a", "--no-patches"}),
              FailsWith("cabin::index::error", "is not a directory"));
  EXPECT_THAT(Cabin({"build", "--index-path", "a", "--index-url", "b"}),
              FailsWith("cabin::index::invalid_source", "use either"));
  EXPECT_THAT(Cabin({"build", "--index-url",
                     ReplaceAll(closed.Url(), "//", "//me:pw@")}),
              FailsWith("cabin::index::invalid_source", "http://***@127"));
}

TEST_F(SupplyTest, AddLooksThePackageUp) {
  Publish("money", "1.2.0");
  Publish("money", "2.0.0-rc.1");
  EXPECT_THAT(Cabin({"add", "money"}).out, HasSubstr("money (^1.2.0)"));
  const std::string manifest = Read("cabin.toml");
  EXPECT_THAT(manifest, HasSubstr("money = \"^1.2.0\""));
  EXPECT_THAT(Cabin({"add", "mony"}),
              FailsWith("cabin::resolver::error", "did you mean `money`"));
  EXPECT_THAT(Cabin({"add", "money@3"}),
              FailsWith("cabin::resolver::error", "no version of \"money\""));
  EXPECT_EQ(Read("cabin.toml"), manifest);
}

TEST_F(SupplyTest, ABuildAfterTheFirstComputesNothing) {
  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  const nlohmann::json misses = DaemonStatus()["memo"].at("misses");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(DaemonStatus()["memo"].at("misses"), misses);
}

TEST_F(SupplyTest, WatchFollowsTheLockfile) {
  const auto watch = StartCabin({"watch", "run"});
  watch->WaitFor("money-1.0.0");
  Publish("money", "1.1.0");
  ASSERT_THAT(Cabin({"update"}), Succeeds());
  watch->WaitFor("money-1.1.0");
}

}  // namespace
}  // namespace cabin::test
