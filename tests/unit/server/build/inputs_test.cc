#include "common/strings.h"
#include "gmock/gmock.h"
#include "server/build/cache/action_cache.h"
#include "server/build/inputs/depfile.h"
#include "server/build/inputs/flag_effects.h"
#include "server/build/inputs/source_scan.h"
#include "tests/support/scratch_world.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

TEST(SourceScanTest, FindsWhatTheCompilerWouldLookFor) {
  // Each fact is its kind's letter, then its name.
  const struct {
    const char* source;
    const char* facts;
  } kCases[] = {
      {"#include <a//b.h>\n  # include \"c d.h\"", "aa//b.h qc d.h"},
      {"\xEF\xBB\xBF#include <a>\r#import <b>\r\n%:include_next <c>",
       "aa ab ac"},
      {"/* x\n*/ #inc\\\nlude /* y */ <a>", "aa"},
      {"// #include <a>\n/* #include <b> */ x = \"#include <c>\";", ""},
      {"R\"x(\n#include <a>\n)\" )x\"\n#include <b>", "ab"},
      {"#error don't\n#include <a>", "aa"},
      {"int n = 1'000; /*'\n#include <a>*/", ""},
      {"char q = '\"'; // \"\n#include <a>", "aa"},
      {"#include NAME", "c"},
      {"#if __has_include(<a>) || MY_HAS(\"b\")", "aa qb"},
      {"#define HAS(x) __has_include(x)", "c"},
      {"#if __has_include(STR(x))", "u"},
      {"#define HAS(x) __has_include(#x)", "u"},
      {"#define HAVE HAS(<a.h>) + MIN(1, 2)", "ma.h"},
      {R"(asm(S(.incbin "a.bin"));)", "u"},
      {R"(#define BLOB S(.incbin "a.bin"))", "u"},
      {R"(asm(".INCBIN \"a.bin\"");)", "ia.bin"},
      {"#define HAS(a, x) __has_include(<b/x.h>)", "u ab/x.h"},
      {"#define HAS(...) HAS_INCLUDE(<__VA_ARGS__>)", "u a__VA_ARGS__"},
      {"#define HAS(x) __has_include(<xy>)\n#if __has_include(<x>)", "axy ax"},
      {"#define A \"a.cfg\"\n#define B \"/etc/b.conf\"\n#define C \"%s.x\"",
       "ma.cfg"},
      {"#define A <a.h>\n#define B \"b.hpp\"\n#define V \"1.2\"",
       "ma.h mb.hpp"},
      {"x(__DATE__, __TIME__, __TIMESTAMP__, MY__DATE__)", "d t"},
      {R"(asm("x:\n.incbin \"a.bin\"");)", "ia.bin"},
      {R"(asm(".incbin \"" NAME "\"");)", "u"},
      {R"(asm(".include \"a.s\"");)", "u"},
      {R"(EMBED(".incbin", name))", "u"},
      {R"(for (auto w : {".incbin", ".x"}) f(w == ".incbin");)", ""},
      {R"(get("options.include", ".includes");)", ""},
      {"\"open\\", ""},
      {"R\"(never closed\n#include <a>", "aa"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.source);
    const std::string encoded = ScanSource(c.source);
    Words facts;
    for (const SourceFact& fact : DecodeSourceFacts(encoded)) {
      facts.push_back(Cat(static_cast<char>(fact.kind), fact.name));
    }
    EXPECT_EQ(Join(facts, " "), c.facts);
  }
}

TEST(DepfileTest, UndoesMakesEscapes) {
  EXPECT_EQ(
      ParseCompilerDepfile(
          "a\\ b.o: a.c \\\n x\\ y.h \\#.h $$.h a:b.h c\\d.h e\\\\\\ f.h\n"
          "\nx.h:\n"),
      (Words{"a.c", "x y.h", "#.h", "$.h", "a:b.h", "c\\d.h", "e\\ f.h"}));
  EXPECT_EQ(ParseCompilerDepfile("no rule"), std::nullopt);
  EXPECT_EQ(
      ParseLinkerDepfile("app: \\\n  a b.o \\\n  c.a\n\na b.o:\n\nc.a:\n"),
      (Words{"a b.o", "c.a"}));
}

TEST(DepfileTest, ALinkersListThatIsCutShortNamesNothing) {
  const std::string_view whole = "app: a.o c.a\n\na.o:\n\nc.a:";
  EXPECT_EQ(ParseLinkerDepfile(whole), (Words{"a.o", "c.a"}));
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_EQ(ParseLinkerDepfile(whole.substr(0, size)), Words()) << size;
  }
}

TEST(FlagEffectsTest, LimitsReuseOnlyWhereItMust) {
  const struct {
    Words flags;
    Reuse reuse;
  } kCases[] = {
      {{"-Wall", "-ffast-math", "-pthread", "-DX=--coverage"},
       Reuse::kAnywhere},
      {{"-flto=thin"}, Reuse::kThisCheckout},
      {{"-Wl,--gc-sections,-Map,out.map"}, Reuse::kInPlace},
      {{"@flags"}, Reuse::kInPlace},
      {{"-fprofile-instr-use=flags"}, Reuse::kAnywhere},
      {{"-fprofile-instr-use=."}, Reuse::kNever},
      {{"-Wp,-MD,other.d"}, Reuse::kNever},
      {{"@loop"}, Reuse::kNever},
  };
  test::ScratchWorld world;
  world.Write("flags", "-O2 '--coverage'");
  world.Write("loop", "@loop");
  const Checkout checkout(
      {.root = world.root(), .work_directory = world.root()});
  for (const auto& c : kCases) {
    View view = world.NewView();
    EXPECT_EQ(AnalyzeFlags(view, checkout, c.flags).reuse, c.reuse)
        << c.flags[0];
  }
}

TEST(CacheSizeTest, ReadsBinaryUnits) {
  EXPECT_EQ(ParseCacheSize("4096", "x").value(), 4096U);
  EXPECT_EQ(ParseCacheSize("2 MiB", "x").value(), 2U << 20);
  EXPECT_EQ(ParseCacheSize("10g", "x").value(), uint64_t{10} << 30);
  for (const char* bad : {"", "G", "1.5G", "-1", "99999999999T"}) {
    EXPECT_FALSE(ParseCacheSize(bad, "x").ok()) << bad;
  }
}

}  // namespace
}  // namespace cabin
