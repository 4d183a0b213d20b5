#include "server/project/standards/effective.h"

#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using enum Standard;
using enum Language;

Shared<PackageManifest> WithTarget(std::string_view package_keys,
                                   std::string_view target_keys) {
  return ParsePackage(Cat(package_keys, "\n[target.t]\n", target_keys))
      .value()
      .package;
}

TEST(EffectiveStandardTest, TargetThenPackageThenDefault) {
  const struct {
    const char* package;
    const char* target;
    Language language;
    const char* flag;
  } kCases[] = {
      {"", "", kC, "-std=c11"},
      {"", "", kCxx, "-std=c++17"},
      {"c-standard = 'c90'", "", kC, "-std=c89"},
      {"cxx-standard = 'c++20'", "cxx-standard = 'c++03'", kCxx, "-std=c++98"},
      {"gnu-extensions = true", "", kCxx, "-std=gnu++17"},
      {"gnu-extensions = true", "gnu-extensions = false", kC, "-std=c11"},
  };
  for (const auto& c : kCases) {
    const auto package =
        WithTarget(c.package, Cat("type = 'test'\n", c.target));
    EXPECT_EQ(StandardFlag(*package, package->targets[0], c.language), c.flag);
  }
}

TEST(EffectiveStandardTest, WhatALibraryAsksOfItsConsumers) {
  using enum Demand::Kind;
  const std::string library = "type = 'library'\nsources = ['a.cc']\n";
  const std::string headers = "type = 'header-only'\n";
  const struct {
    const char* package;
    std::string target;
    Language language;
    std::optional<Standard> transitive;
    Demand direct;
  } kCases[] = {
      {"", library, kCxx, {}, {}},
      {"", library, kC, {}, {kNoCInterface}},
      {"cxx-standard = 'c++20'", library, kCxx, kCxx20, {}},
      {"c-standard = 'c17'", library, kC, {}, {kNoCInterface}},
      {"cxx-standard = 'c++20'",
       library + "interface-cxx-standard = 'c++14'",
       kCxx,
       kCxx14,
       {kMinimum, kCxx14}},
      {"interface-c-standard = 'c99'", library, kC, {}, {kMinimum, kC99}},
      {"interface-c-standard = 'c99'", headers, kC, kC99, {kMinimum, kC99}},
      {"interface-cxx-standard = 'none'", library, kCxx, {}, {kDeclaredUnfit}},
      {"interface-c-standard = 'c99'",
       headers + "cxx-standard = 'c++20'",
       kCxx,
       kCxx20,
       {kMinimum, kCxx20}},
      {"cxx-standard = 'c++20'", headers, kCxx, {}, {}},
      {"", headers, kC, {}, {}},
      {"interface-c-standard = 'none'", "type = 'test'", kC, {}, {}},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(Cat(c.package, " / ", c.target));
    const auto package = WithTarget(c.package, c.target);
    const Target& target = package->targets[0];
    EXPECT_EQ(TransitiveMinimum(*package, target, c.language), c.transitive);
    EXPECT_EQ(OwnDemand(*package, target, c.language), c.direct);
  }
}

TEST(EffectiveStandardTest, AFlagConflictsOnlyWithADeclaredStandard) {
  const auto package = WithTarget("c-standard = 'c11'", "type = 'test'");
  const Target& target = package->targets[0];
  for (const char* flag : {"-std=c99", "--std=c99", "/std:c11"}) {
    EXPECT_THAT(CheckStandardFlagConflict(*package, target, kC, {"-O2", flag}),
                IsError("cabin::language::standard_flag_conflict", flag));
    EXPECT_THAT(CheckStandardFlagConflict(*package, target, kCxx, {flag}),
                IsOk());
  }
}

TEST(EffectiveStandardTest, AnInterfaceNewerThanTheLibraryWarnsOnEveryLoad) {
  ProjectWorld world;
  world.Write("cabin.toml", PackageText("p", R"(cxx-standard = "c++17"
[target.t]
type = "library"
sources = ["a.cc"]
interface-cxx-standard = "c++20")"));
  for (int load = 0; load < 2; ++load) {
    ASSERT_THAT(world.Load(), IsOk());
    ASSERT_EQ(world.reports.size(), 1);
    EXPECT_EQ(world.reports[0].severity, Severity::kWarning);
    EXPECT_EQ(world.reports[0].code,
              "cabin::language::interface_standard_contradiction");
  }
}

}  // namespace
}  // namespace cabin::test
