#include "server/packages/archive/extract.h"

#include "gmock/gmock.h"
#include "tests/support/archives.h"
#include "tests/support/scratch_world.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

constexpr char kExtractError[] = "cabin::artifact::error";

class ExtractTest : public ::testing::Test {
 protected:
  absl::Status Extract(std::string_view bytes,
                       const ExtractOptions& options = {}) {
    world_.Write("archive", bytes);
    CABIN_ASSIGN_OR_RETURN(
        unpacked_, ExtractArchive(world_.request, world_.root() / "archive",
                                  world_.root() / "out", options));
    return absl::OkStatus();
  }

  ScratchWorld world_;
  Unpacked unpacked_;
};

TEST_F(ExtractTest, ReadsLongAndNonAsciiNamesInEveryFormat) {
  const std::string name =
      Cat("top/", std::string(120, 'd'), "/grüße-cafe\xCC\x81.h");
  const ArchiveFiles files = {{name, "text"}};
  const std::pair<std::string, ArchiveFormat> kCases[] = {
      {TarGz(files), ArchiveFormat::kTarGz},
      {ArchiveMadeBy("tar czf out --format=pax --pax-option=comment=x -C in .",
                     files),
       ArchiveFormat::kTarGz},
      {Zip(files), ArchiveFormat::kZip}};
  for (const auto& [bytes, format] : kCases) {
    ASSERT_THAT(Extract(bytes, {.format = format}), IsOk());
    EXPECT_EQ(world_.Read("out/" + name), "text");
    world_.Remove("out");
  }
}

TEST_F(ExtractTest, ASparseFileKeepsEveryHole) {
  const std::string hole(200'000, '\0');
  for (const char* format : {"gnu", "pax"}) {
    SCOPED_TRACE(format);
    ASSERT_THAT(Extract(ArchiveMadeBy(
                    Cat("cd in; truncate -s 200000 a b; printf x >> b; "
                        "truncate -s 400001 b; tar cSzf ../out a b --format=",
                        format),
                    {{"a", ""}})),
                IsOk());
    EXPECT_TRUE(world_.Read("out/a") == hole);
    EXPECT_TRUE(world_.Read("out/b") == Cat(hole, 'x', hole));
    world_.Remove("out");
  }
}

TEST_F(ExtractTest, OfAModeOnlyTheExecutableBitIsKept) {
  world_.request.umask = 027;
  ASSERT_THAT(
      Extract(ArchiveMadeBy("chmod 4777 in/bin/tool; tar czf out -C in .",
                            {{"bin/tool", ""}, {"text", ""}})),
      IsOk());
  const auto mode = [&](const char* path) {
    return static_cast<int>(
        std::filesystem::status(world_.root() / path).permissions());
  };
  EXPECT_EQ(mode("out/bin"), 0750);
  EXPECT_EQ(mode("out/bin/tool"), 0550);
  EXPECT_EQ(mode("out/text"), 0440);
}

TEST_F(ExtractTest, RefusesWhatCouldReachOutsideAndLeavesNothing) {
  const auto renamed = [](const std::string& name) {
    return Cat("tar czPf out -C in --transform 's|^b$|", name, "|' a b");
  };
  const std::pair<std::string, const char*> kCases[] = {
      {renamed("../escaped"), "unsafe archive entry"},
      {renamed("x/../../escaped"), "unsafe archive entry"},
      {renamed(world_.root() / "escaped"), "unsafe archive entry"},
      {"ln -s .. in/c; tar czf out -C in a c", "a symbolic link"},
      {"ln in/a in/c; tar czf out -C in a c", "a hard link"},
      {"mkfifo in/c; tar czf out -C in a c", "unsupported archive entry"},
      {"tar czf out -C / dev/null", "a device"},
      {"echo text > out", "could not read the archive"},
      {"seq 99999 > in/b; tar cz -C in a b | head -c 90000 > out",
       "could not read the archive"},
  };
  for (const auto& [script, phrase] : kCases) {
    SCOPED_TRACE(script);
    EXPECT_THAT(Extract(ArchiveMadeBy(script, {{"a", "1"}, {"b", "2"}})),
                IsError(kExtractError, phrase));
    EXPECT_FALSE(world_.Exists("out"));
    EXPECT_FALSE(world_.Exists("escaped"));
  }
}

TEST_F(ExtractTest, StopsAtEachLimit) {
  const std::string bytes =
      ArchiveMadeBy("tar czf out -C in a b", {{"a", "1234"}, {"b", "5678"}});
  for (const ExtractLimits& limits :
       {ExtractLimits{.entry_bytes = 3}, ExtractLimits{.total_bytes = 7},
        ExtractLimits{.entries = 1}}) {
    EXPECT_THAT(Extract(bytes, {.limits = limits}),
                IsError(kExtractError, "potential decompression bomb"));
  }
  EXPECT_THAT(Extract(ArchiveMadeBy("truncate -s 1G in/a; tar cSzf out -C in a",
                                    {{"a", ""}})),
              IsError(kExtractError, "potential decompression bomb"));
  EXPECT_THAT(Extract(bytes, {.limits = {4, 8, 2}}), IsOk());
}

TEST_F(ExtractTest, StripsAPrefixAndCanSkipSymlinks) {
  const std::string bytes = ArchiveMadeBy(
      "ln -s a in/top/link; tar czf out -C in top", {{"top/a", "1"}});
  ExtractOptions options{.strip_prefix = "to",
                         .links = ExtractOptions::Links::kSkip};
  EXPECT_THAT(
      Extract(bytes, options),
      IsError(kExtractError, "does not contain the declared strip_prefix"));
  options.strip_prefix = "top";
  ASSERT_THAT(Extract(bytes, options), IsOk());
  EXPECT_EQ(world_.Read("out/a"), "1");
  EXPECT_FALSE(world_.Exists("out/link"));
}

TEST_F(ExtractTest, TakesWhatReleaseArchivesHold) {
  ASSERT_THAT(
      Extract(ArchiveMadeBy(
                  "cd in; ln top/a top/hard; ln -s a top/soft; "
                  "tar czf ../out ._top __MACOSX top",
                  {{"top/a", "1"}, {"._top", ""}, {"__MACOSX/top/._a", ""}}),
              {.strip_prefix = "top", .links = ExtractOptions::Links::kKeep}),
      IsOk());
  for (const char* name : {"out/a", "out/hard", "out/soft"}) {
    EXPECT_EQ(world_.Read(name), "1") << name;
  }
}

TEST_F(ExtractTest, KeepsOnlyTheLinksThatStayInside) {
  ASSERT_THAT(
      Extract(ArchiveMadeBy(
                  "cd in; ln -s .. d/top; ln -s absent dangling; "
                  "ln -s $PWD/d/a absolute; ln -s ../out/d/a back; "
                  "ln -s loop loop; ln -s d/top/.. through; tar czf ../out .",
                  {{"d/a", "1"}}),
              {.links = ExtractOptions::Links::kKeep}),
      IsOk());
  EXPECT_EQ(world_.Read("out/d/top/d/a"), "1");
  EXPECT_THAT(world_.NewView().List(world_.root() / "out"),
              testing::ElementsAre("d", "dangling"));
  using testing::HasSubstr;
  EXPECT_THAT(
      unpacked_.omissions,
      testing::ElementsAre(HasSubstr("`absolute`"), HasSubstr("`back`"),
                           HasSubstr("`loop`"), HasSubstr("`through`")));
}

TEST_F(ExtractTest, NothingIsWrittenThroughALink) {
  EXPECT_THAT(Extract(ArchiveMadeBy("ln -s .. in/c; tar czf out -C in "
                                    "--transform 's|^b$|c/escaped|' c b",
                                    {{"b", "1"}}),
                      {.links = ExtractOptions::Links::kKeep}),
              IsError(kExtractError, "both a link and"));
  EXPECT_FALSE(world_.Exists("escaped"));
}

}  // namespace
}  // namespace cabin::test
