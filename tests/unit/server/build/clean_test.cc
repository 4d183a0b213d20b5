#include "server/build/clean/clean.h"

#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class CleanPlanTest : public ::testing::Test, protected PlanningWorld {
 protected:
  CleanPlanTest() {
    Write("ws/cabin.toml", R"(workspace.members = ["a", "b"]
profile.small.inherits = "release")");
    Package("ws/a", R"(target.a = { type = "library", sources = ["src/a.c"],
                                    include-dirs = ["include", ".", ".."] })");
    Package("ws/b", "");
    for (const char* output : {"dev/packages/a", "dev/packages/b",
                               "release/packages/a", "small/packages/a"}) {
      Write(Path("ws/build") / output / "file", "");
    }
    request.working_directory = root() / "ws";
  }

  absl::StatusOr<CleanPlan> Clean(const ProjectOptions& options) {
    View view = NewView();
    return PlanClean(view, options);
  }

  std::vector<std::string> Paths(const ProjectOptions& options) {
    std::vector<std::string> paths;
    const CleanPlan plan = Clean(options).value();
    paths.reserve(plan.paths.size());
    for (const Path& path : plan.paths) {
      paths.push_back(path.lexically_relative(root() / "ws"));
    }
    return paths;
  }
};

TEST_F(CleanPlanTest, OptionsNarrowWhatIsRemoved) {
  constexpr auto kWorkspace = Selection::Scope::kWorkspace;
  Write("ws/.cabin/config.toml", "build.profile = 'release'");
  EXPECT_THAT(Paths({}), ElementsAre("build"));
  EXPECT_THAT(Paths({.selection = {.scope = kWorkspace}}),
              ElementsAre("build"));
  EXPECT_THAT(Paths({.profile = "small"}), ElementsAre("build/small"));
  EXPECT_THAT(Paths({.selection = {.packages = {"a"}}}),
              ElementsAre("build/dev/packages/a", "build/release/packages/a",
                          "build/small/packages/a"));
  EXPECT_THAT(Paths({.selection = {.packages = {"a"}}, .profile = "dev"}),
              ElementsAre("build/dev/packages/a"));
  EXPECT_THAT(
      Paths({.selection = {.scope = kWorkspace, .excluded_packages = {"a"}}}),
      ElementsAre("build/dev/packages/b"));
  EXPECT_THAT(Paths({.build_directory = "absent"}), IsEmpty());
}

TEST_F(CleanPlanTest, ADirectoryThatMayHoldMoreThanOutputsIsRefused) {
  Symlink(root() / "ws/build", "ws/link");
  Symlink(root() / "ws", "alias");
  const std::pair<std::string, const char*> kCases[] = {
      {"/", "root path"},
      {root() / "home", "home directory"},
      {".", "workspace root"},
      {"../alias/a", "package source directory"},
      {"..", "build directory"},
      {"a/src", "build directory"},
      {"a/src/a.c", "build directory"},
      {"a/include", "build directory"},
      {"a/include/out", "build directory"},
      {"link", "symlink"},
      {"cabin.toml", "`"},
  };
  for (const auto& [directory, phrase] : kCases) {
    SCOPED_TRACE(directory);
    EXPECT_THAT(
        Clean({.build_directory = directory}),
        IsError("cabin::clean::refused", Cat("refusing to clean ", phrase)));
  }
  EXPECT_THAT(
      Clean({.profile = "dev", .build_directory = "a/src"}),
      IsError("cabin::clean::refused", "overlaps source file or directory"));
}

TEST_F(CleanPlanTest, NoPathLeadsThroughALink) {
  Rename("ws/build/dev", "elsewhere");
  Symlink(root() / "elsewhere", "ws/build/dev");
  EXPECT_THAT(Paths({.profile = "dev"}), ElementsAre("build/dev"));
  EXPECT_THAT(Clean({.selection = {.packages = {"b"}}}),
              IsError("cabin::clean::refused", "symlink"));
}

}  // namespace
}  // namespace cabin::test
