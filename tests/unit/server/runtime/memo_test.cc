#include <fcntl.h>
#include <sys/mman.h>

#include <array>
#include <random>

#include "common/strings.h"
#include "gmock/gmock.h"
#include "server/runtime/files/file_io.h"
#include "tests/support/scratch_world.h"

namespace cabin {
namespace {

namespace fs = std::filesystem;

class MemoTest : public ::testing::TestWithParam<WatchOptions> {
 protected:
  // The file's text through the memo, with the watcher given time to attach.
  std::string Text(const Path& relative) {
    const Path path = world_.root() / relative;
    View view = world_.NewView();
    const auto text =
        view.Memoize<std::string>(path.native(), [&](View& inner) {
          ++computations_;
          return absl::StatusOr<std::string>(
              inner.Read(path).value_or("absent"));
        });
    Settle();
    return **text;
  }

  void Settle() {
    while (world_.files.Settle()) std::this_thread::yield();
  }

  test::ScratchWorld world_{GetParam()};
  int computations_ = 0;
};

std::string NameOf(const ::testing::TestParamInfo<WatchOptions>& info) {
  return info.param.limit ? "AtItsLimit" : info.param.enabled ? "On" : "Off";
}

INSTANTIATE_TEST_SUITE_P(Watcher, MemoTest,
                         ::testing::Values(WatchOptions{},
                                           WatchOptions{.enabled = false},
                                           WatchOptions{.limit = 4}),
                         NameOf);

TEST_P(MemoTest, AChangeInvalidatesOnlyItsReaders) {
  world_.Write("a", "1");
  world_.Write("b", "2");
  ASSERT_EQ(Text("a") + Text("b"), "12");
  world_.Write("a", "3");
  world_.Write("b", "2");
  EXPECT_EQ(Text("a") + Text("b"), "32");
  EXPECT_EQ(computations_, 3);
}

TEST_P(MemoTest, AnAbsentPathIsADependency) {
  EXPECT_EQ(Text("x/y/z"), "absent");
  world_.Write("x/y/z", "here");
  EXPECT_EQ(Text("x/y/z"), "here");
}

TEST_P(MemoTest, WriteThenReadWithNoPauseIsNeverStale) {
  for (int i = 1000; i < 2000; ++i) {
    world_.Write("a", Cat(i));
    View view = world_.NewView();
    ASSERT_EQ(view.Content(world_.root() / "a"), Digest::Of(Cat(i)));
    if (i % 100 == 0) Settle();
  }
}

TEST_P(MemoTest, WriteThroughAHardLinkMadeLaterIsNoticed) {
  world_.Write("in/a", "1");
  ASSERT_EQ(Text("in/a"), "1");
  fs::create_hard_link(world_.root() / "in/a", world_.root() / "twin");
  ASSERT_EQ(Text("in/a"), "1");
  world_.Write("twin", "2");
  EXPECT_EQ(Text("in/a"), "2");
}

TEST_P(MemoTest, WriteThroughAMemoryMapIsNoticed) {
  world_.Write("a", "1");
  ASSERT_EQ(Text("a"), "1");
  {
    const UniqueFd file(open((world_.root() / "a").c_str(), O_RDWR));
    void* bytes = mmap(nullptr, 1, PROT_WRITE, MAP_SHARED, file.get(), 0);
    *static_cast<char*>(bytes) = '2';
    munmap(bytes, 1);
  }
  EXPECT_EQ(Text("a"), "2");
}

TEST_P(MemoTest, DotDotFollowsTheLinkAsTheKernelDoes) {
  world_.Write("deep/inner/keep", "");
  world_.Write("deep/a", "deep");
  world_.Write("a", "top");
  world_.Symlink("deep/inner", "link");
  EXPECT_EQ(Text("link/../a"), "deep");
  world_.Symlink("deep", "link");
  EXPECT_EQ(Text("link/../a"), "top");
  world_.Symlink("link", "link");
  EXPECT_EQ(Text("link/../a"), "absent");
}

TEST_P(MemoTest, AgreesWithTheFileSystemUnderRandomChanges) {
  std::mt19937 random(7);
  const auto any_path = [&] {
    Path path;
    for (size_t depth = random() % 3 + 1; depth > 0; --depth) {
      path /= std::array{"a", "b"}[random() % 2];
    }
    return path;
  };
  for (int round = 0; round < 1500; ++round) {
    std::error_code refused;
    const Path path = world_.root() / any_path();
    const Path other = world_.root() / any_path();
    switch (random() % 7) {
      case 0:
        fs::create_directories(path, refused);
        break;
      case 1:
        fs::remove_all(path, refused);
        break;
      case 2:
        fs::rename(path, other, refused);
        break;
      case 3:
        fs::create_symlink(any_path(), path, refused);
        break;
      case 4:
        WriteFileAtomically(path, Cat(round), 0644).IgnoreError();
        break;
      default:
        if (fs::is_regular_file(path, refused)) world_.Write(path, Cat(round));
    }
    if (random() % 3 == 0) continue;
    const Path probed = any_path();
    ASSERT_EQ(Text(probed), ReadFile(world_.root() / probed).value_or("absent"))
        << "round " << round;
    View view = world_.NewView();
    ASSERT_EQ(view.Probe(view.Find(world_.root().native()), probed.native())
                  .has_value(),
              fs::exists(world_.root() / probed, refused))
        << "round " << round;
  }
}

TEST_P(MemoTest, ClientsWithDifferentVariablesKeepTheirOwnValues) {
  const auto compiler = [&](const char* value) {
    world_.request.environment["CC"] = value;
    View view = world_.NewView();
    const auto outer = view.Memoize<int>("outer", [&](View& inner) {
      ++computations_;
      return absl::StatusOr<int>(**inner.Memoize<int>("inner", [](View& leaf) {
        leaf.Report({.message = "said once"});
        return absl::StatusOr<int>(leaf.Variable("CC")->size());
      }));
    });
    EXPECT_EQ(view.reports().size(), 1U);
    return **outer;
  };
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(compiler("gcc"), 3);
    EXPECT_EQ(compiler("clang"), 5);
  }
  EXPECT_EQ(computations_, 2);
}

TEST_P(MemoTest, SweepDropsOnlyUnusedValues) {
  Text("a");
  Text("b");
  world_.memo.Sweep();
  Text("a");
  world_.memo.Sweep();
  EXPECT_EQ(world_.memo.counts().values, 1U);
}

}  // namespace
}  // namespace cabin
