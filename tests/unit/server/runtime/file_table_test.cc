#include "common/strings.h"
#include "gmock/gmock.h"
#include "server/runtime/db/database.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/inotify.h"
#include "tests/support/scratch_world.h"

namespace cabin {
namespace {

void Settle(FileTable& files) {
  while (files.Settle()) std::this_thread::yield();
}

TEST(Sha256Test, MatchesThePublishedVector) {
  EXPECT_EQ(Digest::Of("abc").Hex(),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_NE(Hasher().Add("ab").Add("c").Finish(),
            Hasher().Add("a").Add("bc").Finish());
}

TEST(WatcherTest, AnUnchangedTreeCostsNoStat) {
  test::ScratchWorld world({.enabled = true});
  View view = world.NewView();
  for (int i = 0; i < 50; ++i) world.Write(Cat("d/", i), "x");
  for (int i = 0; i < 50; ++i) view.Content(world.root() / Cat("d/", i));
  const Shared<Trace> trace = view.TakeTrace();
  Settle(world.files);
  ASSERT_TRUE(world.NewView().IsCurrent(*trace));

  const size_t before = world.files.counts().stat_calls;
  EXPECT_TRUE(world.NewView().IsCurrent(*trace));
  EXPECT_EQ(world.files.counts().stat_calls, before);
}

TEST(WatcherTest, OverflowRescansAndWatchesAgain) {
  test::ScratchWorld world({.enabled = true});
  const auto content = [&](const char* path) {
    const Digest digest = world.NewView().Content(world.root() / path);
    Settle(world.files);
    return digest;
  };
  world.Write("old", "1");
  world.Write("noise", "");
  ASSERT_EQ(content("old"), Digest::Of("1"));
  ASSERT_EQ(content("new/a"), Digest());

  const int queue_size = *ParseInteger<int>(
      Trim(*ReadFile("/proc/sys/fs/inotify/max_queued_events")));
  for (int events = 0; events <= queue_size; events += 4) {
    world.Rename("noise", "more");
    world.Rename("more", "noise");
  }
  world.Write("old", "2");
  world.Write("new/a", "3");
  EXPECT_EQ(content("old"), Digest::Of("2"));
  EXPECT_EQ(content("new/a"), Digest::Of("3"));
  EXPECT_GE(world.files.counts().overflows, 1U);

  world.Write("new/a", "4");
  EXPECT_EQ(content("new/a"), Digest::Of("4"));
  const Observed<Digest> seen =
      world.files.Content(world.files.Find(Cat(world.root(), "/new/a")));
  EXPECT_EQ(world.files.Check({seen.use}), Freshness::kWatched);
}

TEST(WatcherTest, AFileSystemWithoutEventsIsCheckedByStat) {
  ASSERT_FALSE(Inotify::ReportsAllChanges("/proc"));
  FileTable files(nullptr, {.enabled = true});
  const Observed<FileShape> seen = files.Shape(files.Find("/proc/version"));
  Settle(files);
  files.Sync();
  EXPECT_EQ(files.Check({seen.use}), Freshness::kChecked);
}

TEST(FileTableTest, SummariesSurviveARestartUntilTheFileChanges) {
  static int summaries = 0;
  const Summarizer length = {1, [](std::string_view bytes) {
                               ++summaries;
                               return Cat(bytes.size());
                             }};
  const Summarizer initial = {2, [](std::string_view bytes) {
                                ++summaries;
                                return Cat(bytes.front());
                              }};
  const test::ScratchDirectory scratch;
  const auto after_restart = [&] {
    Database database(scratch.root() / "db");
    FileTable files(&database, {.enabled = false});
    const auto summary =
        files.Summary(files.Find(Cat(scratch.root(), "/a")), length);
    EXPECT_EQ(files.Summary(files.Find(Cat(scratch.root(), "/a")), initial)
                  .value.text,
              "a");
    files.StoreDigests();
    return summary.value.text;
  };
  scratch.Write("a", "abc");
  EXPECT_EQ(after_restart(), "3");
  EXPECT_EQ(after_restart(), "3");
  EXPECT_EQ(summaries, 2);  // One in each format.
  scratch.Write("a", "abcd");
  EXPECT_EQ(after_restart(), "4");
}

TEST(FileTableTest, AnEditThatIsUndoneStillCountsAsAChangeSinceAMoment) {
  test::ScratchWorld world;
  const auto unchanged_since = [&](const FileTable::Moment& moment) {
    View view = world.NewView();
    view.Content(world.root() / "a");
    return view.TakeTrace()->UnchangedSince(world.files, moment);
  };
  world.Write("a", "1");
  world.NewView().Content(world.root() / "a");
  const FileTable::Moment moment = world.files.Now();
  EXPECT_TRUE(unchanged_since(moment));
  world.Write("b", "1");
  world.Write("a", "2");
  world.Rename("b", "a");
  EXPECT_FALSE(unchanged_since(moment));
}

}  // namespace
}  // namespace cabin
