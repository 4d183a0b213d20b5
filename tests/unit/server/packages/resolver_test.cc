#include "server/packages/resolver/resolver.h"

#include "tests/support/status_matchers.h"
#include "tests/unit/server/packages/memory_catalog.h"

namespace cabin::test {
namespace {

using testing::ElementsAre;

class ResolverTest : public testing::Test {
 protected:
  absl::StatusOr<Resolution> Run(const std::vector<std::string>& roots) {
    ResolveRequest whole = request_;
    for (const std::string& root : roots) {
      whole.roots.push_back({Need(root), "app"});
    }
    return Resolve(catalog_, whole, cancellation_);
  }

  // "a 1.0.0, b 2.0.0", or the error's message.
  std::string Chosen(const std::vector<std::string>& roots) {
    const absl::StatusOr<Resolution> resolution = Run(roots);
    if (!resolution.ok()) return DiagnosticOf(resolution.status()).message;
    std::vector<std::string> chosen;
    for (const ResolvedPackage& package : resolution->packages) {
      chosen.push_back(
          Cat(package.name(), ' ', package.release->version.ToString()));
    }
    return Join(chosen, ", ");
  }

  std::string HeldBackFor(const std::string& root) {
    const Resolution resolution = Run({root}).value();
    return resolution.held_back.empty() ? "" : resolution.held_back[0].message;
  }

  MemoryCatalog catalog_;
  ResolveRequest request_;
  Cancellation cancellation_;
};

TEST_F(ResolverTest, StopsReadingTheIndexOnceCancelled) {
  struct CancellingCatalog : MemoryCatalog {
    std::vector<Answer> Find(std::span<const std::string> names) override {
      cancellation.Cancel();
      return MemoryCatalog::Find(names);
    }
    Cancellation cancellation;
  } catalog;
  catalog.Add("a", "1.0.0", {"b 1"});
  catalog.Add("b", "1.0.0");
  EXPECT_TRUE(absl::IsCancelled(
      Resolve(catalog, {.roots = {{Need("a 1"), "app"}}}, catalog.cancellation)
          .status()));
  EXPECT_THAT(catalog.batches, ElementsAre("a"));
}

TEST_F(ResolverTest, BacksOffToAVersionWhoseNeedsCanBeMet) {
  catalog_.Add("a", "1.0.0", {"c 1"});
  catalog_.Add("a", "1.1.0", {"c 2"});
  catalog_.Add("a", "1.2.0", {"gone 1"});
  catalog_.Add("b", "1.0.0", {"c 1"});
  catalog_.Add("c", "1.0.0");
  catalog_.Add("c", "2.0.0");
  EXPECT_EQ(Chosen({"a 1"}), "a 1.1.0, c 2.0.0");
  EXPECT_EQ(Chosen({"a 1", "b 1"}), "a 1.0.0, b 1.0.0, c 1.0.0");
}

std::shared_ptr<const Requirements> OnlyGcc(std::string_view versions) {
  return std::make_shared<Requirements>(Requirements{
      .compiler = {{{{"gcc", VersionReq::Parse(versions).value()}}}}});
}

TEST_F(ResolverTest, SkipsVersionsThatRefuseATool) {
  catalog_.Add("a", "1.0.0", {"b 1"});
  catalog_.Add("a", "1.1.0", {"b 2"});
  catalog_.Add("b", "1.0.0").requirements = OnlyGcc(">=9");
  catalog_.Add("b", "2.0.0").requirements = OnlyGcc(">=13");
  EXPECT_EQ(Chosen({"a 1"}), "a 1.1.0, b 2.0.0");
  request_.tools.compilers["gcc"] = {.major = 11};
  EXPECT_EQ(Chosen({"a 1"}), "a 1.0.0, b 1.0.0");
  EXPECT_EQ(HeldBackFor("b *"),
            "b v1.0.0 (available: v2.0.0, requires gcc >=13)");
  // With nothing that suits, the one that refuses least.
  EXPECT_EQ(Chosen({"b 2"}), "b 2.0.0");
  request_.tools.compilers["clang"] = {.major = 14};
  EXPECT_EQ(Chosen({"b *"}), "b 1.0.0");
  request_.preferred["b"] = {.major = 2};
  EXPECT_EQ(Chosen({"b *"}), "b 2.0.0");
}

TEST_F(ResolverTest, ExplainsAConflictStepByStep) {
  catalog_.Add("cart", "1.0.0", {"money 1"});
  catalog_.Add("cart", "1.1.0", {"money 1"});
  catalog_.Add("cart", "2.0.0", {"money 2"});
  catalog_.Add("tax", "1.0.0", {"money 2"});
  catalog_.Add("money", "1.0.0");
  catalog_.Add("money", "2.0.0");
  EXPECT_EQ(Chosen({"cart 1", "tax 1"}),
            R"(dependency resolution failed for "cart":
  Because cart 1.0.0 to 1.1.0 needs money ^1 and tax 1.0.0 needs money ^2, cart 1.0.0 to 1.1.0 with tax 1.0.0 cannot be used.
  And because app needs cart ^1, tax 1.0.0 cannot be used.
  And because app needs tax ^1, the requirements cannot all be met.)");
}

TEST_F(ResolverTest, SaysWhyNoVersionWillDo) {
  catalog_.Add("a", "1.0.0");
  catalog_.Add("a", "1.1.0");
  catalog_.Add("a", "2.0.0").yanked = true;
  catalog_.Add("b", "1.0.0", {"gone 1"});
  catalog_.Add("b", "2.0.0", {"a 2"});
  catalog_.Add("b", "3.0.0", {"a 3"});
  const struct {
    std::vector<std::string> roots;
    const char* phrase;
  } kCases[] = {
      {{"gone 1"}, "\"gone\" was not found in index"},
      {{"a 3"}, "no version of \"a\" satisfies `^3`"},
      {{"a =1.0", "a =1.1"}, "`=1.0` (from app) and `=1.1` (from app)"},
      {{"a 2"}, "all matching versions of \"a\" are yanked"},
      {{"b 1"}, "needs gone ^1 (which was not found in the index)"},
      {{"b 2"}, "needs a ^2 (whose matching versions are all yanked)"},
      {{"b 3"}, "needs a ^3 (which no version satisfies)"},
  };
  for (const auto& c : kCases) {
    EXPECT_THAT(Run(c.roots), IsError(kResolverError, c.phrase));
  }
}

TEST_F(ResolverTest, APreReleaseHasToBeAskedFor) {
  catalog_.Add("a", "1.0.0");
  catalog_.Add("a", "1.1.0-rc.1");
  catalog_.Add("a", "1.2.0-rc.1");
  catalog_.Add("b", "1.0.0", {"a 1"});
  EXPECT_EQ(Chosen({"a *"}), "a 1.0.0");
  EXPECT_EQ(Chosen({"a >=1.1.0-rc.1"}), "a 1.1.0-rc.1");
  EXPECT_EQ(Chosen({"a =1.1.0-rc.1", "b 1"}), "a 1.1.0-rc.1, b 1.0.0");
}

TEST_F(ResolverTest, KeepsAPreferredVersionWhileItIsAdmissible) {
  catalog_.Add("a", "1.0.0");
  catalog_.Add("a", "1.1.0");
  request_.preferred["a"] = {.major = 1};
  EXPECT_EQ(Chosen({"a 1"}), "a 1.0.0");
  EXPECT_EQ(Chosen({"a 1.1"}), "a 1.1.0");
  catalog_.entries["a"].releases[0].yanked = true;
  EXPECT_EQ(Chosen({"a 1"}), "a 1.1.0");
}

TEST_F(ResolverTest, ANewPackageMakesRoomForPreferredVersions) {
  for (const char* version : {"1.0.0", "1.1.0", "1.2.0"}) {
    catalog_.Add("money", version);
  }
  catalog_.Add("tax", "1.0.0", {"money 1"});
  catalog_.Add("tax", "1.1.0", {"money 1.1"});
  request_.preferred["money"] = {.major = 1};
  EXPECT_EQ(Chosen({"money 1", "tax 1"}), "money 1.0.0, tax 1.0.0");
  EXPECT_EQ(Chosen({"money 1", "tax 1.1"}), "money 1.2.0, tax 1.1.0");
}

TEST_F(ResolverTest, FollowsOnlyWhatFeaturesAndThePlatformAskFor) {
  Release& db = catalog_.Add("db", "1.0.0", {"tls 1", "win 1", "zip 1"});
  db.dependencies[0].optional = true;
  db.dependencies[1].condition = Cfg::Parse(R"(cfg(os = "plan9"))").value();
  db.dependencies[2].optional = true;
  db.features = {{"default", {*FeatureEntry::Parse("small")}},
                 {"small", {*FeatureEntry::Parse("dep:zip")}},
                 {"safe", {*FeatureEntry::Parse("tls/fast")}}};
  Release& tls = catalog_.Add("tls", "1.0.0", {"simd 1"});
  tls.dependencies[0].optional = true;
  tls.features = {{"fast", {*FeatureEntry::Parse("dep:simd")}}};
  catalog_.Add("simd", "1.0.0");
  catalog_.Add("zip", "1.0.0");
  EXPECT_EQ(Chosen({"db 1"}), "db 1.0.0, zip 1.0.0");

  request_.roots = {{Need("db 1"), "app"}};
  request_.roots[0].dependency.default_features = false;
  EXPECT_EQ(Chosen({}), "db 1.0.0");
  request_.roots[0].dependency.features = {"safe"};
  EXPECT_EQ(Chosen({}), "db 1.0.0, simd 1.0.0, tls 1.0.0");
}

TEST_F(ResolverTest, APatchIsTheOnlyVersionEverywhere) {
  catalog_.Add("tax", "1.0.0", {"money 1"});
  catalog_.Add("tax", "1.1.0", {"money 2"});
  catalog_.Add("money", "2.0.0");
  MemoryCatalog fork;
  fork.Add("money", "1.5.0");
  request_.patches["money"] =
      std::make_shared<IndexEntry>(fork.entries["money"]);
  EXPECT_EQ(Chosen({"tax 1"}), "tax 1.0.0");
  EXPECT_THAT(Run({"tax 1.1"}),
              IsError(kResolverError, "but its patch has version 1.5.0"));
}

TEST_F(ResolverTest, PrefersVersionsThatOurStandardCanUse) {
  const auto at_least = [](Standard minimum) {
    return Demand{Demand::Kind::kMinimum, minimum};
  };
  catalog_.Add("a", "1.0.0").demands.cxx = at_least(Standard::kCxx14);
  catalog_.Add("a", "1.1.0");
  catalog_.Add("a", "1.2.0").demands.cxx = at_least(Standard::kCxx20);
  catalog_.Add("a", "1.3.0").demands.c.kind = Demand::Kind::kDeclaredUnfit;
  EXPECT_EQ(Chosen({"a <1.3"}), "a 1.2.0");
  EXPECT_EQ(HeldBackFor("a <1.3"), "");

  request_.standards = {.c = Standard::kC11, .cxx = Standard::kCxx17};
  EXPECT_EQ(HeldBackFor("a <1.3"),
            "a v1.0.0 (available: v1.2.0, requires interface c++20)");
  EXPECT_EQ(HeldBackFor("a <1.2"),
            "a v1.0.0 (available: v1.1.0, preferred as declared-compatible "
            "over the undeclared newer version)");
  EXPECT_EQ(HeldBackFor("a 1.1"),
            "a v1.1.0 (available: v1.3.0, declares interface c = \"none\")");
  EXPECT_EQ(
      HeldBackFor("a ~1.2"),
      "a v1.2.0 (requires interface c++20; no compatible version in range)");

  request_.preferred["a"] = {.major = 1, .minor = 2};
  EXPECT_EQ(Chosen({"a 1"}), "a 1.2.0");
  EXPECT_EQ(HeldBackFor("a 1"), "");
}

TEST_F(ResolverTest, AsksForALevelAtATimeAndForNothingElse) {
  catalog_.Add("a", "0.9.0", {"old 1"});
  catalog_.Add("a", "1.0.0", {"c 1", "d 1"});
  catalog_.Add("b", "1.0.0", {"d 1", "e 1"});
  for (const char* name : {"c", "d", "e", "old"}) catalog_.Add(name, "1.0.0");
  ASSERT_THAT(Run({"a *", "b 1"}), IsOk());
  EXPECT_THAT(catalog_.batches, ElementsAre("a b", "c d e"));
}

// Trying the choices for the `free` packages in turn would take 2^60 steps.
TEST_F(ResolverTest, LearnsThatEarlierChoicesHaveNoPartInAConflict) {
  std::vector<std::string> roots = {"left *", "right *"};
  for (int i = 0; i < 60; ++i) {
    catalog_.Add(Cat("free", i), "1.0.0");
    catalog_.Add(Cat("free", i), "2.0.0");
    roots.push_back(Cat("free", i, " *"));
  }
  for (int i = 1; i <= 70; ++i) {
    catalog_.Add("left", Cat(i, ".0.0"), {Cat("shared ", 2 * i)});
    catalog_.Add("right", Cat(i, ".0.0"), {Cat("shared ", 2 * i + 1)});
    catalog_.Add("shared", Cat(2 * i, ".0.0"));
    catalog_.Add("shared", Cat(2 * i + 1, ".0.0"));
  }
  EXPECT_THAT(Run(roots), IsError(kResolverError, "more steps)"));
}

TEST_F(ResolverTest, StopsWhenCancelled) {
  catalog_.Add("a", "1.0.0");
  cancellation_.Cancel();
  EXPECT_TRUE(absl::IsCancelled(Run({"a 1"}).status()));
}

}  // namespace
}  // namespace cabin::test
