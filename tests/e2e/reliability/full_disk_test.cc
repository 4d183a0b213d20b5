// Runs commands that write on disks which fill at a seeded random point.
#include <iostream>
#include <map>
#include <random>

#include "server/runtime/files/file_io.h"
#include "tests/e2e/reliability/scenarios.h"
#include "tests/e2e/reliability/small_disk.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using Resource = SmallDisk::Resource;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

// A project with each place on a disk of its own.
class CrampedProject : public ShopProject {
 public:
  CrampedProject() {
    environment["TMPDIR"] = outside.root() / "tmp";
    disks.try_emplace(Place::kProject, root());
    disks.try_emplace(Place::kBuild, root() / "build");
    disks.try_emplace(Place::kRegistry, registry());
    disks.try_emplace(Place::kSources, source_cache().parent_path());
    disks.try_emplace(Place::kState, state());
    disks.try_emplace(Place::kTemporary, environment["TMPDIR"]);
  }

  // One of `places`, or all of them.
  void Fill(const std::vector<Place>& places, std::mt19937& random) const {
    const size_t chosen = random() % (places.size() + 1);
    for (size_t i = 0; i < places.size(); ++i) {
      if (chosen != i && chosen != places.size()) continue;
      // Mostly little, since some commands need only a page or two.
      const uint64_t most = uint64_t{1} << random() % 7;
      const uint64_t count = random() % most;
      disks.at(places[i]).Leave(
          count, random() % 3 == 0 ? Resource::kInodes : Resource::kPages);
    }
  }

  void MakeRoom() const {
    for (const auto& [place, disk] : disks) disk.MakeRoom();
  }

  Words Litter() const {
    Words litter;
    for (const auto& [place, disk] : disks) {
      for (const Path& path : PathsBelow(disk.directory())) {
        if (path.filename() == SmallDisk::kBallast) continue;
        if (place == Place::kTemporary ||
            Contains(path.native(), AtomicFile::kTemporaryPrefix) ||
            path.filename() == ".cabin-registry.lock") {
          litter.push_back(path);
        }
      }
    }
    return litter;
  }

  std::map<Place, SmallDisk> disks;
};

void ExpectBlamesTheDisk(const CommandResult& result) {
  EXPECT_EQ(result.code, 1) << result;
  EXPECT_THAT(result.err, ContainsRegex("error\\[cabin::[a-z_]+::[a-z_]+\\]"));
  EXPECT_THAT(result.err, Not(HasSubstr("cabin::internal")));
  EXPECT_THAT(result.out + result.err, HasSubstr("No space left on device"));
  EXPECT_THAT(result.err, HasSubstr("help: free some disk space")) << result;
}

// Without the second names of programs, which differ from run to run.
std::vector<Path> OutputsOf(const Path& root) {
  std::vector<Path> paths = PathsBelow(root / "build");
  std::erase_if(paths, [](const Path& path) {
    return Contains(path.native(), "/.cabin-run/");
  });
  return paths;
}

class FullDiskTest : public ScenarioTest {
 protected:
  // Whether the command failed.
  bool RunRound(const CrampedProject& project, const Scenario& scenario,
                int round) {
    const pid_t daemon = project.Daemon();
    scenario.prepare(round);
    const Files before = scenario.kept();
    // Now and then the daemon itself has to start on the full disk.
    const bool restarts = round % 6 == 0;
    if (restarts) project.StopDaemon();
    project.Fill(scenario.places, random_);
    const CommandResult result = project.Cabin(scenario.command);
    project.MakeRoom();

    if (result.code == 0) {
      scenario.check(round);
    } else {
      ExpectBlamesTheDisk(result);
      ExpectRecovery(project, scenario, round, before);
    }
    EXPECT_THAT(project.Litter(), IsEmpty());
    EXPECT_TRUE(restarts || IsRunning(daemon));
    return result.code != 0;
  }

  std::mt19937 random_{Seed()};
};

TEST_P(FullDiskTest, SucceedsOrSaysSoAndTheSameDaemonRecovers) {
  InPrivateNamespace([&] {
    const CrampedProject project;
    const Scenario scenario = GetParam().set_up(project);
    scenario.prepare(0);
    ExpectRecovery(project, scenario, 0, scenario.kept());
    const std::vector<Path> outputs = OutputsOf(project.root());
    int failed = 0;
    for (int round = 1; round <= kRounds && !HasFailure(); ++round) {
      SCOPED_TRACE(round);
      const bool fails = RunRound(project, scenario, round);
      EXPECT_EQ(OutputsOf(project.root()), outputs);
      failed += fails ? 1 : 0;
      // Silence would pass for a hang.
      std::cout << (fails ? 'x' : '.') << std::flush;
    }
    EXPECT_EQ(failed > 0, scenario.needs_space);
    std::cout << ' ' << failed << " of " << kRounds << " ran out of space\n";
  });
}

INSTANTIATE_TEST_SUITE_P(Commands, FullDiskTest,
                         ::testing::ValuesIn(AllScenarios()),
                         ::testing::PrintToStringParamName());

TEST(FullBuildDiskTest, ALinkThatIsShortOfAnInodeBlamesTheDisk) {
  InPrivateNamespace([] {
    const CrampedProject project;
    project.WriteApp("main.c", "int main(void) { return 0; }");
    Build(project);
    project.Remove("build/dev/packages/app/app");
    project.disks.at(Place::kBuild).Leave(1, Resource::kInodes);
    ExpectBlamesTheDisk(project.Cabin({"build", "--no-cache"}));
  });
}

TEST(FullStateDiskTest, CollectingTheCacheMakesRoom) {
  InPrivateNamespace([] {
    const CrampedProject project;
    project.WriteApp("main.c", "char big[500000] = {1};\nint main(void) {}");
    Build(project);
    WaitForWatches(project);
    project.disks.at(Place::kState).Leave(0, Resource::kPages);
    ASSERT_THAT(project.Cabin({"cache", "gc", "--max-size", "1K"}), Succeeds());
    EXPECT_THAT(PathsBelow(project.state() / "v1/blobs"), IsEmpty());
    EXPECT_EQ(project.DaemonStatus()["cache"]["entries"], 0);
  });
}

TEST(FullStateDiskTest, TheDaemonKeepsItsStateOnceThereIsRoom) {
  InPrivateNamespace([] {
    const CrampedProject project;
    project.disks.at(Place::kState).Leave(0, Resource::kPages);
    EXPECT_THAT(project.Cabin({"run"}), Prints(ShopProject::kShop));
    project.MakeRoom();
    project.Require({{"tax", "1"}});
    EXPECT_EQ(Build(project).ran, (Words{"app", "main.c"}));
    project.StopDaemon();
    EXPECT_EQ(Build(project), BuildWork());
  });
}

}  // namespace
}  // namespace cabin::test
