// However a file comes to change, the next build sees it.
#include <fcntl.h>

#include <csignal>

#include "server/runtime/files/file_io.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;

class EditTest : public WatcherTest {
 protected:
  EditTest() {
    WriteValueApp("#include <value.h>", R"(include-dirs = ["inc"])");
    Define("inc/value.h", 1);
  }

  void Define(const Path& header, int value) const {
    project_.Write(header, Cat("#define VALUE ", value, '\n'));
  }
};
CABIN_WITH_AND_WITHOUT_WATCHER(EditTest);

TEST_P(EditTest, TheModificationTimeDecidesNothing) {
  const Path header = project_.root() / "inc/value.h";
  ASSERT_EQ(Output(), "1");
  const fs::file_time_type time = fs::last_write_time(header);
  Define(header, 2);
  fs::last_write_time(header, time);
  EXPECT_EQ(Output(), "2");

  project_.StopDaemon();
  Define(header, 3);
  fs::last_write_time(header, time);
  EXPECT_EQ(Output(), "3");

  Define(header, 4);
  fs::last_write_time(header, time - std::chrono::hours(1));
  EXPECT_EQ(Output(), "4");

  ASSERT_THAT(project_.Shell("touch -d tomorrow cabin.toml src/* inc/*"),
              Succeeds());
  EXPECT_EQ(Build(), BuildWork());
}

TEST_P(EditTest, GoingBackToAnEarlierTextBringsBackItsProgram) {
  ASSERT_EQ(Output(), "1");
  Define("inc/value.h", 2);
  ASSERT_EQ(Output(), "2");
  Define("inc/value.h", 1);
  EXPECT_EQ(Build(), (BuildWork{.restored = {"app", "main.c"}}));
  EXPECT_EQ(Output(), "1");
}

TEST_P(EditTest, AFileThatChangesWhileItIsCompiledIsNotCachedAsTheNewText) {
  const GatedCompiler compiler(project_);
  project_.outside.Write("gate/open", "");
  ASSERT_EQ(Output(compiler.options()), "1");
  project_.outside.Remove("gate/open");

  Define("inc/value.h", 2);
  const auto build = project_.StartCabin({"build"}, compiler.options());
  compiler.WaitForCompiles(2);
  Define("inc/value.h", 3);
  compiler.Open();
  ASSERT_THAT(build->Finish(), Succeeds());

  EXPECT_EQ(Output(compiler.options()), "3");
  Define("inc/value.h", 2);
  EXPECT_EQ(Build({}, compiler.options()).ran, Words{"main.c"});
  EXPECT_EQ(Output(compiler.options()), "2");
}

TEST_P(EditTest, AHeaderThatAppearsDuringACompileMayGoAgain) {
  WriteValueApp(R"(#include "value.h")", R"(include-dirs = ["inc"])");
  const GatedCompiler compiler(project_);
  const auto build = project_.StartCabin({"build"}, compiler.options());
  compiler.WaitForCompiles(1);
  Define("src/value.h", 2);
  compiler.Open();
  ASSERT_THAT(build->Finish(), Succeeds());
  EXPECT_EQ(Output(compiler.options()), "2");
  project_.Remove("src/value.h");
  EXPECT_EQ(Output(compiler.options()), "1");
}

TEST_P(EditTest, AChangeThatOnlyTheCompilerSawIsNotCachedAsTheOldText) {
  const struct {
    const char* why;
    const char* before;
    const char* after;
  } kCases[] = {
      {"edited and put back", "echo '#define VALUE 9' > inc/value.h",
       "echo '#define VALUE 1' > inc/value.h"},
      {"directory swapped and put back", "mv inc kept; mv other inc",
       "mv inc other; mv kept inc"},
  };
  Define("other/value.h", 9);
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.why);
    const Path meddler = project_.outside.WriteScript(
        "cc",
        Cat("case \" $* \" in *' -c '*) ;; *) exec gcc \"$@\" ;; esac\n",
            "[ -e ../../meddle ] || exec gcc \"$@\"\n(cd ../..; rm meddle; ",
            c.before, ")\ngcc \"$@\"\ncd ../..; ", c.after));
    const RunOptions options = {.environment = {{"CC", meddler}}};
    project_.Write("meddle", "");
    Build({}, options);
    EXPECT_EQ(Output(options), "1");
    Rebuild(options);
    EXPECT_EQ(Output(options), "1");
  }
}

TEST_P(EditTest, WriteThenBuildWithNoPauseIsNeverStale) {
  project_.WritePackage("", "app",
                        "[target.app]\ntype = 'library'\nsources = ['a.c']");
  for (int round = 0; round < 1000; ++round) {
    const std::string marker = Cat("marker", round % 3);
    project_.Write("a.c", Cat("int ", marker, ";"));
    ASSERT_THAT(project_.Cabin({"build"}), Succeeds());
    ASSERT_TRUE(
        Contains(project_.Read("build/dev/packages/app/libapp.a"), marker))
        << "round " << round;
  }
}

TEST_P(EditTest, SavingByRenameIsNoticedEachTime) {
  for (int value = 2; value < 5; ++value) {
    Define("inc/.value.h.tmp", value);
    project_.Rename("inc/.value.h.tmp", "inc/value.h");
    EXPECT_EQ(Output(), Cat(value));
  }
}

TEST_P(EditTest, ADirectoryThatIsRenamedAndRenamedBackStaysTracked) {
  ASSERT_EQ(Output(), "1");
  project_.Rename("inc", "away");
  Define("away/value.h", 2);
  project_.Rename("away", "inc");
  EXPECT_EQ(Output(), "2");

  project_.Rename("inc", "away");
  Define("inc/value.h", 3);
  EXPECT_EQ(Output(), "3");
  project_.Remove("inc");
  project_.Rename("away", "inc");
  EXPECT_EQ(Output(), "2");
  Define("inc/value.h", 4);
  EXPECT_EQ(Output(), "4");
}

TEST_P(EditTest, SwitchingBranchesIsNoticedEachTime) {
  ASSERT_THAT(project_.Shell(R"(
git init -q -b one; git config user.name test; git config user.email test@example.org
git add .; git commit -qm one; git checkout -qb two
mkdir lib; git mv inc/value.h lib; echo '#define VALUE 2' > lib/value.h
sed -i 's/"inc"/"lib"/' cabin.toml; git commit -qam two)"),
              Succeeds());
  for (int round = 0; round < 6; ++round) {
    ASSERT_THAT(
        project_.Run({"git", "checkout", round % 2 == 0 ? "one" : "two"}),
        Succeeds());
    EXPECT_EQ(Build().ran.empty(), round >= 2);
    EXPECT_EQ(Output(), Cat(round % 2 + 1));
  }
}

TEST_P(EditTest, LinksAreFollowedAndRetargetingIsNoticed) {
  project_.Rename("inc", "first");
  project_.Symlink("first", "inc");
  project_.Rename("src/main.c", "main.c");
  project_.Symlink("../main.c", "src/main.c");
  ASSERT_EQ(Output(), "1");
  Define("first/value.h", 2);
  EXPECT_EQ(Output(), "2");
  Define("second/value.h", 3);
  project_.Symlink("second", "inc");
  EXPECT_EQ(Output(), "3");
  project_.Write("main.c",
                 ReplaceAll(project_.Read("main.c"), ", VALUE", ", -VALUE"));
  EXPECT_EQ(Output(), "-3");
}

TEST_P(EditTest, InputsOutsideTheRootOrInIgnoredDirectoriesAreNoticed) {
  project_.Write(".gitignore", ".hidden\nbuild\n");
  int value = 1;
  for (const Path& directory :
       {project_.outside.root() / "far", project_.root() / ".hidden",
        project_.root() / "build/generated"}) {
    WriteValueApp("#include <value.h>",
                  Cat("include-dirs = ['", directory, "']"));
    for (int edit = 0; edit < 2; ++edit) {
      Define(directory / "value.h", ++value);
      EXPECT_EQ(Output(), Cat(value)) << directory;
    }
  }
}

TEST_P(EditTest, AWriteThroughAHardLinkElsewhereIsNoticed) {
  ASSERT_EQ(Output(), "1");
  fs::create_hard_link(project_.root() / "inc/value.h",
                       project_.outside.root() / "twin");
  ASSERT_EQ(Output(), "1");
  Define(project_.outside.root() / "twin", 2);
  EXPECT_EQ(Output(), "2");
}

TEST_P(EditTest, TheWholeProjectCanBeReplaced) {
  ASSERT_EQ(Output(), "1");
  fs::remove_all(project_.root());
  WriteValueApp("#define VALUE 2");
  EXPECT_EQ(Output(), "2");
}

TEST_P(EditTest, ChangesDuringAQueueOverflowAreNoticed) {
  WriteValueApp("#include <value.h>", R"(include-dirs = ["new/deep", "inc"])");
  ASSERT_EQ(Output(), "1");
  const pid_t daemon = project_.DaemonStatus()["pid"];
  const int queue_size = *ParseInteger<int>(
      Trim(*ReadFile("/proc/sys/fs/inotify/max_queued_events")));
  project_.Write("noise", "");
  kill(daemon, SIGSTOP);
  WaitUntil("the daemon has paused", [&] {
    return Contains(*ReadFile(Cat("/proc/", daemon, "/stat")), ") T");
  });
  for (int events = 0; events <= 2 * queue_size; events += 4) {
    project_.Rename("noise", "more");
    project_.Rename("more", "noise");
  }
  Define("new/deep/value.h", 2);
  kill(daemon, SIGCONT);
  EXPECT_EQ(Output(), "2");
  const nlohmann::json watcher = project_.DaemonStatus()["watcher"];
  EXPECT_EQ(watcher["rescans"] > 0, watcher["enabled"]);
  Define("new/deep/value.h", 3);
  EXPECT_EQ(Output(), "3");
}

TEST_P(EditTest, FilesBeyondTheWatchLimitAreNoticed) {
  project_.environment["CABIN_WATCH_LIMIT"] = "5";
  ASSERT_EQ(Output(), "1");
  Define("inc/value.h", 2);
  EXPECT_EQ(Output(), "2");
  EXPECT_LE(project_.DaemonStatus()["watcher"]["watches"], 5);
}

// /proc, like NFS and FUSE, changes with no event.
TEST_P(EditTest, AFileSystemWithoutEventsIsNoticed) {
  Define("one.h", 1);
  Define("two.h", 2);
  const UniqueFd shown(open((project_.root() / "one.h").c_str(), O_RDONLY));
  const UniqueFd other(open((project_.root() / "two.h").c_str(), O_RDONLY));
  project_.Symlink(Cat("/proc/", getpid(), "/fd/", shown.get()), "inc/value.h");
  ASSERT_EQ(Output(), "1");
  dup2(other.get(), shown.get());
  EXPECT_EQ(Output(), "2");
}

TEST(WatcherCostTest, ANoOpBuildCallsNoStat) {
  const ScratchProject project;
  project.WriteApp("main.c", "#include <stdio.h>\nint main(void) {}");
  const auto stat_calls_after_build = [&] {
    Build(project);
    WaitForWatches(project);
    return project.DaemonStatus()["watcher"]["stat_calls"].get<int>();
  };
  stat_calls_after_build();
  // Something else on the machine may touch a directory on the way.
  WaitUntil("a build calls no stat", [&] {
    const int before = stat_calls_after_build();
    return stat_calls_after_build() == before;
  });
  EXPECT_GT(project.DaemonStatus()["watcher"]["watches"], 20);
}

}  // namespace
}  // namespace cabin::test
