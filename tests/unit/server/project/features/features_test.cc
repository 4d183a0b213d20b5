#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

class FeaturesTest : public testing::Test, public ProjectWorld {
 protected:
  FeaturesTest() {
    const char* const kFeatures =
        "[features]\ndefault = ['d']\nd = []\nx = []\ny = ['x']\n";
    WritePackage("lib", kFeatures);
    WritePackage("extra", kFeatures);
  }

  void WriteApp(std::string_view rest) {
    Write("cabin.toml", PackageText("app", rest));
  }

  // "package: feature feature" for each package with a feature on.
  std::string Enabled(const ProjectOptions& options) {
    const Shared<Project> project = MustLoad(options);
    std::vector<std::string> lines;
    for (const char* name : {"app", "extra", "lib"}) {
      const std::optional<PackageId> id = project->graph.Find(name);
      if (!id || project->features[*id].features.empty()) continue;
      lines.push_back(
          Cat(name, ": ", Join(project->features[*id].features, " ")));
    }
    return Join(lines, "; ");
  }
};

TEST_F(FeaturesTest, RequestsSpreadAlongActiveDependencies) {
  WriteApp(R"([dependencies]
lib = { path = "lib", default-features = false }
extra = { path = "extra", optional = true }
[target.'cfg(os = "plan9")'.dependencies]
other = { path = "nowhere", optional = true }
[features]
default = ["a"]
a = ["lib/y"]
b = ["dep:extra", "dep:other"]
c = ["extra/x", "lib/default"])");
  const std::pair<FeatureRequest, const char*> kCases[] = {
      {{}, "app: a default; lib: x y"},
      {{.no_default_features = true}, ""},
      {{.features = {"b"}, .no_default_features = true},
       "app: b; extra: d default"},
      {{.features = {"c", "c"}, .no_default_features = true},
       "app: c; extra: d default x; lib: d default"},
      {{.all_features = true},
       "app: a b c default; extra: d default x; lib: d default x y"},
  };
  for (const auto& [request, expected] : kCases) {
    EXPECT_EQ(Enabled({.features = request}), expected);
  }
}

TEST_F(FeaturesTest, DevDependenciesAskOnlyWhenActive) {
  WriteApp(R"([dependencies]
lib = { path = "lib", default-features = false }
[dev-dependencies]
lib = { path = "lib", default-features = false, features = ["x"] })");
  EXPECT_EQ(Enabled({}), "app: default");
  EXPECT_EQ(Enabled({.dev_dependencies = DevDependencies::kActive}),
            "app: default; lib: x");
}

TEST_F(FeaturesTest, ABadEntryFailsOnlyWhenItIsReached) {
  const std::pair<const char*, const char*> kCases[] = {
      {"dep:nope", "references unknown dependency"},
      {"dep:lib", "is not optional"},
      {"lib/nope", "does not declare that feature"}};
  for (const auto& [entry, phrase] : kCases) {
    WriteApp(Cat("[dependencies]\nlib.path = 'lib'\n[features]\nf = ['", entry,
                 "']"));
    EXPECT_THAT(Load(), IsOk());
    EXPECT_THAT(Load({.features = {{"f"}}}),
                IsError("cabin::feature::error", phrase));
  }
}

TEST_F(FeaturesTest, ANameGoesToTheSelectedPackagesThatHaveIt) {
  WriteApp("[workspace]\nmembers = ['lib']");
  EXPECT_THAT(Load({.selection = {.packages = {"app"}}, .features = {{"x"}}}),
              IsError("cabin::feature::error",
                      R"(unknown feature "x" for package "app")"));
  EXPECT_EQ(
      Enabled({.selection = {.packages = {"app", "lib"}}, .features = {{"x"}}}),
      "app: default; lib: d default x");
  EXPECT_THAT(
      Load({.selection = {.packages = {"app", "lib"}}, .features = {{"z"}}}),
      IsError("cabin::feature::error", "and 1 other"));
  EXPECT_EQ(Enabled({.selection = {.packages = {"lib"}}, .features = {{"x"}}}),
            "lib: d default x");
}

TEST(MissingFeaturesTest, ListsTheRequiredOnesThatAreOff) {
  EXPECT_THAT(MissingFeatures({.required_features = {"a", "b"}}, {"a"}),
              testing::ElementsAre("b"));
}

}  // namespace
}  // namespace cabin::test
