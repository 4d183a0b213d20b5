#include "common/cfg.h"

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

TEST(CfgTest, TestsPlatformFeaturesAndCompilers) {
  const Platform platform{"linux", "x86_64", "unix", "gnu", "unknown"};
  const FeatureSet features{"tls"};
  const CfgContext context{.platform = &platform,
                           .features = &features,
                           .cxx = {"clang", Version{14}}};
  const std::pair<const char*, bool> kCases[] = {
      {R"(os = "linux")", true},
      {R"(os = "Linux")", false},
      {R"(all(arch="x86_64", family="unix", env="gnu", abi="unknown"))", true},
      {R"(target = "x86_64-unix-linux")", true},
      {R"(all(os = "linux", arch = "arm"))", false},
      {R"(any(os = "macos", not(arch = "arm")))", true},
      {R"(feature = "tls")", true},
      {R"(feature = "other")", false},
      {R"(all(cxx = "clang", cc = "unknown"))", true},
      {R"(cxx = "apple-clang")", false},
      {R"(cxx_version = ">=14")", true},
      {R"(cxx_version = "<14")", false},
      {R"(cc_version = "*")", false},
  };
  for (const auto& [condition, holds] : kCases) {
    const absl::StatusOr<Cfg> cfg = Cfg::Parse(Cat(" cfg( ", condition, ") "));
    ASSERT_THAT(cfg, IsOk());
    EXPECT_EQ(cfg->Matches(context), holds) << condition;
  }
}

TEST(CfgTest, NamesWhatIsWrong) {
  std::string deep;
  for (int i = 0; i < 100; ++i) deep += "not(";
  const std::pair<std::string, const char*> kCases[] = {
      {"unix", "unsupported target cfg key"},
      {R"(target_os = "linux")", "unsupported target cfg key"},
      {R"(cc = "icc")", "unknown compiler family"},
      {R"(cc_version = "new")", "invalid version requirement"},
      {"all()", "requires at least one condition"},
      {R"(not(os = "a", os = "b"))", "takes exactly one condition"},
      {R"(any(os = "a",))", "invalid target cfg expression"},
      {R"(os = "a", os = "b")", "invalid target cfg expression"},
      {"os = 'a'", "invalid target cfg expression"},
      {"os = \"a", "invalid target cfg expression"},
      {"", "invalid target cfg expression"},
      {deep, "nested too deeply"},
      {std::string(3000, ' '), "too long"},
  };
  for (const auto& [condition, phrase] : kCases) {
    EXPECT_THAT(Cfg::Parse(Cat("cfg(", condition, ")")),
                IsError("cabin::manifest::invalid_cfg", phrase));
  }
}

TEST(CfgTest, SpellsOutCargosShorthands) {
  EXPECT_EQ(DiagnosticOf(Cfg::Parse("cfg(not(unix))").status()).help,
            R"(did you mean `family = "unix"`?)");
}

TEST(CfgTest, PrintsNormalisedAndFindsBuildKeys) {
  const Cfg cfg = *Cfg::Parse(R"(cfg(all(os="a",not( feature="b" ))))");
  EXPECT_EQ(cfg.ToString(), R"(all(os = "a", not(feature = "b")))");
  EXPECT_EQ(cfg.FirstBuildKey(), "feature");
  EXPECT_FALSE(Cfg::Parse(R"(cfg(os = "a"))")->FirstBuildKey());
}

}  // namespace
}  // namespace cabin::test
