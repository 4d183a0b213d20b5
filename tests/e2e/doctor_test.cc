#include <map>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::IsSupersetOf;
using ::testing::Pair;

// By subject. Checks the exit code against them.
std::map<std::string, std::string> Verdicts(const ScratchProject& project,
                                            const Environment& variables = {}) {
  const CommandResult result =
      project.Cabin({"doctor", "--format", "json"}, {.environment = variables});
  const nlohmann::json report = nlohmann::json::parse(result.out);
  std::map<std::string, std::string> verdicts;
  int code = 0;
  for (const nlohmann::json& finding : report["findings"]) {
    verdicts.emplace(finding["subject"], finding["verdict"]);
    EXPECT_EQ(finding.contains("help"), finding["verdict"] != "ok") << finding;
    if (finding["verdict"] == "error") code = 1;
  }
  EXPECT_EQ(result.code, code);
  return verdicts;
}

TEST(DoctorTest, FindsWhatIsBrokenWithOrWithoutAProject) {
  const ScratchProject project;
  EXPECT_THAT(Verdicts(project),
              IsSupersetOf({Pair("daemon", "ok"), Pair("c++", "ok"),
                            Pair("libcurl", "ok"), Pair("project", "ok")}));
  EXPECT_THAT(
      Verdicts(project, {{"CXX", "absent"}, {"NINJA", "absent"}}),
      IsSupersetOf({Pair("toolchain", "error"), Pair("ninja", "warning")}));
  project.Write("cabin.toml", "[package");
  EXPECT_THAT(Verdicts(project), testing::Contains(Pair("project", "error")));
}

TEST(DoctorTest, NoticesAWatcherThatIsOffOrFull) {
  for (const Environment& variables :
       {Environment{{"CABIN_WATCH", "off"}},
        Environment{{"CABIN_WATCH_LIMIT", "1"}}}) {
    EXPECT_THAT(Verdicts(ScratchProject(), variables),
                testing::Contains(Pair("watcher", "warning")));
  }
}

}  // namespace
}  // namespace cabin::test
