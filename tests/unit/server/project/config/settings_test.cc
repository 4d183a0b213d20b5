#include "server/project/config/settings.h"

#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

class SettingsTest : public testing::Test, public ProjectWorld {
 protected:
  SettingsTest() { Write("cabin.toml", PackageText("p")); }

  void Configure(std::string_view text) { Write(".cabin/config.toml", text); }

  // Calls one of the Choose functions as a new request would.
  template <typename Function, typename... Arguments>
  auto Choose(Function function, const Arguments&... arguments) {
    const Shared<Project> project = MustLoad();
    View view = NewView();
    return function(view, project->config, arguments...);
  }

  ToolChoices Tools(const ToolOverrides& overrides = {}) {
    return Choose(ChooseTools, MustLoad()->root_settings(), overrides).value();
  }

  static std::string Shown(const std::optional<Sourced<std::string>>& choice) {
    if (!choice) return "";
    return Cat(choice->value, " from ", ProvenanceLabel(choice->provenance));
  }
};

TEST_F(SettingsTest, BuildDirectory) {
  Write("sub/file", "");
  request.working_directory = root() / "sub";
  EXPECT_EQ(MustLoad()->build_directory, root() / "build");
  Configure("paths.build-dir = 'out'");
  EXPECT_EQ(MustLoad()->build_directory, root() / ".cabin/out");
  Configure("paths.build-dir = '../out/'");
  EXPECT_EQ(MustLoad()->build_directory, root() / "out");
  request.environment["CABIN_BUILD_DIR"] = "env";
  EXPECT_EQ(MustLoad()->build_directory, root() / "sub/env");
  EXPECT_EQ(MustLoad({.build_directory = "./flag"})->build_directory,
            root() / "sub/flag");
  EXPECT_THAT(Load({.build_directory = ""}),
              IsError("cabin::config::empty_value", "--build-dir"));
}

TEST_F(SettingsTest, DotsAfterALinkLeadWhereTheSystemWouldGo) {
  Write("deep/er/file", "");
  Symlink("deep/er", "link");
  EXPECT_EQ(MustLoad({.build_directory = "link/../out"})->build_directory,
            root() / "deep/out");
}

TEST_F(SettingsTest, CacheDirectory) {
  const auto chosen = [&] {
    return Choose(ChooseCacheDirectory, std::nullopt);
  };
  EXPECT_EQ(chosen().value(), root() / "home/.cache/cabin");
  request.environment.erase("HOME");
  EXPECT_THAT(chosen(), IsError("cabin::config::no_cache_directory",
                                "no cache directory"));
  request.environment["XDG_CACHE_HOME"] = "/xdg";
  EXPECT_EQ(chosen().value(), "/xdg/cabin");
  request.environment["CABIN_CACHE_HOME"] = "/home";
  EXPECT_EQ(chosen().value(), "/home");
  Configure("paths.cache-dir = '/config'");
  EXPECT_EQ(chosen().value(), "/config");
  request.environment["CABIN_CACHE_DIR"] = "/dir";
  EXPECT_EQ(chosen().value(), "/dir");
  EXPECT_EQ(Choose(ChooseCacheDirectory, "/flag").value(), "/flag");
}

TEST_F(SettingsTest, Profile) {
  EXPECT_EQ(MustLoad()->profile.name, "dev");
  Configure("build.profile = 'release'");
  EXPECT_EQ(MustLoad()->profile.name, "release");
  EXPECT_EQ(MustLoad({.profile = "dev"})->profile.name, "dev");
}

TEST_F(SettingsTest, Jobs) {
  EXPECT_EQ(Choose(ChooseJobs, std::nullopt).value(), std::nullopt);
  Configure("build.jobs = 3");
  EXPECT_EQ(Choose(ChooseJobs, std::nullopt).value(), 3U);
  request.environment["CABIN_BUILD_JOBS"] = "4";
  EXPECT_EQ(Choose(ChooseJobs, std::nullopt).value(), 4U);
  request.environment["CABIN_BUILD_JOBS"] = "many";
  EXPECT_THAT(Choose(ChooseJobs, std::nullopt),
              IsError("cabin::config::invalid_build_jobs",
                      "invalid CABIN_BUILD_JOBS value"));
  EXPECT_EQ(Choose(ChooseJobs, 5U).value(), 5U);
}

TEST_F(SettingsTest, IncompatibleStandards) {
  using enum IncompatibleStandards;
  EXPECT_EQ(Choose(ChooseIncompatibleStandards).value().value, kFallback);
  Configure("resolver.incompatible-standards = 'allow'");
  EXPECT_EQ(Choose(ChooseIncompatibleStandards).value().value, kAllow);
  request.environment["CABIN_RESOLVER_INCOMPATIBLE_STANDARDS"] = " fallback ";
  EXPECT_EQ(Choose(ChooseIncompatibleStandards).value().value, kFallback);
}

TEST_F(SettingsTest, Tools) {
  Write("cabin.toml", PackageText("p", R"([toolchain]
cc = "plain"
cxx = "plain"
[target.'cfg(os = "plan9")'.toolchain]
cxx = "foreign"
[target.'cfg(not(os = "plan9"))'.toolchain]
cxx = "first"
[target.'cfg(family = "unix")'.toolchain]
cxx = "second")"));
  EXPECT_EQ(Shown(Tools().tools.ar), "");
  EXPECT_EQ(Shown(Tools().tools.cc), "plain from manifest");
  EXPECT_EQ(Shown(Tools().tools.cxx), "first from manifest-conditional");
  Configure("toolchain.cxx = './configured'");
  request.environment["CXX"] = "";
  EXPECT_EQ(Shown(Tools().tools.cxx), "./configured from package-config");
  request.environment["CXX"] = "two words";
  EXPECT_EQ(Shown(Tools().tools.cxx), "two words from env");
  EXPECT_EQ(Shown(Tools({.tools = {.cxx = "flag"}}).tools.cxx),
            "flag from cli");
}

TEST_F(SettingsTest, CompilerWrapper) {
  std::string manifest = PackageText("p");
  const std::pair<const char*, const char*> kWeakestFirst[] = {
      {"[profile.cache]", "old from manifest"},
      {"[build]", "new from manifest"},
      {"[target.'cfg(family = \"unix\")'.profile.cache]",
       "a from manifest-conditional"},
      {"[target.'cfg(not(os = \"plan9\"))'.profile.cache]",
       "b from manifest-conditional"}};
  for (const auto& [header, shown] : kWeakestFirst) {
    Append(manifest, header, "\ncompiler-wrapper = '", SplitWords(shown)[0],
           "'\n");
    Write("cabin.toml", manifest);
    EXPECT_EQ(Shown(Tools().compiler_wrapper), shown);
  }
  Configure("build.cache.compiler-wrapper = 'CCache'");
  EXPECT_EQ(Shown(Tools().compiler_wrapper), "ccache from package-config");
  Configure("build = { compiler-wrapper = 'W', cache.compiler-wrapper = 'x' }");
  EXPECT_EQ(Shown(Tools().compiler_wrapper), "W from package-config");
  request.environment["CABIN_COMPILER_WRAPPER"] = "Off";
  EXPECT_EQ(Shown(Tools().compiler_wrapper), "");
  EXPECT_EQ(Shown(Tools({.compiler_wrapper = "w"}).compiler_wrapper),
            "w from cli");
}

}  // namespace
}  // namespace cabin::test
