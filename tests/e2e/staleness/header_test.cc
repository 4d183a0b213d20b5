// An incremental or cached build finds the headers that a clean one would.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using HeaderTest = WatcherTest;
CABIN_WITH_AND_WITHOUT_WATCHER(HeaderTest);

TEST_P(HeaderTest, ANewHeaderThatShadowsTheOldOneIsUsed) {
  WriteValueApp(R"(#include "lib/value.h")",
                R"(include-dirs = ["missing/yet", "early", "late"])");
  project_.Write("early/lib/other.h", "");
  project_.Write("late/lib/value.h", "#define VALUE 0");
  ASSERT_EQ(Output(), "0");
  int value = 0;
  for (const char* directory : {"early", "missing/yet", "src"}) {
    SCOPED_TRACE(directory);
    project_.Write(Cat(directory, "/lib/value.h"),
                   Cat("#define VALUE ", ++value));
    EXPECT_EQ(Output(), Cat(value));
  }
  project_.Remove("src/lib");
  EXPECT_EQ(Build(), (BuildWork{.restored = {"app", "main.c"}}));
  EXPECT_EQ(Output(), "2");
}

TEST_P(HeaderTest, ShadowingIsNoCacheHitEvenAfterARestart) {
  WriteValueApp("#include <limits.h>\n#define VALUE CHAR_BIT",
                R"(include-dirs = ["inc"])");
  ASSERT_EQ(Output(), "8");
  project_.StopDaemon();
  project_.Write("inc/limits.h", "#define CHAR_BIT 9");
  EXPECT_EQ(Rebuild(), (BuildWork{.ran = {"app", "main.c"}}));
  EXPECT_EQ(Output(), "9");
}

TEST_P(HeaderTest, ShadowingIsNotHiddenByCcache) {
  project_.environment["CABIN_COMPILER_WRAPPER"] = "ccache";
  // Or ccache would distrust files this new.
  project_.environment["CCACHE_SLOPPINESS"] =
      "include_file_mtime,include_file_ctime";
  WriteValueApp("#include <value.h>", R"(include-dirs = ["early", "late"])");
  project_.Write("early/other.h", "");
  project_.Write("late/value.h", "#define VALUE 1");
  ASSERT_EQ(Output(), "1");
  project_.Write("early/value.h", "#define VALUE 2");
  EXPECT_EQ(Output(), "2");
}

TEST_P(HeaderTest, ShadowingIsSeenHoweverTheHeaderIsNamed) {
  const struct {
    const char* why;
    const char* prelude;
    const char* flags;
    const char* shadow;
  } kCases[] = {
      {"beside a header that includes it", "#include <nested/outer.h>", "",
       "late/nested/value.h"},
      {"by a macro", "#define STR(x) #x\n#include STR(value.h)", "",
       "src/value.h"},
      {"by -include", "", R"("-include", "value.h")", "early/value.h"},
      {"in a directory from a flag", R"(#include "value.h")",
       R"("-iquote", "../../quoted")", "quoted/value.h"},
      {"by include_next", "#include <next.h>", "", "middle/value.h"},
      {"across spliced lines", "#/* */inc\\\r\nlude <value.h>", "",
       "early/value.h"},
  };
  project_.Write("late/value.h", "#define VALUE 1");
  project_.Write("late/nested/outer.h", R"(#include "value.h")");
  project_.Write("early/next.h", "#include_next <value.h>");
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.why);
    WriteValueApp(c.prelude,
                  Cat(R"(include-dirs = ["early", "middle", "late"])",
                      "\n[profile]\ncflags = [", c.flags, "]"));
    EXPECT_EQ(Output(), "1");
    project_.Write(c.shadow, "#define VALUE 2");
    EXPECT_EQ(Output(), "2");
    project_.Remove(c.shadow);
  }
}

TEST_P(HeaderTest, AProbedHeaderThatAppearsOrGoesIsNoticed) {
  for (const char* test :
       {"#if __has_include(<maybe.h>)",
        "#define HAS(x) __has_include(x)\n#if HAS(\"maybe.h\")",
        "#define HAS(x) __has_include(<x>)\n#if HAS(maybe.h)",
        "#define HAS(x) __has_include(#x)\n#if HAS(maybe.h)",
        "#define H(x) __has_include(x)\n#define Y H(<maybe.h>)\n#if Y",
        "#define NAME \"maybe.cfg\"\n#if __has_include(NAME)",
        "#define NAME <maybe.h>\n#if __has_include(NAME)"}) {
    SCOPED_TRACE(test);
    WriteValueApp(
        Cat(test, "\n#define VALUE 1\n#else\n#define VALUE 0\n#endif"),
        R"(include-dirs = ["inc"])");
    EXPECT_EQ(Output(), "0");
    const char* header =
        Contains(test, ".cfg") ? "inc/maybe.cfg" : "inc/maybe.h";
    project_.Write(header, "");
    EXPECT_EQ(Output(), "1");
    project_.Remove(header);
    EXPECT_EQ(Output(), "0");
  }
}

TEST_P(HeaderTest, AnUnrelatedNewFileCausesNoWork) {
  WriteValueApp(R"(#include "value.h")", R"(include-dirs = ["inc"])");
  project_.Write("inc/value.h", "#define VALUE 1");
  Build();
  project_.Write("inc/other.h", "");
  project_.Write("src/.main.c.swp", "");
  EXPECT_EQ(Build(), BuildWork());
}

TEST_P(HeaderTest, OddNamesAreTracked) {
  const Words names = {"a b.h",  "a#b.h",   "a$b.h", "a:b.h",
                       "a\\b.h", "a\xFF.h", "a%b=.h"};
  std::string prelude;
  std::string sum = "0";
  for (size_t i = 0; i < names.size(); ++i) {
    Append(prelude, "#include \"", names[i], "\"\n");
    Append(sum, "+V", i);
  }
  WriteValueApp(Cat(prelude, "#define VALUE ", sum));
  for (const char* compiler : {"gcc", "clang"}) {
    SCOPED_TRACE(compiler);
    project_.environment["CC"] = compiler;
    for (size_t i = 0; i < names.size(); ++i) {
      project_.Write(Cat("src/", names[i]), Cat("#define V", i, " 0"));
    }
    Build();
    for (size_t i = 0; i < names.size(); ++i) {
      EXPECT_EQ(Build(), BuildWork());
      project_.Write(Cat("src/", names[i]), Cat("#define V", i, " 1"));
      EXPECT_EQ(Output(), Cat(i + 1)) << names[i];
    }
  }
}

TEST_P(HeaderTest, AHeaderCanGoTogetherWithItsInclude) {
  WriteValueApp(R"(#include "value.h")");
  project_.Write("src/value.h", "#define VALUE 1");
  ASSERT_EQ(Output(), "1");
  project_.Remove("src/value.h");
  EXPECT_THAT(project_.Cabin({"build"}),
              FailsWith("cabin::build::error", "src/main.c"));
  WriteValueApp("#define VALUE 2");
  EXPECT_EQ(Output(), "2");
}

TEST_P(HeaderTest, ASystemHeaderIsTrackedEvenUnderMMD) {
  WriteValueApp("#include <value.h>",
                Cat("[profile]\ncflags = ['-MMD', '-isystem', '",
                    project_.outside.root(), "/system']"));
  project_.outside.Write("system/value.h", "#define VALUE 1");
  ASSERT_EQ(Output(), "1");
  project_.outside.Write("system/value.h", "#define VALUE 2");
  EXPECT_EQ(Output(), "2");
}

// GCC's depfile names the link's target here, if that is the shorter path.
TEST_P(HeaderTest, ASystemHeaderLinkThatIsRetargetedIsNoticed) {
  WriteValueApp("#include <value.h>", Cat("[profile]\ncflags = ['-isystem', '",
                                          project_.root(), "/system']"));
  project_.Write("1.h", "#define VALUE 1");
  project_.Write("2.h", "#define VALUE 2");
  project_.Symlink("../1.h", "system/value.h");
  ASSERT_EQ(Output(), "1");
  project_.Symlink("../2.h", "system/value.h");
  EXPECT_EQ(Output(), "2");
}

TEST_P(HeaderTest, APrecompiledHeaderThatGccWouldPickUpIsAnInput) {
  WriteValueApp(R"(#include "value.h")");
  project_.Write("src/value.h", "#define VALUE 1");
  ASSERT_EQ(Output(), "1");
  project_.Write("other.h", "#define VALUE 2\n");
  ASSERT_THAT(project_.Shell("gcc -std=c11 -g other.h -o src/value.h.gch"),
              Succeeds());
  EXPECT_EQ(Output(), "2");
  project_.Remove("src/value.h.gch");
  EXPECT_EQ(Output(), "1");
}

TEST_P(HeaderTest, SearchPathVariablesAreInputs) {
  for (const char* value : {"1", "2"}) {
    project_.outside.Write(Cat(value, "/value.h"),
                           Cat("#define VALUE ", value));
  }
  const auto follows = [&](const char* variable) {
    for (const char* value : {"1", "2"}) {
      EXPECT_EQ(Output({.environment = {{variable,
                                         project_.outside.root() / value}}}),
                value)
          << variable;
    }
  };
  WriteValueApp("#include <value.h>");
  follows("CPATH");
  follows("C_INCLUDE_PATH");
  project_.WriteApp("src/main.cc", R"(
#include <value.h>
extern "C" int printf(const char*, ...);
int main() { printf("%d", VALUE); })");
  follows("CPLUS_INCLUDE_PATH");
}

TEST_P(HeaderTest, EmbeddedFilesAreLookedForWhereTheCompilerLooks) {
  project_.environment["CC"] = "clang-19";
  WriteValueApp(R"(const char digit[] = {
#embed <digit>
};
#if __has_embed(<more>) == __STDC_EMBED_FOUND__
#define VALUE (digit[0] - '0' + 10)
#else
#define VALUE (digit[0] - '0')
#endif
)",
                Cat("[profile]\ncflags = ['-w', '--embed-dir=", project_.root(),
                    "/near', '--embed-dir=", project_.root(), "/far']"));
  project_.Write("far/digit", "1");
  project_.Write("far/more", "");
  EXPECT_EQ(Output(), "1");
  project_.Write("near/digit", "2");
  EXPECT_EQ(Output(), "2");
  project_.Write("far/more", "something");
  EXPECT_EQ(Output(), "12");
}

}  // namespace
}  // namespace cabin::test
