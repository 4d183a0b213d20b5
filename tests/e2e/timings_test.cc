#include <unistd.h>

#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using nlohmann::json;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kPage[] = "build/dev/timings.html";

// Builds, and gives what the page was made from.
json TimeBuild(const ScratchProject& project, int code = 0) {
  const CommandResult build = project.Cabin({"build", "--timings", "-j2"});
  EXPECT_EQ(build.code, code) << build;
  EXPECT_THAT(build.out, HasSubstr(Cat("Timings ", project.root() / kPage)));
  const std::string page = project.Read(kPage);
  const size_t start = page.find('{', page.find("application/json"));
  return json::parse(page.substr(start, page.find('<', start) - start));
}

Words Outcomes(const json& data) {
  Words outcomes;
  for (const json& action : data["actions"])
    outcomes.push_back(action["outcome"]);
  std::ranges::sort(outcomes);
  return outcomes;
}

// The page's elements once its scripts have run.
std::string InBrowser(const ScratchProject& project) {
  Words command = {"chromium",
                   "--headless",
                   "--disable-gpu",
                   "--disable-quic",
                   "--no-first-run",
                   "--disable-background-networking",
                   "--disable-component-update",
                   "--disable-sync",
                   "--dump-dom",
                   Cat("--user-data-dir=", project.outside.root() / "browser"),
                   Cat("file://", project.root() / kPage)};
  if (geteuid() == 0) command.emplace_back("--no-sandbox");
  return Successful(project.Run(command)).out;
}

TEST(TimingsTest, ShowsSlotsTheCriticalPathHeadersAndCacheHits) {
  const ScratchProject project;
  std::filesystem::copy(SourceDirectory() / "docs/examples/greeter",
                        project.root(),
                        std::filesystem::copy_options::recursive);
  const json data = TimeBuild(project);
  const json& actions = data["actions"];
  EXPECT_EQ(Outcomes(data), Words(data["needed"].get<size_t>(), "ran"));
  std::map<std::string, int> compile_time;
  for (const json& action : actions) {
    EXPECT_LT(action["row"], 2);
    EXPECT_LT(action["start"], action["end"]);
    EXPECT_LE(action["end"], data["duration"]);
    compile_time[action["file"]] =
        action["end"].get<int>() - action["start"].get<int>();
  }
  EXPECT_EQ(actions[data["critical"].front().get<size_t>()]["kind"], "compile");
  EXPECT_EQ(actions[data["critical"].back().get<size_t>()]["kind"], "link");

  const auto header = std::ranges::find_if(data["headers"], [](const json& h) {
    return h["file"] == "greeting/include/greeting.h";
  });
  ASSERT_NE(header, data["headers"].end());
  EXPECT_EQ((*header)["compiles"], 2);
  EXPECT_EQ((*header)["bytes"],
            project.Read("greeting/include/greeting.h").size());
  EXPECT_NEAR((*header)["rebuild"].get<int>(),
              compile_time["app/src/main.cc"] +
                  compile_time["greeting/src/greeting.cc"],
              4);

  EXPECT_THAT(Outcomes(TimeBuild(project)), ElementsAre());
  project.Remove("build");
  EXPECT_EQ(Outcomes(TimeBuild(project)), Words(actions.size(), "restored"));
}

TEST(TimingsTest, AFailedBuildHasAPageToo) {
  const ScratchProject project;
  project.WriteApp("main.c", "#error no\n");
  EXPECT_THAT(Outcomes(TimeBuild(project, 1)), ElementsAre("failed"));
}

TEST(TimingsTest, FileNamesStayText) {
  const ScratchProject project;
  const std::string name =
      "</script><!--<img src=x onerror=alert(1)>&amp;@DATA@";
  project.Write("<b>\xff.h", "\n");
  project.WriteApp(Cat(name, ".c"),
                   "#include \"../<b>\xff.h\"\nint main(void) {}\n");
  TimeBuild(project);
  const std::string page = InBrowser(project);
  EXPECT_THAT(page, HasSubstr("<td>&lt;/script&gt;&lt;!--&lt;img src=x "
                              "onerror=alert(1)&gt;&amp;amp;@DATA@.c</td>"));
  EXPECT_THAT(page, HasSubstr("<td>&lt;b&gt;\uFFFD.h</td>"));
  EXPECT_THAT(page, Not(HasSubstr("<img")));
  // The last script ran to its end, and drew.
  EXPECT_THAT(page, HasSubstr("style=\"height: "));
}

TEST(TimingsTest, NeedsCabinsOwnExecutor) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) {}\n");
  EXPECT_THAT(project.Cabin({"build", "--timings", "--backend", "ninja"}),
              FailsWith("cabin::build::error", "can be timed"));
}

}  // namespace
}  // namespace cabin::test
