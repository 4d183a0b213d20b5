#include "server/project/text/toml.h"

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

using namespace std::string_literals;

absl::StatusOr<TomlValue> Parse(std::string_view bytes) {
  return ParseToml({"cabin::test::syntax", "bad"}, "/f.toml", bytes);
}

TEST(TomlTest, KeepsPlacesThroughAMarkAndCrLf) {
  const TomlValue document =
      Parse("\xEF\xBB\xBFz = \"é\"\r\na = {\r\n  b = [1, true],\r\n}\r\n")
          .value();
  EXPECT_EQ(document.ItemsInFileOrder().front()->string, "é");
  EXPECT_EQ(document.Find("z")->begin, (TextPosition{1, 5}));
  EXPECT_EQ(document.Find("z")->end, (TextPosition{1, 8}));
  EXPECT_EQ(document.Find("a")->Find("b")->items[1].begin,
            (TextPosition{3, 11}));
}

TEST(TomlTest, RefusesOtherEncodingsByName) {
  const std::pair<std::string, const char*> kCases[] = {
      {"\xFF\xFEx\0"s, "UTF-16"}, {"\xFE\xFF\0x"s, "UTF-16"},
      {"x\0=\0"s, "UTF-16"},      {"\xFF\xFE\0\0x\0\0\0"s, "UTF-32"},
      {"\0\0\0x"s, "UTF-32"},     {"# caf\xE9\n", "not valid UTF-8"}};
  for (const auto& [bytes, phrase] : kCases) {
    EXPECT_THAT(Parse(bytes),
                IsError("cabin::text::unsupported_encoding", phrase));
  }
  EXPECT_EQ(DiagnosticOf(Parse("\n# é\xE9").status()).where,
            (Location{"/f.toml", 2, 4}));
}

TEST(TomlTest, MalformedOrExtremeInputIsAnError) {
  std::string dotted = "a";
  std::string quoted = "'a'";
  for (int i = 0; i < 200'000; ++i) {
    dotted += ".a";
    quoted += " . \"=\"";
  }
  for (const std::string& text :
       {Cat(dotted, " = 1"), Cat("[", quoted, "]"),
        Cat("a = ", std::string(200'000, '[')), std::string(9 << 20, '\n'),
        "[.a]"s, "[="s, "a = é"s, "a = 1é"s, "a = \"\"\"\\ é\"\"\""s, "a ="s,
        "a = \"\\"s, "a = [}"s, "a = 1\na = 2"s}) {
    EXPECT_THAT(Parse(text), IsError("cabin::test::syntax", "bad: "))
        << text.substr(0, 20);
  }
}

TEST(TomlTest, DotsInStringsAndCommentsAreNotNesting) {
  const std::string dots(100, '.');
  EXPECT_THAT(Parse(Cat("# '", dots, "\na = \"\\\"", dots, "\"\nb = '''\n'",
                        dots, "''''\nc = ['\\', '", dots, "']")),
              IsOk());
}

TEST(TomlTest, WrittenKeysAndStringsReadBack) {
  for (const char* text : {"plain", "a.b", "\"q\" \\ \t\n\x7F é"}) {
    const TomlValue document =
        Parse(Cat(TomlKey(text), " = ", TomlString(text))).value();
    ASSERT_NE(document.Find(text), nullptr);
    EXPECT_EQ(document.Find(text)->string, text);
  }
}

}  // namespace
}  // namespace cabin::test
