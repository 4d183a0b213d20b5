// The manifest that the benchmark builds Cabin with. Compiling all of it would
// take minutes.
#include <filesystem>
#include <map>

#include "common/release.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;

TEST(SelfBuildTest, PlansEverySourceAndGeneratesWhatCMakeDoes) {
  const ScratchProject project;
  for (const auto& entry :
       fs::directory_iterator(SourceDirectory() / "tests/bench/self")) {
    const Path name = entry.path().filename();
    if (name != "build")
      fs::copy(entry, project.root() / name, fs::copy_options::recursive);
  }
  // It runs the steps, and here does nothing else.
  ASSERT_THAT(
      project.Cabin({"tidy"}, {.environment = {{"CABIN_TIDY", "true"}}}),
      Succeeds());

  std::map<std::string, std::string> commands;
  for (const nlohmann::json& entry :
       nlohmann::json::parse(project.Read("build/dev/compile_commands.json"))) {
    commands[entry.at("file")] = entry.at("command");
  }
  for (const char* layer : {"client", "common", "server"}) {
    for (const Path& file :
         fs::recursive_directory_iterator(project.root() / layer)) {
      EXPECT_EQ(commands.contains(file), file.extension() == ".cc") << file;
    }
  }
  EXPECT_THAT(commands[project.root() / "common/release.cc"],
              ::testing::HasSubstr(
                  Cat("-DCABIN_RELEASE=\\\"", ReleaseVersion(), "\\\"")));

  for (const auto& [ours, theirs] :
       {std::pair("cabin/step@ports/bundled_ports.inc",
                  "server/embedded/bundled_ports.inc"),
        {"messages/step@messages/cabin/v1/build.pb.cc",
         "proto/cabin/v1/build.pb.cc"},
        {"services/step@services/cabin/v1/build.grpc.pb.h",
         "proto/cabin/v1/build.grpc.pb.h"}}) {
    EXPECT_TRUE(project.Read(Cat("build/dev/packages/", ours)) ==
                project.Read(BinaryDirectory() / theirs))
        << ours;
  }
}

}  // namespace
}  // namespace cabin::test
