// The example project, whose registry, lockfile and transcript were written by
// Cabin 0.17.
#include <set>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using nlohmann::json;

// The path to every key, with all items of an array taken together.
void AddKeyPaths(const json& value, const std::string& path,
                 std::set<std::string>& paths) {
  paths.insert(path);
  if (!value.is_structured()) return;
  for (const auto& item : value.items()) {
    AddKeyPaths(item.value(),
                value.is_array() ? path + "[]" : Cat(path, '.', item.key()),
                paths);
  }
}

std::set<std::string> KeyPaths(const std::string& document) {
  std::set<std::string> paths;
  AddKeyPaths(json::parse(document), "", paths);
  return paths;
}

class SampleTest : public testing::Test, protected ScratchProject {
 protected:
  SampleTest() {
    std::filesystem::copy(SourceDirectory() / "docs/examples/registry", root(),
                          std::filesystem::copy_options::recursive);
  }

  CommandResult InShop(std::string_view command) const {
    return Shell(Cat("cabin ", command), {"shop"});
  }

  // What Cabin 0.17 printed.
  std::string Recorded(std::string_view command) const {
    const std::string transcript = Read("transcript.txt");
    const std::string prompt = Cat("shop$ cabin ", command, '\n');
    const std::string rest =
        transcript.substr(transcript.find(prompt)).substr(prompt.size());
    return rest.substr(0, rest.find("[exit"));
  }
};

TEST_F(SampleTest, BuildsLockedAndLeavesTheLockfileAlone) {
  const Path lockfile = root() / "shop/cabin.lock";
  const auto written = std::filesystem::last_write_time(lockfile);
  const CommandResult run = InShop("run --locked");
  EXPECT_THAT(run, Prints("240\n"));
  EXPECT_THAT(run.err, testing::HasSubstr("Compiling money v2.1.0\n"));
  for (const char* command : {"test --locked", "build", "lock", "update"}) {
    EXPECT_THAT(InShop(command), Succeeds());
  }
  EXPECT_EQ(std::filesystem::last_write_time(lockfile), written);
}

TEST_F(SampleTest, ResolvesToTheSameBytes) {
  const std::string lockfile = Read("shop/cabin.lock");
  Remove("shop/cabin.lock");
  for (const char* command : {"resolve", "resolve --format json"}) {
    EXPECT_EQ(InShop(command).out, Recorded(command));
  }
  EXPECT_EQ(Read("shop/cabin.lock"), lockfile);
  EXPECT_EQ(InShop("fetch --format json").out,
            ReplaceAll(Recorded("fetch --format json"), "<home>",
                       environment.at("HOME")));
}

TEST_F(SampleTest, OurJsonHasEveryKeyOfTheTranscript) {
  for (const char* command :
       {"tree --format json", "explain target cart --format json",
        "explain build-config cart --format json", "metadata"}) {
    SCOPED_TRACE(command);
    EXPECT_THAT(KeyPaths(Successful(InShop(command)).out),
                testing::IsSupersetOf(KeyPaths(Recorded(command))));
  }
}

}  // namespace
}  // namespace cabin::test
