#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using testing::ElementsAre;

constexpr char kMissing[] = "cabin::workspace::missing_package";

class PackageGraphTest : public testing::Test, public ProjectWorld {
 protected:
  void WriteApp(std::string_view dependencies) {
    Write("cabin.toml",
          PackageText("app", Cat("[dependencies]\n", dependencies)));
  }

  std::vector<std::string> Closure(const ProjectOptions& options = {}) {
    const Shared<Project> project = MustLoad(options);
    return NamesOf(*project, project->graph.SelectedClosure());
  }
};

TEST_F(PackageGraphTest, DependenciesComeFirstAndLinksDoNotDoubleThem) {
  WriteApp("a.path = 'a'\nb.path = 'link'");
  WritePackage("a", Cat("[dependencies]\nb.path = '", root(), "/b'"));
  WritePackage("b");
  Symlink("b", "link");
  EXPECT_THAT(Closure(), ElementsAre("b", "a", "app"));
  EXPECT_EQ(PackageNamed(*MustLoad(), "b").manifest->directory, root() / "b");
}

TEST_F(PackageGraphTest, OnlySelectedPackagesOpenTheirDevDependencies) {
  WriteApp(R"([dev-dependencies]
kit.path = "kit"
[target.'cfg(os = "plan9")'.dependencies]
never.path = "nowhere")");
  EXPECT_THAT(Closure(), ElementsAre("app"));

  WritePackage("kit", R"([dependencies]
app.path = ".."
[dev-dependencies]
never.path = "nowhere")");
  EXPECT_THAT(Closure({.dev_dependencies = DevDependencies::kActive}),
              ElementsAre("app", "kit"));
}

TEST_F(PackageGraphTest, RefusesBadPathDependencies) {
  constexpr char kLoad[] = "cabin::workspace::load_failed";
  Write("virtual/cabin.toml", "[workspace]");
  WritePackage("a", "[dependencies]\nb.path = '../b'");
  WritePackage("b", "[dependencies]\na.path = '../a'");
  WritePackage("copy/b");
  const Refusal kCases[] = {
      {"x.path = 'nowhere'", kLoad, "expects a cabin.toml at"},
      {"x.path = 'virtual'", kLoad, "must point at a single package"},
      {"x.path = 'a'", kLoad, "aliases are not supported"},
      {"a.path = 'a'", "cabin::workspace::dependency_cycle",
       "package dependency cycle detected: a -> b -> a"},
      {"app.path = '.'", "cabin::workspace::dependency_cycle", "app -> app"},
      {"a.path = 'a'\nb.path = 'copy/b'", "cabin::workspace::duplicate_package",
       "duplicate package name"},
  };
  for (const auto& [text, code, phrase] : kCases) {
    WriteApp(text);
    EXPECT_THAT(Load(), IsError(code, phrase)) << text;
  }
}

TEST_F(PackageGraphTest, LoadsALongChain) {
  constexpr int kLength = 2000;
  WriteApp("p0.path = 'p0'");
  for (int i = 0; i < kLength; ++i) {
    WritePackage(Cat('p', i),
                 Cat("[dependencies.p", i + 1, "]\npath = '../p", i + 1, "'"));
  }
  WritePackage(Cat('p', kLength));
  EXPECT_EQ(Closure().front(), Cat('p', kLength));
}

TEST_F(PackageGraphTest, ARemoteDependencyMattersOnlyWhenItIsNeeded) {
  WriteApp("x = { version = '1', optional = true }\n[features]\nf = ['x/y']");
  EXPECT_THAT(MustLoad()->sources_available, IsOk());
  EXPECT_THAT(MustLoad({.features = {{"f"}}})->sources_available,
              IsError(kMissing, "`app` needs `x`"));

  WriteApp("zlib = { port = true, version = '1' }");
  EXPECT_THAT(MustLoad()->sources_available,
              IsError(kMissing, "`app` needs `zlib`"));
}

TEST_F(PackageGraphTest, APatchServesEveryVersionedDependencyOnIt) {
  WriteApp("a.path = 'a'\n[patch]\nx.path = 'fork/x'");
  WritePackage("a", "[dependencies]\nx = '1'");
  WritePackage("fork/x");
  EXPECT_THAT(Closure(), ElementsAre("x", "a", "app"));
  EXPECT_THAT(MustLoad()->sources_available, IsOk());
  EXPECT_EQ(PackageNamed(*MustLoad(), "x").origin, Package::Origin::kPatch);
  EXPECT_THAT(Closure({.no_patches = true}), ElementsAre("a", "app"));

  WritePackage("mine/x");
  Write(".cabin/config.toml", "patch.x.path = '../mine/x'");
  const Shared<Project> project = MustLoad();
  EXPECT_EQ(PackageNamed(*project, "x").manifest->directory, root() / "mine/x");
  EXPECT_EQ(project->graph.patches.at("x").provenance,
            Provenance::kPackageConfig);
}

TEST_F(PackageGraphTest, RefusesBadPatchesEvenIfUnused) {
  constexpr char kSource[] = "cabin::patch::invalid_source";
  Write("virtual/cabin.toml", "[workspace]");
  Write("broken/cabin.toml", "[");
  WritePackage("x");
  const Refusal kCases[] = {
      {"[patch]\nx.path = 'nowhere'", kSource, "does not contain a cabin.toml"},
      {"[patch]\nx.path = 'virtual'", kSource, "declares no `[package]`"},
      {"[patch]\ny.path = 'x'", kSource, "patch package name must match"},
      {"[patch]\nx.path = 'broken'", "cabin::manifest::parse_error",
       "failed to parse patch manifest"},
      {"x = '2'\n[patch]\nx.path = 'x'", "cabin::patch::version_mismatch",
       "does not satisfy dependency requirement"},
  };
  for (const auto& [text, code, phrase] : kCases) {
    WriteApp(text);
    EXPECT_THAT(Load(), IsError(code, phrase)) << text;
  }
}

}  // namespace
}  // namespace cabin::test
