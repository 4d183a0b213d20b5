#include <algorithm>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::IsSupersetOf;
using ::testing::Not;
using ::testing::StartsWith;

// The first word of each row of `cabin --list`.
Words ListedCommands(const ScratchProject& project) {
  const std::string out = project.Cabin({"--list"}).out;
  Words names;
  for (const std::string_view row : SplitWords(out, "\n")) {
    if (row.starts_with("    ")) names.emplace_back(SplitWords(row, " ,")[0]);
  }
  return names;
}

TEST(CommandListTest, ShowsHiddenCommandsTooInOrder) {
  ScratchProject project;
  const CommandResult list = project.Cabin({"--list"});
  EXPECT_THAT(list.out, StartsWith("Installed Commands:\n"));
  EXPECT_THAT(list.out, ContainsRegex("\n    build, b +Build "));
  EXPECT_THAT(project.Cabin({"..."}), Prints(list.out));

  const Words names = ListedCommands(project);
  EXPECT_TRUE(std::ranges::is_sorted(names));
  EXPECT_THAT(names, IsSupersetOf({"compgen", "help", "mangen", "test"}));
  EXPECT_THAT(names, Not(testing::Contains("stamp")));
  EXPECT_THAT(project.Cabin({"--help"}).out,
              Not(ContainsRegex("compgen|stamp")));
}

TEST(CommandListTest, HelpNamesACommand) {
  ScratchProject project;
  EXPECT_THAT(project.Cabin({"help"}), Prints(project.Cabin({}).out));
  EXPECT_THAT(project.Cabin({"help", "t"}),
              Prints(project.Cabin({"test", "--help"}).out));
  EXPECT_THAT(project.Cabin({"help", "daemon", "stop"}).out,
              HasSubstr("Usage: cabin daemon stop"));
}

TEST(CommandListTest, BadCommandLinesAreUsageErrors) {
  const std::pair<Words, const char*> kCases[] = {
      {{"help", "biuld"}, "did you mean `build`"},
      {{"build", "--list"}, "unexpected argument `--list`"},
      {{"-Z", "x", "build"}, "unknown experimental feature"},
      {{"build", "-Zx"}, "unknown experimental feature"},
      {{"build", "--backend", "make"}, "invalid value"},
      {{"clean", "-r"}, "unexpected argument"},
      {{"clean", "--release", "--profile", "dev"}, "cannot be used with"},
      {{"tidy", "-j0"}, "expected a positive integer"},
      {{"compgen"}, "exactly one"},
      {{"compgen", "bash", "--all"}, "exactly one"},
      {{"compgen", "csh"}, "invalid value"},
      {{"stamp", "file"}, "a command is required"},
  };
  ScratchProject project;
  for (const auto& [arguments, phrase] : kCases) {
    EXPECT_THAT(project.Cabin(arguments), IsUsageError(phrase));
  }
}

TEST(StampTest, WritesTheFileOnlyAfterSuccess) {
  ScratchProject project;
  EXPECT_EQ(project.Cabin({"stamp", "done", "--", "sh", "-c", "exit 4"}).code,
            4);
  EXPECT_FALSE(project.Exists("done"));
  EXPECT_THAT(project.Cabin({"stamp", "done", "--", "echo", "-h"}),
              Prints("-h\n"));
  EXPECT_EQ(project.Read("done"), "");
}

TEST(CompgenTest, AllShellsNeedADirectory) {
  ScratchProject project;
  EXPECT_THAT(project.Cabin({"compgen", "--all"}),
              FailsWith("cabin::cli::usage", "requires `--output-dir`"));
  ASSERT_THAT(project.Cabin({"compgen", "--all", "--output-dir", "a/b"}),
              Succeeds());
  for (const auto& [shell, file] :
       {std::pair("bash", "cabin.bash"), std::pair("zsh", "_cabin"),
        std::pair("fish", "cabin.fish"), std::pair("powershell", "cabin.ps1"),
        std::pair("elvish", "cabin.elv")}) {
    const std::string script = project.Read(Path("a/b") / file);
    EXPECT_THAT(script, HasSubstr("allow-no-tests"));
    EXPECT_EQ(project.Cabin({"compgen", shell}).out, script);
  }
}

// What is typed after `cabin `, and what the Tab key makes of it.
constexpr std::pair<std::string_view, std::string_view> kCompletions[] = {
    {"bui", "build"},
    {"t --allow-", "t --allow-no-tests"},
    {"--color al", "--color always"},
    {"--color never build --backend=ni", "--color never build --backend=ninja"},
    {"daemon sto", "daemon stop"},
    {"compgen po", "compgen powershell"},
    {"clean --manifest-path some", "clean --manifest-path some-file"},
};

void ExpectCompletions(const Words& shell, std::string_view set_up) {
  ScratchProject project;
  project.Write("some-file", "");
  ASSERT_THAT(project.Shell("cabin compgen --all --output-dir ."), Succeeds());
  const auto terminal = project.Start(shell, {.environment = {{"TERM", "dumb"}},
                                              .streams = Streams::kTerminal});
  terminal->Type(Cat(set_up, "; cabin() { echo \"<$*>\"; }; cabin ready\n"));
  terminal->WaitFor("<ready>");
  for (const auto& [typed, completed] : kCompletions) {
    terminal->Type(Cat("cabin ", typed, "\t\n"));
    terminal->WaitFor(Cat('<', completed, '>'));
  }
  terminal->Type("exit\n");
  EXPECT_THAT(terminal->Finish(), Succeeds());
}

TEST(CompgenTest, BashCompletes) {
  ExpectCompletions({"bash", "--norc", "-i"}, "source ./cabin.bash");
}

TEST(CompgenTest, ZshCompletes) {
  ExpectCompletions({"zsh", "-f", "-i"},
                    "fpath=($PWD $fpath); autoload compinit; compinit -u -D");
}

TEST(CompgenTest, FishCompletes) {
  ScratchProject project;
  project.Write("some-file", "");
  for (const auto& [typed, completed] : kCompletions) {
    const CommandResult offers = project.Run(
        {"fish", "--no-config", "-c",
         Cat("cabin compgen fish | source; complete -C 'cabin ", typed, '\'')});
    EXPECT_THAT(offers.out,
                StartsWith(std::string(SplitWords(completed).back())))
        << offers;
  }
}

TEST(MangenTest, EachCommandHasAPageThatGroffAccepts) {
  ScratchProject project;
  ASSERT_THAT(project.Cabin({"mangen", "--output-dir", "man"}), Succeeds());
  EXPECT_EQ(project.Cabin({"mangen"}).out, project.Read("man/cabin.1"));
  for (const std::string& name : ListedCommands(project)) {
    EXPECT_EQ(project.Exists(Cat("man/cabin-", name, ".1")), name != "help");
  }

  const CommandResult pages =
      project.Shell("groff -man -ww -Tascii -P-cbou -rLL=200n man/*");
  EXPECT_EQ(pages.err, "");
  EXPECT_THAT(pages.out, HasSubstr("cabin-build - Build libraries"));
  EXPECT_THAT(pages.out, HasSubstr("-j, --jobs <N>"));
  EXPECT_THAT(pages.out, HasSubstr("cabin daemon stop [OPTIONS]"));
}

}  // namespace
}  // namespace cabin::test
