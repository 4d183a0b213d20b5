#include "server/packages/lock/merge_conflict.h"

#include "common/strings.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

// "a 1.0.0, b 2.0.0 c", with the first digit of a commit.
std::string PinsIn(std::string_view text) {
  const absl::StatusOr<Lockfile> lockfile = ParseLockfile("/lock", text);
  if (!lockfile.ok()) return DiagnosticOf(lockfile.status()).message;
  EXPECT_TRUE(lockfile->conflict);
  std::vector<std::string> pins;
  pins.reserve(lockfile->packages.size());
  for (const LockedPackage& entry : lockfile->packages) {
    pins.push_back(Cat(entry.name, ' ', entry.version.ToString(),
                       entry.git ? Cat(' ', entry.git->commit[0]) : ""));
  }
  return Join(pins, ", ");
}

std::string IndexPin(std::string_view name, std::string_view version) {
  return Cat("[[package]]\nname = '", name, "'\nversion = '", version,
             "'\nsource = 'index'\n");
}

std::string CommitPin(std::string_view version, char digit,
                      std::string_view branch = "main") {
  return Cat("[[package]]\nname = 'g'\nversion = '", version,
             "'\nsource = 'git'\ngit = 'u'\nbranch = '", branch,
             "'\ncommit = '", std::string(40, digit), "'\n");
}

std::string Hunk(std::string_view ours, std::string_view theirs,
                 std::optional<std::string_view> base = {}) {
  return Cat("<<<<<<< HEAD\n", ours, base ? Cat("||||||| base\n", *base) : "",
             "=======\n", theirs, ">>>>>>> two\n");
}

TEST(MergeConflictTest, HasThePinsOfBothSides) {
  const std::string a1 = IndexPin("a", "1.0.0");
  const std::string a2 = IndexPin("a", "2.0.0");
  const std::string b1 = IndexPin("b", "1.0.0");
  const struct {
    const char* why;
    std::string text;
    const char* pins;
  } kCases[] = {
      {"each adds one", Hunk(b1, a1), "a 1.0.0, b 1.0.0"},
      {"one side is empty", a1 + Hunk("", b1), "a 1.0.0, b 1.0.0"},
      {"inside a block",
       Cat("[[package]]\n", Hunk("name = 'b'\n", "name = 'a'\n"),
           "version = '1.0.0'\nsource = 'index'\n"),
       "a 1.0.0, b 1.0.0"},
      {"one is added twice", a1 + Hunk(a1, b1), "a 1.0.0, b 1.0.0"},
      {"both move it", Hunk(a2, a1), "a 1.0.0, a 2.0.0"},
      {"the base's own are gone", Hunk(a1, a1, b1), "a 1.0.0"},
      {"only they moved it", Hunk(a2, a1, a2), "a 1.0.0"},
      {"only we moved it", Hunk(a1, a2, a2), "a 1.0.0"},
      {"a conflict in the base",
       Hunk(a1, b1, "<<<<<<<<< x\n=========\n>>>>>>>>> y\n"),
       "a 1.0.0, b 1.0.0"},
      {"longer markers", Cat("<<<<<<<<\n", a1, "========\n", b1, ">>>>>>>>"),
       "a 1.0.0, b 1.0.0"},
      {"the newer of two commits",
       Hunk(CommitPin("1.0.0", 'a'), CommitPin("1.1.0", 'b')), "g 1.1.0 b"},
      {"or else ours", Hunk(CommitPin("1.0.0", 'a'), CommitPin("1.0.0", 'b')),
       "g 1.0.0 a"},
      {"commits of two branches",
       Hunk(CommitPin("1.0.0", 'a'), CommitPin("1.0.0", 'b', "next")),
       "g 1.0.0 a, g 1.0.0 b"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.why);
    const std::string text = "version = 1\n" + c.text;
    EXPECT_EQ(PinsIn(text), c.pins);
    EXPECT_EQ(PinsIn("\xEF\xBB\xBF" + ReplaceAll(text, "\n", "\r\n")), c.pins);
  }
}

TEST(MergeConflictTest, AFaultInOneSideKeepsItsLine) {
  const Diagnostic error = DiagnosticOf(
      ParseLockfile("/lock", Hunk("version = 1\n", "version = 3\n")).status());
  EXPECT_EQ(error.message, "unsupported cabin.lock version 3");
  EXPECT_EQ(error.where.line, 4);
}

TEST(MergeConflictTest, MarkersOutOfOrderNameTheWayOut) {
  for (const char* markers : {"<<<<<<< a\n=======\n", "=======\n>>>>>>> b\n",
                              "<<<<<<< a\n>>>>>>> b\n"}) {
    const absl::Status status =
        ParseLockfile("/lock", Cat("version = 1\n", markers)).status();
    EXPECT_THAT(status, IsError(kLockfileError, "failed to parse"));
    EXPECT_THAT(DiagnosticOf(status).help, testing::HasSubstr("`cabin lock`"));
  }
}

}  // namespace
}  // namespace cabin::test
