// Kills the daemon or the client in the middle of commands that write. The seed
// fixes the choices; where a kill lands also depends on the machine.
#include <csignal>
#include <random>
#include <thread>

#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;
using Files = std::map<std::string, std::string>;

constexpr int kRoundsEach = 34;
constexpr int kSources = 4;

class CrashTest : public ::testing::Test {
 protected:
  CrashTest() {
    for (const char* name : {"money", "tax"}) project_.Publish(name, "1.0.0");
    project_.Publish("shop", "1.0.0", {{"money", "1"}, {"tax", "1"}});
    project_.Require({{"shop", "1"}});
    project_.environment["CABIN_CACHE_DIR"] =
        project_.outside.root() / "sources";
  }

  struct Round {
    Words command;
    // Gives the command something to do.
    std::function<void(int round)> prepare;
    // What users keep: each must be wholly old or wholly new.
    std::function<Files()> kept = [] { return Files(); };
    // After the command has been run again.
    std::function<void(int round)> check;
    // What running it again may say, if the first run got far enough.
    std::string already_done;
  };

  void Crash(const Round& round) {
    Clock::duration length{};
    int interrupted = 0;
    for (int number = 0; number <= kRoundsEach && !HasFailure(); ++number) {
      SCOPED_TRACE(number);
      project_.StartDaemon();
      round.prepare(number);
      const Files before = round.kept();
      if (number > 0) interrupted += KillDuring(round.command, length) ? 1 : 0;
      const Files left = round.kept();

      const Clock::time_point start = Clock::now();
      const CommandResult again = project_.Cabin(round.command);
      if (number == 0) length = Clock::now() - start;
      if (round.already_done.empty() ||
          !Contains(again.err, round.already_done)) {
        ASSERT_THAT(again, Succeeds());
      }
      ExpectOldOrNew(before, left, round.kept());
      round.check(number);
    }
    EXPECT_GT(interrupted, 0);
    RecordProperty("interrupted", interrupted);
  }

  // Whether the command was still running.
  bool KillDuring(const Words& command, Clock::duration length) {
    const pid_t daemon = project_.DaemonStatus()["pid"];
    const auto client = project_.StartCabin(command);
    // Mostly early, since a first run is the slowest.
    const double share = std::uniform_real_distribution(0.0, 1.0)(random_);
    std::this_thread::sleep_for(length * share * share);
    const bool was_running = IsRunning(client->pid());
    if (random_() % 2 == 0) {
      kill(daemon, SIGKILL);
      WaitUntil("the daemon is gone", [&] { return !IsRunning(daemon); });
    } else {
      client->Signal(SIGKILL);
    }
    client->Finish();
    return was_running;
  }

  static void ExpectOldOrNew(Files before, Files left, Files after) {
    Files names = before;
    names.insert(left.begin(), left.end());
    for (const auto& [name, unused] : names) {
      EXPECT_THAT(left[name], ::testing::AnyOf(before[name], after[name]))
          << name;
    }
  }

  // Below `directory`, but for the daemon's temporary and lock files.
  Files FilesIn(const Path& directory) const {
    Files files;
    std::error_code absent;
    for (const auto& entry :
         fs::recursive_directory_iterator(directory, absent)) {
      if (entry.is_regular_file() &&
          !Contains(entry.path().native(), "/.cabin")) {
        files[entry.path()] = project_.Read(entry.path());
      }
    }
    return files;
  }

  Files ManifestAndLock() const {
    return {{"manifest", project_.Read("cabin.toml")},
            {"lock",
             project_.Exists("cabin.lock") ? project_.Read("cabin.lock") : ""}};
  }

  void ExpectShopRuns(const Words& flags = {}) const {
    Words command = {"run"};
    command.insert(command.end(), flags.begin(), flags.end());
    EXPECT_THAT(project_.Cabin(command),
                Prints("shop-1.0.0 money-1.0.0 tax-1.0.0\n"));
  }

  // A program that prints `value` times the number of its sources.
  void WriteSum(int value) const {
    std::string sum;
    std::string declarations;
    for (int i = 0; i < kSources; ++i) {
      project_.Write(Cat("src/", i, ".c"),
                     Cat("#include \"value.h\"\nint v", i, " = VALUE;\n"));
      Append(declarations, "extern int v", i, ";\n");
      Append(sum, " + v", i);
    }
    project_.Write("src/value.h", Cat("#define VALUE ", value, '\n'));
    project_.WriteApp(
        "src/main.c",
        Cat(declarations,
            "int printf(const char*, ...);\nint main(void) { printf(\"=%d\",",
            sum, "); }\n"));
    project_.WritePackage(
        "", "app", "[target.app]\ntype = 'executable'\nsources = ['src/*.c']");
  }

  RegistryProject project_;
  std::mt19937 random_{20261220};
};

TEST_F(CrashTest, Build) {
  // Values recur, so some rounds compile and some restore.
  const auto value = [](int round) {
    return round % 3 == 2 ? round - 2 : round;
  };
  Crash({.command = {"build"},
         .prepare = [&](int round) { WriteSum(value(round)); },
         .check =
             [&](int round) {
               EXPECT_THAT(project_.Run({"build/dev/packages/app/app"}),
                           Prints(Cat('=', value(round) * kSources)));
             }});
}

TEST_F(CrashTest, CacheCollection) {
  WriteSum(1);
  const auto rebuild = [&](int) {
    fs::remove_all(project_.root() / "build");
    EXPECT_THAT(project_.Cabin({"run"}), Prints(Cat('=', kSources)));
  };
  rebuild(0);
  Crash({.command = {"cache", "gc", "--max-size", "24K"},
         .prepare = [](int) {},
         .check = rebuild});
}

TEST_F(CrashTest, Fetch) {
  Crash({.command = {"fetch"},
         .prepare =
             [&](int) {
               fs::remove_all(project_.root() / "cabin.lock");
               fs::remove_all(project_.outside.root() / "sources");
             },
         .kept = [&] { return ManifestAndLock(); },
         .check = [&](int) { ExpectShopRuns({"--frozen"}); }});
}

TEST_F(CrashTest, Vendor) {
  Crash({.command = {"vendor"},
         .prepare = [&](int) { fs::remove_all(project_.root() / "vendor"); },
         .kept = [&] { return FilesIn(project_.root() / "vendor"); },
         .check =
             [&](int) {
               fs::remove_all(project_.outside.root() / "sources");
               ExpectShopRuns({"--offline", "--index-path", "vendor"});
             }});
}

TEST_F(CrashTest, Add) {
  project_.Publish("extra", "1.0.0");
  Crash({.command = {"add", "extra"},
         .prepare =
             [&](int) {
               project_.Require({{"shop", "1"}});
               fs::remove_all(project_.root() / "cabin.lock");
               Successful(project_.Cabin({"lock"}));
             },
         .kept = [&] { return ManifestAndLock(); },
         .check =
             [&](int) {
               ExpectShopRuns();
               EXPECT_THAT(project_.Locked(),
                           ::testing::StartsWith("extra 1.0.0, "));
             }});
}

TEST_F(CrashTest, Publish) {
  const auto version = [](int round) { return Cat("1.", round, ".0"); };
  Crash({.command = {"publish", "--manifest-path",
                     project_.outside.root() / "mine/cabin.toml",
                     "--registry-dir", project_.registry()},
         .prepare =
             [&](int round) {
               for (const auto& [name, text] :
                    RegistryProject::Library("mine", version(round))) {
                 project_.outside.Write(Path("mine") / name, text);
               }
             },
         .kept = [&] { return FilesIn(project_.registry()); },
         .check =
             [&](int round) {
               project_.Require({{"mine", "=" + version(round)}});
               EXPECT_THAT(project_.Cabin({"run"}),
                           Prints(Cat("mine-", version(round), '\n')));
             },
         .already_done = "already exists"});
}

}  // namespace
}  // namespace cabin::test
