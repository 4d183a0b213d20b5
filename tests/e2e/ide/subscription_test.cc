#include <algorithm>
#include <csignal>

#include "tests/e2e/daemon/configured_daemon.h"
#include "tests/e2e/ide/editor.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;

TEST(EditorClientTest, ReceivesAnErrorAtItsLineAndThenItsFix) {
  const ScratchProject project;
  std::filesystem::copy(SourceDirectory() / "docs/examples/greeter",
                        project.root(),
                        std::filesystem::copy_options::recursive);
  const auto client =
      StartScript(project, "docs/examples/editor-client/watch.js");
  client->WaitFor("target letters:letters\n");
  client->WaitFor("up to date\n");

  const std::string before = project.Read("letters/src/letters.c");
  project.Write("letters/src/letters.c", Cat("\n\nint x = typo;\n", before));
  client->WaitFor("letters/src/letters.c:3:9: error: ");
  project.Write("letters/src/letters.c", before);
  client->WaitFor("letters/src/letters.c: fixed\n");

  project.StopDaemon();
  EXPECT_EQ(client->Finish().err, "the daemon is stopping\n");
}

class SubscriptionTest : public WatcherTest {
 protected:
  SubscriptionTest() {
    WriteLibrary(R"("a.c", "b.c")");
    project_.Write("common.h", "\n");
    project_.Write("a.c", "#include \"common.h\"\n");
    project_.Write("b.c", "#include \"common.h\"\n");
  }

  void WriteLibrary(std::string_view sources,
                    std::string_view rest = "") const {
    project_.WritePackage("", "lib",
                          Cat("[target.lib]\ntype = \"library\"\nsources = [",
                              sources, "]\n", rest));
  }

  int Sendings(const Json& state, std::string_view file) const {
    return state["sendings"].value((project_.root() / file).native(), 0);
  }
};
CABIN_WITH_AND_WITHOUT_WATCHER(SubscriptionTest);

TEST_P(SubscriptionTest, ClearsWhatIsFixedAndKeepsTheRest) {
  const ObservedCompiler compiler(project_);
  project_.Write("a.c", "#error a\n");
  project_.Write("b.c", "\n#error b\n");
  const Subscriber editor(project_);
  editor.WaitForDiagnostics({"a.c:1 error", "b.c:2 error"});

  const auto checks_of_b = std::ranges::count(compiler.checked(), "b.c");
  project_.Write("a.c", "\n");
  const Json state = editor.WaitForDiagnostics({"b.c:2 error"});
  EXPECT_EQ(Sendings(state, "b.c"), 1);
  EXPECT_EQ(state["models"], 1);
  EXPECT_EQ(std::ranges::count(compiler.checked(), "b.c"), checks_of_b);
}

TEST_P(SubscriptionTest, AHeadersWarningComesOnceEvenToALateSubscriber) {
  const Subscriber editor(project_);
  editor.WaitForDiagnostics({});
  project_.Write("common.h", "\n#warning shared\n");
  editor.WaitForDiagnostics({"common.h:2 warning"});

  const Subscriber second(project_);
  second.WaitForDiagnostics({"common.h:2 warning"});
  project_.Write("common.h", "#error now\n");
  editor.WaitForDiagnostics({"common.h:1 error"});
  second.WaitForDiagnostics({"common.h:1 error"});
}

TEST_P(SubscriptionTest, OutlastsABrokenManifestAndSendsTheNewModel) {
  project_.Write("b.c", "#warning b\n");
  const Subscriber editor(project_);
  editor.WaitForDiagnostics({"b.c:1 warning"});
  project_.Write("cabin.toml", "\n[package");
  editor.WaitForDiagnostics({"b.c:1 warning", "cabin.toml:2 error"});

  WriteLibrary(R"("a.c", "c.c")");
  editor.WaitForDiagnostics({"cabin.toml:6 error"});
  project_.Write("c.c", "#error c\n");
  const Json state = editor.WaitForDiagnostics({"c.c:1 error"});
  EXPECT_EQ(state["models"], 2);
  EXPECT_EQ(state["model"]["packages"][0]["targets"][0]["compileGroups"][0]
                 ["sources"][1],
            (project_.root() / "c.c").native());
}

TEST_P(SubscriptionTest, FollowsFlagsMissingHeadersAndSteps) {
  project_.Write("a.c", "#include \"made.h\"\nint x = MADE + FLAG;\n");
  const Subscriber editor(project_);
  editor.WaitForDiagnostics({"a.c:1 error"});
  project_.Write("made.h", "#define MADE 1\n");
  editor.WaitForDiagnostics({"a.c:2 error"});
  WriteLibrary(R"("a.c")", "defines = ['FLAG=1']");
  editor.WaitForDiagnostics({});

  project_.Remove("made.h");
  project_.Write("make.sh", "echo 'make.sh:7: error: no' >&2; exit 1");
  WriteLibrary(R"("a.c")", R"(defines = ['FLAG=1']
steps = ["make"]
[step.make]
tool = "sh"
args = ["make.sh", "{out}/made.h"]
inputs = ["make.sh"]
outputs = ["made.h"])");
  editor.WaitForDiagnostics({"make.sh:7 error"});
  project_.Write("make.sh", "echo > $1");
  editor.WaitForDiagnostics({"a.c:2 error"});
  project_.Write("make.sh", "echo '#define MADE 1' > $1");
  editor.WaitForDiagnostics({});
}

TEST_P(SubscriptionTest, AFixSavedDuringTheCheckIsNotMissed) {
  const ObservedCompiler compiler(project_);
  WriteLibrary(R"("a.c")");
  project_.Write("common.h", "#define TYPE\n");
  project_.Write("a.c", "#include \"common.h\"\nint x = sizeof(TYPE);\n");
  compiler.Hold();
  const Subscriber editor(project_);
  compiler.WaitForChecks(1);
  project_.Write("common.h", "#define TYPE int\n");
  compiler.Release();
  editor.WaitForDiagnostics({});
}

TEST_P(SubscriptionTest, ABuildDoesNotWaitForItsChecks) {
  const ObservedCompiler compiler(project_);
  WriteLibrary(R"("a.c")");
  compiler.Hold();
  const Subscriber editor(project_);
  compiler.WaitForChecks(1);
  EXPECT_THAT(Build({"-j2"}).ran, ElementsAre("a.c", "liblib.a"));

  compiler.Release();
  editor.WaitForDiagnostics({});
  EXPECT_THAT(project_.Cabin({"clean"}), Succeeds());
  project_.Write("a.c", "#error after\n");
  editor.WaitForDiagnostics({"a.c:1 error"});
}

TEST_P(SubscriptionTest, NothingPilesUpForAClientThatStopsReading) {
  constexpr int kEdits = 20;
  const Subscriber editor(project_);
  editor.WaitForDiagnostics({});
  editor.process().Signal(SIGSTOP);
  for (int edit = 0; edit < kEdits; ++edit) {
    std::string warnings;
    for (int line = 0; line < 30; ++line) {
      Append(warnings, "#warning ", edit, std::string(10'000, 'x'), '\n');
    }
    project_.Write("a.c", warnings);
    ASSERT_THAT(project_.Cabin({"build"}), Succeeds());
  }
  project_.Write("a.c", "#error last\n");
  editor.process().Signal(SIGCONT);
  EXPECT_LE(Sendings(editor.WaitForDiagnostics({"a.c:1 error"}), "a.c"), 5);

  // Nor does such a client keep the daemon from stopping.
  editor.process().Signal(SIGSTOP);
  project_.StopDaemon();
}

class LongSubscriptionTest : public ConfiguredDaemonTest {
 protected:
  // Each file table has a watcher.
  int CountFileTables() const {
    int count = 0;
    for (const auto& descriptor : std::filesystem::directory_iterator(
             Cat("/proc/", daemon_->pid(), "/fd"))) {
      std::error_code closed;
      if (read_symlink(descriptor, closed) == "anon_inode:inotify") ++count;
    }
    return count;
  }

  // By evicting a workspace that has most of the paths.
  void RenewTheFileTable() const {
    std::string directories;
    for (int i = 0; i < 3000; ++i) Append(directories, "'", i, "',");
    project_.WritePackage(
        "large", "large",
        Cat("[target.large]\ntype = 'library'\nsources = ['a.c']\n"
            "include-dirs = [",
            directories, "]"));
    project_.Write("large/a.c", "int a;\n");
    WriteProgram("small");
    for (const char* name : {"large", "small"})
      Build(project_, {}, {.directory = name});
    WaitUntil("it is renewed", [&] { return CountFileTables() == 2; });
  }
};

TEST_F(LongSubscriptionTest, LetsGoOfAFileTableThatWasReplaced) {
  Start("[limits]\nworkspaces = 1");
  project_.Write("main.c", "#error first\n");
  const Subscriber editor(project_);
  editor.WaitForDiagnostics({"main.c:1 error"});
  RenewTheFileTable();

  project_.Write("main.c", "\n#error second\n");
  editor.WaitForDiagnostics({"main.c:2 error"});
  WaitUntil("the old one has gone", [&] { return CountFileTables() == 1; });
  project_.Write("main.c", kProgram);
  EXPECT_EQ(editor.WaitForDiagnostics({})["models"], 1);
}

}  // namespace
}  // namespace cabin::test
