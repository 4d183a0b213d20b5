#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

constexpr char kInvalid[] = "cabin::edit::invalid_dependency";
constexpr char kSelection[] = "cabin::workspace::invalid_selection";

class AddRemoveTest : public testing::Test, public ScratchProject {
 protected:
  AddRemoveTest() {
    WritePackage(".", "app", "");
    WritePackage("lib", "money.core", "");
  }
};

TEST_F(AddRemoveTest, RemovingWhatWasAddedRestoresTheFile) {
  const std::string original =
      "\xEF\xBB\xBF# Mine\r\n[package]\r\nname = 'app'  # é\r\n"
      "version = '1.0.0'\r\n";
  Write("cabin.toml", original);
  const CommandResult added =
      Cabin({"add", "--path", "./lib", "--features", "a,b c", "--features", "a",
             "--no-default-features"});
  EXPECT_THAT(added.out,
              HasSubstr("      Adding money.core (local) to dependencies\n"));
  EXPECT_THAT(added.out, HasSubstr("deps = [\"money.core\"]"));
  EXPECT_EQ(Read("cabin.toml"),
            original +
                "\r\n[dependencies]\r\n"
                R"("money.core" = { path = "./lib", )"
                R"(features = ["a", "b", "c"], default-features = false })"
                "\r\n");
  EXPECT_THAT(Cabin({"remove", "money.core"}),
              Prints("    Removing money.core from dependencies\n"));
  EXPECT_EQ(Read("cabin.toml"), original);
}

TEST_F(AddRemoveTest, DevEntriesHaveTheirOwnTable) {
  ASSERT_THAT(Cabin({"add", "--dev", "kit@1", "--features", "f"}), Succeeds());
  ASSERT_THAT(Cabin({"add", "--dev", "kit@>=1.2, <2"}), Succeeds());
  EXPECT_THAT(Read("cabin.toml"),
              EndsWith("[dev-dependencies]\nkit = \">=1.2, <2\"\n"));
  const CommandResult wrong_table = Cabin({"remove", "kit"});
  EXPECT_THAT(wrong_table, FailsWith("cabin::edit::dependency_not_found",
                                     "could not be found in"));
  EXPECT_THAT(wrong_table.err, HasSubstr("add `--dev`"));
  EXPECT_THAT(Cabin({"remove", "--dev", "kit"}),
              Prints("kit from dev-dependencies\n"));
}

TEST_F(AddRemoveTest, ARefusalLeavesTheManifestAlone) {
  WritePackage(".", "app",
               "[target.'cfg(os = \"a\")'.dependencies]\nx = '1'\n");
  Write("virtual/cabin.toml", "[workspace]");
  const std::string original = Read("cabin.toml");
  const struct {
    Words arguments;
    const char* code;
    const char* phrase;
  } kCases[] = {
      {{"add"}, kInvalid, "needs a dependency"},
      {{"add", "y"}, "cabin::resolver::error", "require --index-path"},
      {{"add", "zlib"}, "cabin::resolver::error", "`cabin add --port zlib`"},
      {{"add", "y@v1"},
       "cabin::version::invalid_requirement",
       "invalid version requirement"},
      {{"add", "--port"}, kInvalid, "requires a port name"},
      {{"add", "--port", "zlip"}, "cabin::port::error", "did you mean `zlib`"},
      {{"add", "y", "--path", "lib"},
       kInvalid,
       "do not pass a dependency name"},
      {{"add", "--path", "nope"}, kInvalid, "failed to read the package at"},
      {{"add", "--path", "virtual"}, kInvalid, "has no [package] table"},
      {{"add", "--path", "."}, kInvalid, "cannot depend on itself"},
      {{"add", "x@2"}, "cabin::edit::invalid_result", "duplicate dependency"},
      {{"add", "y@1", "-p", "app"},
       kSelection,
       "against a non-workspace manifest"},
      {{"remove", "x"}, "cabin::edit::dependency_not_found", "`cfg` condition"},
  };
  for (const auto& [arguments, code, phrase] : kCases) {
    EXPECT_THAT(Cabin(arguments), FailsWith(code, phrase));
  }
  EXPECT_THAT(Cabin({"add", "--port", "--path", "lib"}),
              IsUsageError("--port"));
  EXPECT_EQ(Read("cabin.toml"), original);
}

TEST_F(AddRemoveTest, AWorkspaceNeedsOneMemberNamed) {
  Write("cabin.toml", "[workspace]\nmembers = ['app', 'lib']");
  WritePackage("app", "app", "");
  EXPECT_THAT(Cabin({"add", "y@1"}, {"app"}),
              FailsWith(kSelection, "requires a single `--package <name>`"));
  EXPECT_THAT(Cabin({"add", "y@1", "-p", "ap"}),
              FailsWith(kSelection, "did you mean `app`?"));
  EXPECT_THAT(Cabin({"add", "y@1", "-p", "app", "--exclude", "app"}),
              FailsWith(kSelection, "`--exclude` is not valid"));
  ASSERT_THAT(Cabin({"add", "--path", "../lib", "-p", "app"}), Succeeds());
  EXPECT_THAT(Read("app/cabin.toml"), EndsWith("{ path = \"../lib\" }\n"));
}

TEST_F(AddRemoveTest, SimultaneousEditsAllLandAndKeepTheMode) {
  ASSERT_THAT(Shell("chmod 640 cabin.toml"), Succeeds());
  std::vector<std::unique_ptr<ChildProcess>> clients;
  std::string entries;
  for (char name = 'a'; name <= 'l'; ++name) {
    clients.push_back(StartCabin({"add", Cat(name, "@1")}));
    Append(entries, name, " = \"1\"\n");
  }
  for (const auto& client : clients) EXPECT_THAT(client->Finish(), Succeeds());
  EXPECT_THAT(Read("cabin.toml"), EndsWith(entries));
  EXPECT_THAT(Shell("stat -c %a cabin.toml"), Prints("640\n"));
}

TEST(AddOperandTest, AUrlOrADirectoryIsLedToItsFlag) {
  const ScratchProject project;
  project.WritePackage("", "p", "");
  constexpr char kNotAName[] = "cabin::cli::not_a_name";
  const CommandResult url =
      project.Cabin({"add", "http://me:sesame@127.0.0.1/r"});
  EXPECT_THAT(url, FailsWith(kNotAName, "`--git`"));
  EXPECT_FALSE(Contains(url.err, "sesame")) << url;
  EXPECT_THAT(project.Cabin({"add", "git@127.0.0.1:r"}),
              FailsWith(kNotAName, "`--git`"));
  EXPECT_THAT(project.Cabin({"add", "../r"}), FailsWith(kNotAName, "`--path`"));
}

}  // namespace
}  // namespace cabin::test
