#include "server/project/edit/table_editor.h"

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

struct Change {
  const char* why;
  const char* before;
  const char* after;
};

// The same text as a Windows editor would save it.
std::string ForWindows(std::string_view text) {
  return Cat("\xEF\xBB\xBF", ReplaceAll(text, "\n", "\r\n"));
}

template <typename Edit>
void ExpectChanges(const std::vector<Change>& changes, Edit edit) {
  for (const auto& [why, before, after] : changes) {
    SCOPED_TRACE(why);
    EXPECT_EQ(edit(before).value(), after);
    EXPECT_EQ(edit(ForWindows(before)).value(), ForWindows(after));
  }
}

TEST(TableEditorTest, SettingAnEntryDisturbsNothingElse) {
  ExpectChanges(
      {{"no table", "[p]\nx = 1", "[p]\nx = 1\n\n[d]\nm = 0\n"},
       {"no table, blank end", "[p]\n\n", "[p]\n\n[d]\nm = 0\n"},
       {"empty table", "[d] # c\n\n[p]\n", "[d] # c\nm = 0\n\n[p]\n"},
       {"sorted", "[d]\n  a = 1 # a\n  # z\n  z = 2\n",
        "[d]\n  a = 1 # a\n  m = 0\n  # z\n  z = 2\n"},
       {"sorts first", "[d]\nz = 2\n", "[d]\nm = 0\nz = 2\n"},
       {"unsorted", "[d]\nz = 1\na = {\n b = 1,\n}\n# p\n[p]\n",
        "[d]\nz = 1\na = {\n b = 1,\n}\nm = 0\n# p\n[p]\n"},
       {"no final newline", "[d]\na = 1", "[d]\na = 1\nm = 0\n"},
       {"replaced", "[d]\n'm'  = { a = 'é' } # c\n", "[d]\n'm'  = 0 # c\n"},
       {"replaced at the very end", "[d]\nm = 'é'", "[d]\nm = 0"},
       {"replaced dotted", "[d]\nm.a = 1\nm.b = 2\nz = 1\n",
        "[d]\nm = 0\nz = 1\n"},
       {"replaced subtable", "[d]\na = 1\n\n[d.m]\nb = 1\n\n[p]\n",
        "[d]\na = 1\nm = 0\n\n[p]\n"},
       {"only subtables", "[d.a]\nb = 1\n", "[d.a]\nb = 1\n\n[d]\nm = 0\n"},
       {"dotted table", "d.a = 1\n[p]\n", "d.a = 1\nd.m = 0\n[p]\n"},
       {"inline table", "d = { a = 'é' }\n", "d = { a = 'é', m = 0 }\n"},
       {"empty inline table", "d = {}\n", "d = { m = 0 }\n"}},
      [](std::string_view text) {
        return WithEntry("/f", text, {"d", "m"}, "0");
      });
}

TEST(TableEditorTest, ErasingAnEntryDisturbsNothingElse) {
  ExpectChanges(
      {{"absent", "[d]\na = 1\n", "[d]\na = 1\n"},
       {"among others", "[d]\n# c\nm = [\n1] # m\nz = 1\n",
        "[d]\n# c\nz = 1\n"},
       {"last of its table", "[p]\n\n[d]\nm = 1\n", "[p]\n"},
       {"table in the middle", "[p]\n\n[d]\nm = 1\n\n[q]\n", "[p]\n\n[q]\n"},
       {"header with a comment", "[d] # c\nm = 1\n", "# c\n"},
       {"subtable", "[d.a]\n[d.m]\nb = 1\n[p]\n", "[d.a]\n[p]\n"},
       {"first inline", "d = { m = 1, z = 2 }\n", "d = { z = 2 }\n"},
       {"last inline", "d = { a = 1, m = 2 }\n", "d = { a = 1 }\n"},
       {"only inline", "d = { m = 2 }\n[p]\n", "[p]\n"}},
      [](std::string_view text) {
        return WithoutEntry("/f", text, {"d", "m"});
      });
}

}  // namespace
}  // namespace cabin::test
