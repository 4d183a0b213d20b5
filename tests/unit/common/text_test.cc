#include <random>

#include "common/diagnostic.h"
#include "common/diagnostic_text.h"
#include "common/escape_sequences.h"
#include "common/path.h"
#include "common/shell_words.h"
#include "common/suggest.h"
#include "common/variables.h"
#include "common/wire_text.h"
#include "gmock/gmock.h"

namespace cabin {
namespace {

using ::testing::ElementsAre;
using ::testing::Key;
using Words = std::vector<std::string>;

TEST(WireTextTest, AnyBytesSurviveAndTravelAsUtf8) {
  std::mt19937 random(1);
  const std::string_view alphabet = "a\x80\xBA\xBB\x8F\xF4\xC3\xA9\xED\xA0\xFF";
  for (int round = 0; round < 2000; ++round) {
    std::string bytes;
    for (size_t left = random() % 9; left > 0; --left) {
      bytes += alphabet[random() % alphabet.size()];
    }
    const std::string wire = ToWire(bytes);
    ASSERT_EQ(FromWire(wire), bytes);
    for (std::string_view rest = wire; !rest.empty();) {
      ASSERT_GT(Utf8CharacterLength(rest), 0U);
      rest.remove_prefix(Utf8CharacterLength(rest));
    }
  }
}

TEST(WireTextTest, ValidTextIsUntouchedAndAStrayByteHasItsCodePoint) {
  EXPECT_EQ(ToWire("caf\u00e9"), "caf\u00e9");
  EXPECT_EQ(ToWire("caf\xE9"), "caf\U0010FEE9");
}

TEST(DiagnosticTest, TravelsInsideAStatus) {
  const Diagnostic error{.code = "cabin::a::b",
                         .message = "bad \xFF",
                         .where = {.file = "/x", .line = 2, .column = 3},
                         .help = "mend it"};
  EXPECT_EQ(DiagnosticOf(InvalidInput(error)), error);
  EXPECT_EQ(DiagnosticOf(absl::InternalError("x")).code,
            "cabin::internal::error");
}

TEST(ShellWordsTest, SplitsWithoutExpanding) {
  const struct {
    const char* text;
    std::optional<Words> words;
  } kCases[] = {
      {" \t", Words{}},
      {"-a  -b\r-c", Words{"-a", "-b", "-c"}},
      {R"(-D'A B' "C \"D\" \n" E\ F '')",
       Words{"-DA B", R"(C "D" \n)", "E F", ""}},
      {"#x $HOME `y`", Words{"#x", "$HOME", "`y`"}},
      {"'open", std::nullopt},
      {"end\\", std::nullopt},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.text);
    EXPECT_EQ(SplitShellWords(c.text), c.words);
  }
}

TEST(ShellWordsTest, QuotingRoundTrips) {
  const Words words = {"", "plain/a.c", "it's", "$(x)", "a b\n", "\\"};
  EXPECT_EQ(SplitShellWords(ShellJoin(words)), words);
  EXPECT_EQ(ShellQuote("plain/a.c"), "plain/a.c");
}

TEST(SuggestTest, OffersOnlyNearNames) {
  const Words names = {"sources", "defines", "deps"};
  EXPECT_EQ(DidYouMean("soruces", names), "did you mean `sources`?");
  EXPECT_EQ(DidYouMean("Deps", names), "did you mean `deps`?");
  EXPECT_EQ(DidYouMean("libraries", names, "none"), "none");
}

TEST(PathTest, BelowStopsAtComponents) {
  EXPECT_EQ(PathBelow("/a/b/c", "/a"), "b/c");
  EXPECT_EQ(PathBelow("/a", "/a/"), "");
  EXPECT_EQ(PathBelow("/a", "/"), "a");
  EXPECT_EQ(PathBelow("/ab", "/a"), std::nullopt);
}

TEST(PrintableTest, ControlsBecomeVisibleAndOtherTextStays) {
  const struct {
    const char* why;
    const char* text;
    const char* printable;
  } kCases[] = {
      {"letters and layout", "é‘日本’\t\\\n", "é‘日本’\t\\\n"},
      {"Latin-1", "caf\xE9", "caf\xE9"},
      {"C0", "\033[1m\r\b\a", R"(\x1b[1m\x0d\x08\x07)"},
      {"delete", "\x7F", R"(\u007f)"},
      {"C1", "\xC2\x9B", R"(\u009b)"},
      {"C1 as a byte", "\x9B", R"(\x9b)"},
      {"an overlong ESC", "\xC0\x9B", "\xC0\\x9b"},
      {"direction", "\u202E\u202C\u2066\u2069", R"(\u202e\u202c\u2066\u2069)"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.why);
    EXPECT_EQ(Printable(c.text), c.printable);
    EXPECT_EQ(Printable(c.printable), c.printable);
  }
}

TEST(PrintableTest, AToolKeepsOnlyItsColours) {
  const struct {
    const char* why;
    const char* text;
    const char* printable;
  } kCases[] = {
      {"GCC", "\033[01;35m\033[Kx\033[m\033[K", "\033[01;35mx\033[m"},
      {"a palette", "\033[38;5;8mx\033[0m", "\033[38;5;8mx\033[0m"},
      {"a colour left on", "\033[30mx", "\033[30mx\033[0m"},
      {"concealment", "\033[1;8mx\033[38;5;1;8m\033[38;8m\033[40m", "x"},
      {"movement", "\033[2J\033[1Ax", "x"},
      {"a link", "\033]8;;url\033\\x\033]8;;\a", "x"},
      {"no end", "\033]0;x\ny\a", "\\x1b]0;x\ny\\x07"},
      {"other sequences", "\033c\033[?25l", R"(\x1bc\x1b[?25l)"},
      {"one inside another", "\033\033[K[2J", R"(\x1b[2J)"},
      {"a character in halves", "\xC2\033[K\x9B", "\xC2\\x9b"},
      {"line ends", "a\r\nb\rc", "a\nb\\x0dc"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.why);
    EXPECT_EQ(PrintableInColor(c.text), c.printable);
  }
}

TEST(VariablesTest, SecretsStayUnlessPassed) {
  const Environment all = {{"AWS_SECRET", "x"},
                           {"CABIN_PASS_ENV", "MINE,OTHER"},
                           {"CC", "gcc"},
                           {"LC_ALL", "C"},
                           {"MINE", "1"}};
  EXPECT_THAT(VariablesToSend(all),
              ElementsAre(Key("CABIN_PASS_ENV"), Key("CC"), Key("LC_ALL"),
                          Key("MINE")));
  EXPECT_EQ(RoleOf("MINE", all), VariableRole::kToolInput);
}

}  // namespace
}  // namespace cabin
