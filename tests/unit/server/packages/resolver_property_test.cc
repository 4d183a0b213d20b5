// Holds the resolver to brute force on small random indexes.
#include <random>
#include <set>

#include "tests/support/status_matchers.h"
#include "tests/unit/server/packages/memory_catalog.h"

namespace cabin::test {
namespace {

constexpr int kSeeds = 1500;
constexpr int kPackages = 5;
constexpr int kMostVersions = 4;

// The version of each package that is used.
using Choice = std::map<std::string, const Release*>;

// Its packages may need themselves, each other, and one that does not exist.
class RandomIndex {
 public:
  explicit RandomIndex(int seed) : random_(seed) {
    for (int package = 0; package < kPackages; ++package) {
      const int versions = 1 + Below(kMostVersions);
      for (int major = 1; major <= versions; ++major)
        AddRelease(package, major);
      if (Below(3) == 0) {
        request.preferred[Cat('p', package)] = {
            .major = static_cast<uint64_t>(1 + Below(versions))};
      }
    }
    for (int roots = 1 + Below(2); roots > 0; --roots) {
      request.roots.push_back({AnyNeedOf(Below(kPackages)), "app"});
    }
  }

  // The packages that the roots reach under `choice`; nothing if it leaves some
  // dependency unmet.
  std::optional<std::set<std::string>> Reached(const Choice& choice) const {
    std::set<std::string> reached;
    std::set<const IndexDependency*> seen;
    std::vector<const IndexDependency*> pending;
    pending.reserve(request.roots.size());
    for (const Root& root : request.roots) pending.push_back(&root.dependency);
    while (!pending.empty()) {
      const IndexDependency& need = *pending.back();
      pending.pop_back();
      if (!seen.insert(&need).second) continue;
      const auto chosen = choice.find(need.name);
      if (chosen == choice.end() || chosen->second->yanked ||
          !need.requirement.Matches(chosen->second->version)) {
        return std::nullopt;
      }
      reached.insert(need.name);
      for (const IndexDependency& next : chosen->second->dependencies) {
        if (!next.optional || !need.features.empty()) pending.push_back(&next);
      }
    }
    return reached;
  }

  // Whether any way to choose the packages from `first` on is valid.
  bool CanComplete(Choice& choice, int first = 0) const {
    if (first == kPackages) return Reached(choice).has_value();
    const IndexEntry& entry = catalog.entries.at(Cat('p', first));
    return std::ranges::any_of(entry.releases, [&](const Release& release) {
      choice[entry.name] = &release;
      return CanComplete(choice, first + 1);
    });
  }

  MemoryCatalog catalog;
  ResolveRequest request;

 private:
  int Below(int limit) { return static_cast<int>(random_() % limit); }

  IndexDependency AnyNeedOf(int package) {
    constexpr const char* kOperators[] = {"=", ">=", ">=", "<=", "<="};
    const char* const op = kOperators[Below(5)];
    IndexDependency need = Need(Cat('p', package, ' ', op, 1 + Below(3)));
    if (Below(3) == 0) need.features = {"all"};
    return need;
  }

  // The feature "all" enables every optional dependency.
  void AddRelease(int package, int major) {
    Release& release = catalog.Add(Cat('p', package), Cat(major, ".0.0"));
    release.yanked = Below(12) == 0;
    for (int other = 0; other <= kPackages; ++other) {
      if (Below(other == kPackages ? 25 : 4) != 0) continue;
      IndexDependency& need =
          release.dependencies.emplace_back(AnyNeedOf(other));
      need.optional = Below(4) == 0;
      if (!need.optional) continue;
      release.features["all"].push_back(
          *FeatureEntry::Parse(Cat("dep:", need.name)));
    }
  }

  std::mt19937 random_;
};

TEST(ResolverPropertyTest, AgreesWithBruteForce) {
  const Cancellation cancellation;
  int solved = 0;
  int proofs = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    SCOPED_TRACE(Cat("seed ", seed));
    RandomIndex index(seed);
    const absl::StatusOr<Resolution> resolution =
        Resolve(index.catalog, index.request, cancellation);
    Choice any;
    ASSERT_EQ(resolution.ok(), index.CanComplete(any)) << resolution.status();
    if (!resolution.ok()) {
      ASSERT_THAT(resolution, IsError(kResolverError, ""));
      proofs += Contains(DiagnosticOf(resolution.status()).message, "Because");
      continue;
    }
    ++solved;
    Choice choice;
    for (const ResolvedPackage& package : resolution->packages) {
      choice[package.name()] = package.release;
      index.request.preferred[package.name()] = package.release->version;
    }
    const auto reached = index.Reached(choice);
    ASSERT_TRUE(reached.has_value()) << "a dependency is not met";
    ASSERT_EQ(reached->size(), choice.size()) << "a package is not needed";

    // What is locked stays locked.
    const Resolution again =
        Resolve(index.catalog, index.request, cancellation).value();
    ASSERT_EQ(again.packages.size(), choice.size());
    for (const ResolvedPackage& package : again.packages) {
      ASSERT_EQ(package.release->version, choice.at(package.name())->version);
    }
  }
  // The generator must keep both kinds of case coming.
  EXPECT_GT(solved, kSeeds / 5);
  EXPECT_GT(proofs, kSeeds / 5);
}

}  // namespace
}  // namespace cabin::test
