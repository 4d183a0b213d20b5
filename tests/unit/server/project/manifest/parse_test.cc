#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using testing::ElementsAre;

TEST(ManifestTest, ReadsAPackageWithItsTargets) {
  const Manifest manifest = ParsePackage(R"(description = "A thing"
authors = ["Ann"]
license = "MIT"
homepage = "h"
repository = "r"
[features]
fast = []
[target.z]
type = "executable"
sources = ["main.cc", "util.c"]
deps = ["a", { name = "q:r", public = true }]
required-features = ["fast"]
[target.a]
type = "header_only"
include_dirs = ["../include"]
)")
                                .value();
  const PackageManifest& package = *manifest.package;
  EXPECT_EQ(package.directory, "/p");
  EXPECT_EQ(package.about.description, "A thing");
  EXPECT_THAT(package.about.authors, ElementsAre("Ann"));

  const Target& headers = package.targets.front();
  EXPECT_EQ(headers.kind, TargetKind::kHeaderOnly);
  EXPECT_THAT(headers.include_dirs, ElementsAre("../include"));

  const Target& program = *package.FindTarget("z");
  EXPECT_TRUE(program.has_sources.c && program.has_sources.cxx);
  EXPECT_EQ(program.sources[1].where, (Location{"/p/cabin.toml", 13, 23}));
  EXPECT_FALSE(program.deps[0].is_public);
  EXPECT_TRUE(program.deps[1].is_public);
  EXPECT_EQ(program.deps[1].name, "q:r");
  EXPECT_EQ(package.FindTarget("b"), nullptr);
}

TEST(ManifestTest, ReadsEveryFormOfDependency) {
  const std::pair<const char*, DependencySource> kCases[] = {
      {"'1'", RegistrySource()},
      {"{ version = '1', port = false, system = false }", RegistrySource()},
      {"{\n path = 'a',\n workspace = false,\n}", PathSource()},
      {"{ workspace = true, optional = true }", InheritedSource()},
      {"{ port = true, version = '1', features = ['f'] }", BundledPortSource()},
      {"{ port-path = 'a' }", PortDirectorySource()},
  };
  for (const auto& [value, source] : kCases) {
    const auto manifest = ParsePackage(Cat("[dependencies]\nx = ", value));
    ASSERT_THAT(manifest, IsOk());
    EXPECT_EQ(manifest->package->dependencies.at(0).source.index(),
              source.index())
        << value;
  }
}

TEST(ManifestTest, SortsDependenciesAndKeepsSystemOnesApart) {
  const Manifest manifest = ParsePackage(R"(
[dev-dependencies]
a = "1"
[dependencies]
b = { path = "b", default-features = false, ignore-interface-standard = true }
"gtk+-3.0" = { system = true, version = ">= 1.1.1k" }
[target.'cfg(os = "plan9")'.dependencies]
a = "2"
)")
                                .value();
  const PackageManifest& package = *manifest.package;
  EXPECT_THAT(package.DependencyNames(), ElementsAre("a", "b", "a"));
  EXPECT_FALSE(package.dependencies[0].AppliesToHost());
  EXPECT_FALSE(package.dependencies[1].default_features);
  EXPECT_TRUE(package.dependencies[1].ignore_interface_standard);
  EXPECT_EQ(package.system_dependencies.at(0).requirement, ">= 1.1.1k");
}

TEST(ManifestTest, ARootWithoutAPackageIgnoresPackageTables) {
  EXPECT_THAT(ParseManifest("/cabin.toml", R"([workspace]
[dependencies]
x = { path = "nowhere" }
[features]
a = ["missing"]
)"),
              IsOk());
}

TEST(ManifestTest, OnlyAnOldManifestSortsItsConditions) {
  const std::pair<const char*, const char*> kCases[] = {
      {"", "z"},
      {"c-standard = 'c11'\n[target.t]\ntype = 'test'\nsources = ['a.c']", "z"},
      {"[target.t]\ntype = 'test'\nsources = ['a.c']", "a"},
      {"[target.t]\ntype = 'test'\ninclude_dirs = []", "a"},
      {"[target.t]\ntype = 'header-only'", "a"},
      {"[profile.cache]", "a"},
  };
  for (const auto& [rest, first] : kCases) {
    const Manifest manifest = ParsePackage(Cat(rest, R"(
[target.'cfg(os = "z")'.profile]
cflags = ["z"]
[target.'cfg(os = "a")'.profile]
cflags = ["a"]
)"))
                                  .value();
    EXPECT_THAT(manifest.package->conditional_flags.at(0).flags.cflags,
                ElementsAre(first))
        << rest;
  }
}

TEST(ManifestTest, CacheIsAProfileUnlessItNamesAWrapper) {
  const RootSettings old =
      ParsePackage("[profile.cache]\ncompiler-wrapper = 'ccache'")
          .value()
          .root_settings;
  EXPECT_TRUE(old.profiles.empty());
  EXPECT_EQ(old.compiler_wrappers.at(0).program.value, "ccache");

  const RootSettings current = ParsePackage(
                                   "[profile.cache]\ninherits = 'dev'\n"
                                   "[build]\nabsolute-paths = true")
                                   .value()
                                   .root_settings;
  EXPECT_TRUE(current.profiles.contains("cache"));
  EXPECT_TRUE(current.absolute_paths);
}

}  // namespace
}  // namespace cabin::test
