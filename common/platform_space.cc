#include "common/platform_space.h"

#include <algorithm>
#include <map>
#include <set>
#include <string_view>
#include <utility>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kMostPlatforms = 8192;
// Stands for every value that is not tested. No condition can spell it.
constexpr char kOther[] = "\"";
constexpr std::string_view kUnixSystems[] = {
    "linux", "macos", "freebsd", "netbsd", "openbsd", "android", "ios"};

struct Key {
  std::string_view name;
  std::string Platform::* field;
};

// A description does without the earlier ones if it can.
constexpr Key kKeys[] = {{"abi", &Platform::abi},
                         {"env", &Platform::env},
                         {"arch", &Platform::arch},
                         {"os", &Platform::os},
                         {"family", &Platform::family}};

std::set<std::string> TestedValues(std::span<const Cfg> conditions,
                                   std::string_view key) {
  std::set<std::string> values;
  std::set<std::string> targets;
  for (const Cfg& condition : conditions) {
    condition.AddTestedValues(key, values);
    condition.AddTestedValues("target", targets);
  }
  constexpr std::string_view kTargetParts[] = {"arch", "family", "os"};
  for (const std::string& target : targets) {
    const std::vector<std::string_view> parts = Split(target, '-');
    if (parts.size() != std::size(kTargetParts)) continue;
    for (size_t i = 0; i < parts.size(); ++i) {
      if (kTargetParts[i] == key) values.emplace(parts[i]);
    }
  }
  return values;
}

// The family follows from a system that we know, and Windows from its family.
bool IsPossible(const Platform& platform, const std::set<std::string>& systems,
                const std::set<std::string>& families) {
  const auto as_tested = [](const std::set<std::string>& tested,
                            const std::string& value) {
    return tested.contains(value) ? value : kOther;
  };
  if (platform.family == "windows") {
    return platform.os == as_tested(systems, "windows");
  }
  if (platform.os == "windows") {
    return platform.family == as_tested(families, "windows");
  }
  return std::ranges::count(kUnixSystems, platform.os) == 0 ||
         platform.family == as_tested(families, "unix");
}

// `key = "value"`, or its negation.
struct Test {
  const Key* key;
  std::string value;
  bool negated = false;

  bool Holds(const Platform& platform) const {
    return (platform.*key->field == value) != negated;
  }
  std::string ToString() const {
    const std::string text = Cat(key->name, " = \"", value, '"');
    return negated ? Cat("not(", text, ')') : text;
  }
};

bool AllHold(const std::vector<Test>& tests, const Platform& platform) {
  return std::ranges::all_of(
      tests, [&](const Test& test) { return test.Holds(platform); });
}

// The tests that `platform` alone passes, the negated ones first.
std::vector<Test> TestsFor(const Platform& platform,
                           const std::vector<Platform>& all) {
  std::vector<Test> tests;
  for (const Key& key : kKeys) {
    std::set<std::string> values;
    for (const Platform& each : all) values.insert(each.*key.field);
    values.erase(kOther);
    for (const std::string& value : values) {
      tests.push_back({&key, value, value != platform.*key.field});
    }
  }
  std::ranges::stable_partition(tests, &Test::negated);
  return tests;
}

// `tests`, which TestsFor gave, without each that is not needed to stay inside
// `subset`.
std::vector<Test> Widened(const std::vector<Test>& tests,
                          const std::vector<Platform>& all,
                          const PlatformSpace::Subset& subset) {
  // A platform can fail only the negations of its own values, and the few tests
  // that are not negated.
  std::map<std::pair<const Key*, std::string_view>, size_t> negations;
  for (size_t i = 0; i < tests.size() && tests[i].negated; ++i) {
    negations[{tests[i].key, tests[i].value}] = i;
  }
  std::vector<std::vector<size_t>> kept_out(tests.size());
  std::vector<size_t> failures(all.size());
  for (size_t outsider = 0; outsider < all.size(); ++outsider) {
    if (subset[outsider]) continue;
    const auto put_to = [&](size_t test) {
      if (tests[test].Holds(all[outsider])) return;
      kept_out[test].push_back(outsider);
      ++failures[outsider];
    };
    for (const Key& key : kKeys) {
      const auto found = negations.find({&key, all[outsider].*key.field});
      if (found != negations.end()) put_to(found->second);
    }
    for (size_t i = negations.size(); i < tests.size(); ++i) put_to(i);
  }

  std::vector<Test> needed;
  for (size_t i = 0; i < tests.size(); ++i) {
    if (std::ranges::any_of(kept_out[i], [&](size_t outsider) {
          return failures[outsider] == 1;
        })) {
      needed.push_back(tests[i]);
    } else {
      for (const size_t outsider : kept_out[i]) --failures[outsider];
    }
  }
  return needed;
}

std::string Combine(std::string_view operation,
                    const std::set<std::string>& operands) {
  if (operands.size() == 1) return *operands.begin();
  return Cat(operation, '(', Join(operands, ", "), ')');
}

}  // namespace

std::optional<PlatformSpace> PlatformSpace::For(
    std::span<const Cfg> conditions) {
  PlatformSpace space;
  space.platforms_.emplace_back();
  for (const Key& key : kKeys) {
    std::set<std::string> values = TestedValues(conditions, key.name);
    values.insert(kOther);
    if (values.size() * space.platforms_.size() > kMostPlatforms) {
      return std::nullopt;
    }
    for (Platform& platform : std::exchange(space.platforms_, {})) {
      for (const std::string& value : values) {
        platform.*key.field = value;
        space.platforms_.push_back(platform);
      }
    }
  }
  const std::set<std::string> systems = TestedValues(conditions, "os");
  const std::set<std::string> families = TestedValues(conditions, "family");
  std::erase_if(space.platforms_, [&](const Platform& platform) {
    return !IsPossible(platform, systems, families);
  });
  return space;
}

std::string PlatformSpace::Describe(const Subset& subset) const {
  std::set<std::string> alternatives;
  Subset left = subset;
  for (size_t first = 0; first < left.size(); ++first) {
    if (!left[first]) continue;
    const std::vector<Test> tests =
        Widened(TestsFor(platforms_[first], platforms_), platforms_, subset);
    for (size_t i = first; i < left.size(); ++i) {
      if (AllHold(tests, platforms_[i])) left[i] = false;
    }
    std::set<std::string> texts;
    for (const Test& test : tests) texts.insert(test.ToString());
    alternatives.insert(Combine("all", texts));
  }
  return Combine("any", alternatives);
}

bool AreDisjoint(std::span<const std::optional<Cfg>> conditions) {
  if (conditions.size() < 2) return true;
  std::vector<Cfg> present;
  for (const std::optional<Cfg>& condition : conditions) {
    if (!condition) return false;
    present.push_back(*condition);
  }
  const std::optional<PlatformSpace> space = PlatformSpace::For(present);
  return space &&
         std::ranges::all_of(space->platforms(), [&](const Platform& platform) {
           return std::ranges::count_if(present, [&](const Cfg& condition) {
                    return condition.Matches({.platform = &platform});
                  }) < 2;
         });
}

}  // namespace cabin
