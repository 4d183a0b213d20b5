#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(SpellingsTest, ANameWithADotGetsTheAdviceToQuoteIt) {
  const std::pair<const char*, const char*> kCases[] = {
      {"[dependencies]\nglib-2.0 = { system = true, version = '*' }",
       "glib-2.0"},
      {"[dependencies.lua5.4.1]\nversion = '1'", "lua5.4.1"},
      {"[dev-dependencies]\nboost.asio.path = 'x'", "boost.asio"},
      {"[workspace.dependencies]\nboost.asio = '1'", "boost.asio"},
      {"[target.my.app]\ntype = 'executable'", "my.app"},
      {"[features]\nv1.2 = []", "v1.2"},
      {"[profile.gcc4.8]\ninherits = 'dev'", "gcc4.8"},
      {"[patch]\nboost.asio = { path = 'x' }", "boost.asio"},
      {"[step.gen.h]\ntool = 'sh'", "gen.h"},
      {"[envs.py3.11]", "py3.11"},
      {"[envs.ci.scripts]\ntest.all = ['true']", "test.all"},
  };
  for (const auto& [text, name] : kCases) {
    EXPECT_THAT(DiagnosticOf(ParsePackage(text).status()).help,
                HasSubstr(Cat("in quotes: \"", name, '"')))
        << text;
  }
  EXPECT_EQ(
      DiagnosticOf(ParsePackage("[dependencies]\nx.verison = '1'").status())
          .help,
      "did you mean `version`?");
}

TEST(SpellingsTest, ALinkedManifestServesTheDirectoryThatHasItsFiles) {
  for (const char* home : {"kept", "here"}) {
    ProjectWorld world;
    world.WritePackage("kept",
                       "[target.p]\ntype = 'executable'\nsources = ['*.c']");
    world.Write(Path(home) / "main.c", "");
    world.Symlink("../kept/cabin.toml", "here/cabin.toml");
    world.request.working_directory = world.root() / "here";
    EXPECT_EQ(world.MustLoad()->workspace->directory, world.root() / home);
    EXPECT_THAT(world.reports, IsEmpty());
  }
}

TEST(SpellingsTest, ATildeInAConfigFileIsTheHome) {
  ProjectWorld world;
  world.request.environment["HOME"] = world.root() / "me";
  world.Write("cabin.toml", PackageText("app"));
  world.Write(".cabin/config.toml", "paths.build-dir = '~/out/'");
  EXPECT_EQ(world.MustLoad()->build_directory, world.root() / "me/out");
}

}  // namespace
}  // namespace cabin::test
