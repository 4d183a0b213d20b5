#include "tests/e2e/query_project.h"

namespace cabin::test {
namespace {

TEST(TreeTest, ShowsEachPackageOncePerRoot) {
  EXPECT_EQ(QueryProject().Output({"tree", "--workspace", "--kind", "normal"}),
            R"(audit v0.1.0 (workspace)
└── money v0.1.0 [normal] (patched via manifest)

shop v0.1.0 (workspace)
├── cart v0.1.0 [normal] (local path)
│   └── money v0.1.0 [normal] (patched via manifest)
└── money v0.1.0 [normal] (patched via manifest) (*)
)");
}

TEST(TreeTest, ALongTreeComesWhole) {
  constexpr int kDepth = 250;  // Its margins take several writes.
  const ScratchProject project;
  std::string expected = "p0 v0.1.0 (workspace)\n";
  for (int i = 0; i < kDepth; ++i) {
    project.WritePackage(
        Cat('p', i), Cat('p', i),
        Cat("[dependencies]\np", i + 1, ".path = '../p", i + 1, "'"));
    Append(expected, std::string(size_t{4} * i, ' '), "└── p", i + 1,
           " v0.1.0 [normal] (local path)\n");
  }
  project.WritePackage(Cat('p', kDepth), Cat('p', kDepth), "");
  EXPECT_EQ(project.Cabin({"tree"}, {"p0"}).out, expected);
  EXPECT_EQ(project.CabinJson({"tree", "--format", "json"}, {"p0"}).size(), 1);
}

TEST(TreeTest, AsJson) {
  const QueryProject project;
  EXPECT_EQ(project.OrderedJson({"tree", "--format", "json"}),
            project.Expected(R"([
{"name": "shop", "version": "0.1.0", "source": {"kind": "workspace-member"},
 "children": [
  {"name": "cart", "version": "0.1.0", "edge_kind": "normal",
   "source": {"kind": "local-path"}, "children": [
    {"name": "money", "version": "0.1.0", "edge_kind": "normal", "source":
     {"kind": "patched", "path": "$ROOT/money", "provenance": "manifest"},
     "children": []}]},
  {"name": "money", "version": "0.1.0", "edge_kind": "normal", "source":
   {"kind": "patched", "path": "$ROOT/money", "provenance": "manifest"},
   "repeated": true, "children": []}]}])"));
}

TEST(TreeTest, InvertedShowsWhichSelectedPackagesNeedOne) {
  const QueryProject project;
  EXPECT_EQ(project.Output({"tree", "-i", "money"}),
            R"(money v0.1.0 (patched via manifest)
├── cart v0.1.0 [normal] (local path)
│   └── shop v0.1.0 [normal] (workspace)
└── shop v0.1.0 [normal] (workspace) (*)
)");
  EXPECT_THAT(project.Cabin({"tree", "-i", "mony"}),
              FailsWith("cabin::explain::error", "did you mean `money`?"));
}

TEST(TreeTest, DotArrowsAlwaysPointAtDependencies) {
  const QueryProject project;
  EXPECT_EQ(project.Output({"tree", "--format", "dot", "--no-patches"}),
            R"(digraph dependencies {
  "shop" [label="shop v0.1.0\nworkspace"];
  "cart" [label="cart v0.1.0\nlocal path"];
  "shop" -> "cart";
}
)");
  EXPECT_THAT(project.Output({"tree", "--format", "dot", "-i", "cart"}),
              testing::HasSubstr(R"("shop" -> "cart";)"));
}

TEST(TreeTest, FollowsAnEditAndSurvivesABrokenManifest) {
  const QueryProject project;
  ASSERT_THAT(project.Cabin({"tree"}), Succeeds());
  project.Write("money/cabin.toml", "[package]\nnmae = 'money'\n");
  const CommandResult broken = project.Cabin({"tree"});
  EXPECT_THAT(broken, FailsWith("cabin::manifest::parse_error",
                                "money/cabin.toml:2:1"));
  EXPECT_EQ(broken.out, "");
  project.Write("money/cabin.toml",
                "[package]\nname = 'money'\nversion = '0.1.7'\n");
  EXPECT_THAT(project.Output({"tree"}), testing::HasSubstr("money v0.1.7"));
}

}  // namespace
}  // namespace cabin::test
