#include "server/build/execute/compiler_messages.h"

#include "common/strings.h"
#include "gmock/gmock.h"
#include "tests/support/scratch_directory.h"

namespace cabin {
namespace {

using ::testing::ElementsAre;
using Lines = std::vector<std::string>;

std::string Brief(const ToolMessage& message) {
  const Diagnostic& d = message.diagnostic;
  return Cat(d.where.file, ':', d.where.line, ' ', d.code, ' ', d.message);
}

// One line for each message, and an indented one for each of its notes.
Lines Outline(std::string_view text, std::string_view tool = "compiler") {
  Lines lines;
  for (const ToolMessage& message :
       ParseToolMessages(text, {.tool = tool, .directory = "/src"})) {
    lines.push_back(Brief(message));
    for (const ToolMessage& note : message.notes) {
      lines.push_back(Cat("  ", note.diagnostic.where.file, ':',
                          note.diagnostic.where.line, ' ',
                          note.diagnostic.message));
    }
  }
  return lines;
}

TEST(CompilerMessagesTest, TakesPlaceSeverityAndOption) {
  const std::vector<ToolMessage> messages = ParseToolMessages(
      "In file included from a.c:1:\n"
      "\033[01m\033[Kx:y.h:2:7:\033[m warning: a: error: b "
      "[\033]8;;url\a-Wunused\033]8;;\a]\n"
      "    2 | x:1: error: in an excerpt\n"
      "/abs/a.c:9: fatal error: gone\n"
      "collect2: error: ld returned 1\n",
      {.tool = "compiler", .directory = "/src"});
  ASSERT_EQ(messages.size(), 2U);
  EXPECT_EQ(messages[0].diagnostic,
            (Diagnostic{.severity = Severity::kWarning,
                        .code = "-Wunused",
                        .message = "a: error: b",
                        .where = {"/src/x:y.h", 2, 7}}));
  EXPECT_EQ(messages[0].text,
            "In file included from a.c:1:\n"
            "x:y.h:2:7: warning: a: error: b [-Wunused]\n"
            "    2 | x:1: error: in an excerpt\n");
  EXPECT_EQ(messages[1].diagnostic,
            (Diagnostic{.code = "cabin::compiler::error",
                        .message = "gone",
                        .where = {"/abs/a.c", 9, 0}}));
}

TEST(CompilerMessagesTest, WhatLeadsUpToAMessageBecomesItsNotes) {
  EXPECT_THAT(Outline(R"(In file included from a.h:1,
                 from m.cc:2:
b.h: In instantiation of 'int f(T)':
b.h:4:41:   required from 'int g(T)'
m.cc:7:11:   required from here
b.h:2:18: error: no member
In file included from m.cc:1:
c.h:3:1: note: declared here
In function 'p',
    inlined from 'q' at m.cc:9:3:
m.cc:8:1: warning: overflow [-Wstringop-overflow=]
cc1plus: some warnings being treated as errors
)"),
              ElementsAre("/src/b.h:2 cabin::compiler::error no member",
                          "  /src/a.h:1 included from here",
                          "  /src/m.cc:2 included from here",
                          "  :0 In instantiation of 'int f(T)'",
                          "  /src/b.h:4 required from 'int g(T)'",
                          "  /src/m.cc:7 required from here",
                          "  /src/c.h:3 declared here",
                          "/src/m.cc:8 -Wstringop-overflow= overflow",
                          "  /src/m.cc:9 inlined from 'q'"));
}

TEST(CompilerMessagesTest, QuotedSourceIsNeverAMessage) {
  EXPECT_THAT(Outline("a.c:1:1: error: real\n"
                      "puts(\"b.c:2:2: error: quoted\");\n"
                      "^~~~\n"
                      "a.c:100000:1: error: far\n"
                      "100000 | c.c:3:3: error: quoted\n"
                      "2 errors generated.\n"),
              ElementsAre("/src/a.c:1 cabin::compiler::error real",
                          "/src/a.c:100000 cabin::compiler::error far"));
}

TEST(CompilerMessagesTest, SomeMessagesAreAboutNoFile) {
  EXPECT_THAT(
      Outline("gcc: error: unrecognized option '-Wfoo'\n"
              "warning: unknown option [-Wunknown-warning-option]\n"
              "<command line>:2:9: warning: 'X' redefined\n"),
      ElementsAre(":0 cabin::compiler::error unrecognized option '-Wfoo'",
                  ":0 -Wunknown-warning-option unknown option",
                  ":0 cabin::compiler::warning 'X' redefined"));
}

TEST(CompilerMessagesTest, ReadsEachLinker) {
  const struct {
    const char* text;
    Lines outline;
  } kCases[] = {
      {"/usr/bin/ld: l.o: in function `main':\n"
       "././l.c:4: undefined reference to `f'\n"
       "/usr/bin/ld: ./l.c:5:(.text+0x9): undefined reference to `g'\n"
       "/usr/bin/ld: l.c:(.text+0x18): undefined reference to `h'\n"
       "collect2: error: ld returned 1 exit status\n",
       {"/src/l.c:4 cabin::linker::error undefined reference to `f'",
        "/src/l.c:5 cabin::linker::error undefined reference to `g'",
        ":0 cabin::linker::error undefined reference to `h'"}},
      {"/usr/bin/ld: x.a(d.o):./d.c:1: multiple definition of `d'\n",
       {"/src/d.c:1 cabin::linker::error multiple definition of `d'"}},
      {"/usr/bin/ld: cannot find -lx: No such file\n",
       {":0 cabin::linker::error cannot find -lx: No such file"}},
      {"./l.c:4: error: undefined reference to 'f'\n",
       {"/src/l.c:4 cabin::linker::error undefined reference to 'f'"}},
      {"ld.lld: error: undefined symbol: f\n"
       ">>> referenced by l.c:3 (./sub/l.c:3)\n"
       ">>>               l.o:(main)\n"
       "clang: error: linker command failed with exit code 1\n",
       {"/src/sub/l.c:3 cabin::linker::error undefined symbol: f",
        "  /src/sub/l.c:3 referenced by l.c:3 (./sub/l.c:3)"}},
  };
  for (const auto& c : kCases) {
    EXPECT_EQ(Outline(c.text, "linker"), c.outline) << c.text;
  }
}

TEST(CompilerMessagesTest, ColumnsCountCharacters) {
  const test::ScratchDirectory directory;
  directory.Write("a.c", "\t\"é漢\" + name;\r\n");
  const struct {
    const char* why;
    const char* text;
    uint32_t column;
    ColumnRange range;
  } kCases[] = {
      {"GCC's marks",
       "a.c:1:15: error: x\n"
       "    1 |         \"é漢\" + name;\n"
       "      |         ~~~~~~^~~~~~\n",
       7,
       {2, 13}},
      {"a lone caret, and another tab stop",
       "a.c:1:12: error: x\n"
       "    \"é漢\" + name;\n"
       "            ^\n",
       9,
       {9, 13}},
      {"after the end",
       "a.c:1:17: error: x\n"
       "        \"é漢\" + name;\n"
       "                     ^\n",
       14,
       {14, 14}},
      {"GCC's cells", "\033[Ka.c:1:17: error: x\n", 9, {9, 13}},
      {"Clang's bytes", "a.c:1:12: error: x\n", 9, {9, 13}},
      {"a quotation that was cut short",
       "a.c:1:12: error: x\n...+ name;\n     ^\n",
       9,
       {9, 13}},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.why);
    const std::vector<ToolMessage> messages = ParseToolMessages(
        c.text, {.tool = "compiler", .directory = directory.root()});
    ASSERT_EQ(messages.size(), 1U);
    EXPECT_EQ(messages[0].diagnostic.where.column, c.column);
    EXPECT_EQ(messages[0].range, c.range);
  }
}

}  // namespace
}  // namespace cabin
