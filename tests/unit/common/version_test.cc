#include "common/version.h"

#include "common/version_req.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

TEST(VersionTest, OnlyFullSemVerParses) {
  for (const char* text : {"0.0.0", "1.2.3", "1.2.3-rc.1", "1.2.3-a-b+007.x"}) {
    EXPECT_EQ(Version::Parse(text).value_or(Version{9}).ToString(), text);
  }
  for (const char* text : {"", "1", "1.2", "1.2.3.4", "v1.2.3", "01.2.3",
                           "1.2.3-", "1.2.3-01", "1.2.3-a..b", "1.2.3+",
                           " 1.2.3", "1.2.-3", "1.2.99999999999999999999"}) {
    EXPECT_FALSE(Version::Parse(text)) << text;
  }
}

TEST(VersionTest, OrdersByPrecedence) {
  const char* const kAscending[] = {
      "0.9.9",     "1.0.0-2",      "1.0.0-10", "1.0.0-a", "1.0.0-a.1",
      "1.0.0-a.b", "1.0.0-beta.2", "1.0.0",    "1.0.10",  "1.1.0"};
  for (size_t i = 1; i < std::size(kAscending); ++i) {
    EXPECT_TRUE(*Version::Parse(kAscending[i - 1]) <
                *Version::Parse(kAscending[i]))
        << kAscending[i];
  }
  EXPECT_TRUE(*Version::Parse("1.0.0+a") == *Version::Parse("1.0.0+b"));
}

TEST(VersionReqTest, MatchesItsRange) {
  const struct {
    const char* requirement;
    const char* inside;
    const char* outside;
  } kCases[] = {
      {"1.2.3", "1.2.3 1.9.0 1.2.3+x", "1.2.2 2.0.0 1.3.0-rc.1"},
      {"^1.2", "1.2.0 1.9.9", "1.1.9 2.0.0"},
      {"^1", "1.0.0 1.9.9", "0.9.9 2.0.0"},
      {"^0.2.3", "0.2.3 0.2.9", "0.2.2 0.3.0"},
      {"^0.0.3", "0.0.3", "0.0.2 0.0.4"},
      {"^0.0", "0.0.0 0.0.9", "0.1.0"},
      {"^0", "0.0.0 0.9.9", "1.0.0"},
      {"~1.2.3", "1.2.3 1.2.9", "1.2.2 1.3.0"},
      {"~1.2", "1.2.0 1.2.9", "1.1.0 1.3.0"},
      {"~1", "1.0.0 1.9.0", "2.0.0"},
      {"=1.2", "1.2.0 1.2.9", "1.1.9 1.3.0"},
      {"1.2.*", "1.2.0 1.2.9", "1.1.9 1.3.0"},
      {"=1", "1.0.0 1.9.9", "2.0.0"},
      {"1.x.X", "1.0.0 1.9.9", "2.0.0"},
      {"=1.2.3+build", "1.2.3", "1.2.4"},
      {">1.2", "1.3.0", "1.2.9"},
      {"<=1.2", "1.2.9", "1.3.0"},
      {">=1.2", "1.2.0", "1.1.9"},
      {"<1.2", "1.1.9", "1.2.0"},
      {">= 1.2 <2", "1.2.0 1.9.0", "1.1.0 2.0.0"},
      {">=2.0.0-a", "2.0.0-b 2.1.0", "2.0.0-0 2.1.0-a"},
      {"*", "0.0.0 9.0.0", "1.0.0-a"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.requirement);
    const absl::StatusOr<VersionReq> parsed = VersionReq::Parse(c.requirement);
    ASSERT_THAT(parsed, IsOk());
    for (const std::string_view version : SplitWords(c.inside)) {
      EXPECT_TRUE(parsed->Matches(*Version::Parse(version))) << version;
    }
    for (const std::string_view version : SplitWords(c.outside)) {
      EXPECT_FALSE(parsed->Matches(*Version::Parse(version))) << version;
    }
  }
}

TEST(VersionReqTest, RefusesOtherSyntax) {
  const std::string too_many = Join(std::vector<std::string>(33, ">=1"), ",");
  for (const char* text :
       {"", " ", "1 || 2", "1 - 2", "v1", "!=1", "01", "1.*.3", "*, >1", ">=*",
        "1,", ">=", "1.2-rc", "1.2.3.4", too_many.c_str()}) {
    EXPECT_THAT(VersionReq::Parse(text),
                IsError("cabin::version::invalid_requirement",
                        "invalid version requirement"))
        << text;
  }
}

TEST(VersionReqTest, PrintsNormalised) {
  const std::pair<const char*, const char*> kCases[] = {
      {"1.2", "^1.2"},
      {">=1 <2", ">=1, <2"},
      {"x", "*"},
      {"1.x", "1.*"},
      {"= 1.2.3-a+b", "=1.2.3-a"}};
  for (const auto& [written, normal] : kCases) {
    EXPECT_EQ(VersionReq::Parse(written)->ToString(), normal);
  }
}

TEST(VersionReqTest, RangesKnowTheirUpperBound) {
  const std::pair<const char*, const char*> kCases[] = {
      {"1.2", "2.0.0"},
      {"^0.2.3", "0.3.0"},
      {"^0.0.3", "0.0.4"},
      {"~1.2", "1.3.0"},
      {"1.*", "2.0.0"},
      {"^0", "1.0.0"},
      {"~1.18446744073709551615", "2.0.0"},
      {"^0.0.18446744073709551615", "0.1.0"}};
  for (const auto& [written, bound] : kCases) {
    EXPECT_EQ(
        VersionReq::Parse(written)->comparators()[0].UpperBound().ToString(),
        bound);
  }
}

}  // namespace
}  // namespace cabin::test
