#include "server/runtime/files/file_io.h"

#include <sys/stat.h>
#include <unistd.h>

#include "common/diagnostic.h"
#include "common/full_disk.h"
#include "gmock/gmock.h"
#include "tests/support/scratch_directory.h"

namespace cabin {
namespace {

TEST(UserFileTest, IsWrittenThroughLinksAndKeepsItsModeAndOwner) {
  const test::ScratchDirectory scratch;
  const Path link = scratch.root() / "link";
  const Path real = scratch.root() / "shared/real";
  scratch.Symlink("next", "link");
  scratch.Symlink("shared/real", "next");
  ASSERT_TRUE(WriteUserFile(link, "first", 022).ok());
  EXPECT_EQ(scratch.Read(real), "first");

  const uid_t owner = geteuid() == 0 ? 54321 : geteuid();
  ASSERT_EQ(chown(real.c_str(), owner, -1), 0);
  ASSERT_EQ(chmod(real.c_str(), 0640), 0);
  EXPECT_TRUE(WriteUserFile(link, "second", 022).ok());
  EXPECT_TRUE(ReplaceUserFile(link, "third").ok());
  EXPECT_EQ(scratch.Read(real), "third");
  struct stat status;
  ASSERT_EQ(stat(real.c_str(), &status), 0);
  EXPECT_EQ(status.st_uid, owner);
  EXPECT_EQ(status.st_mode & 0777, 0640U);

  scratch.Symlink("link", "next");
  EXPECT_EQ(ErrorNumberOf(WriteUserFile(link, "", 022)), ELOOP);
}

TEST(FullDiskErrorTest, IsKnownByItsNumberAndNotItsWords) {
  EXPECT_TRUE(IsFullDisk(FileError("write", "a", ENOSPC)));
  EXPECT_TRUE(IsFullDisk(Prefixed("b: ", FileError("write", "a", EDQUOT))));
  EXPECT_FALSE(IsFullDisk(FileError("read", "No space left on device", EIO)));
  EXPECT_FALSE(IsFullDisk(absl::OkStatus()));
}

TEST(FileIoTest, PiecesAreWrittenWholeOrNotAtAll) {
  const test::ScratchDirectory scratch;
  absl::Status ending;
  const auto contents = [&](PieceConsumer consume) {
    CABIN_RETURN_IF_ERROR(consume("one "));
    CABIN_RETURN_IF_ERROR(ending);
    return consume("two");
  };
  const auto write = [&] {
    return WriteUserFile(scratch.root() / "a/b", contents, 022);
  };
  ASSERT_TRUE(write().ok());
  EXPECT_EQ(scratch.Read("a/b"), "one two");
  scratch.Write("a/b", "old");
  ending = absl::CancelledError();
  EXPECT_TRUE(absl::IsCancelled(write()));
  EXPECT_EQ(scratch.Read("a/b"), "old");
  ending = absl::OkStatus();
  ASSERT_TRUE(write().ok());
  EXPECT_EQ(scratch.Read("a/b"), "one two");
}

}  // namespace
}  // namespace cabin
