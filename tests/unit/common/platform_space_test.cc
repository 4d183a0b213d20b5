#include "common/platform_space.h"

#include "common/strings.h"
#include "gtest/gtest.h"

namespace cabin {
namespace {

Cfg Condition(std::string_view text) {
  return Cfg::Parse(Cat("cfg(", text, ')')).value();
}

TEST(PlatformSpaceTest, KnowsWhichConditionsCannotBothHold) {
  const struct {
    const char* first;
    const char* second;
    bool disjoint;
  } kCases[] = {
      {R"(os = "linux")", R"(os = "macos")", true},
      {R"(os = "linux")", R"(not(os = "linux"))", true},
      {R"(family = "unix")", R"(os = "windows")", true},
      {R"(family = "windows")", R"(os = "haiku")", true},
      {R"(target = "arm-unix-linux")", R"(arch = "x86")", true},
      {R"(target = "arm-unix-linux")", R"(arch = "arm")", false},
      {R"(family = "unix")", R"(os = "linux")", false},
      {R"(family = "unix")", R"(os = "haiku")", false},
      {R"(os = "linux")", R"(arch = "arm")", false},
      {R"(not(os = "linux"))", R"(not(os = "macos"))", false},
  };
  for (const auto& c : kCases) {
    const std::optional<Cfg> both[] = {Condition(c.first), Condition(c.second)};
    EXPECT_EQ(AreDisjoint(both), c.disjoint) << c.first << " and " << c.second;
  }
}

TEST(PlatformSpaceTest, DescribesASubsetBriefly) {
  const std::pair<const char*, const char*> kCases[] = {
      {R"(all(family = "unix", os = "linux"))", R"(os = "linux")"},
      {R"(any(os = "macos", not(os = "linux")))", R"(not(os = "linux"))"},
      {R"(all(family = "unix", not(os = "macos")))",
       R"(all(family = "unix", not(os = "macos")))"},
      {R"(not(all(not(os = "macos"), not(arch = "arm"))))",
       R"(any(arch = "arm", os = "macos"))"},
  };
  for (const auto& [text, brief] : kCases) {
    const Cfg condition = Condition(text);
    const PlatformSpace space = PlatformSpace::For({&condition, 1}).value();
    PlatformSpace::Subset subset(space.platforms().size());
    for (size_t i = 0; i < subset.size(); ++i) {
      subset[i] = condition.Matches({.platform = &space.platforms()[i]});
    }
    EXPECT_EQ(space.Describe(subset), brief);
  }
}

TEST(PlatformSpaceTest, GivesUpOnTooManyCombinations) {
  std::vector<Cfg> conditions;
  for (int i = 0; i < 30; ++i) {
    for (const char* key : {"os", "arch", "env"}) {
      conditions.push_back(Condition(Cat(key, " = \"", i, '"')));
    }
  }
  EXPECT_FALSE(PlatformSpace::For(conditions));
}

}  // namespace
}  // namespace cabin
