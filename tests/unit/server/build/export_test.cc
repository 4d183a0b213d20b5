#include "gmock/gmock.h"
#include "nlohmann/json.hpp"
#include "server/build/export/compile_commands.h"
#include "server/build/export/ninja_file.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

absl::StatusOr<std::string> RenderNinjaFile(
    const ActionGraph& graph, const std::vector<ActionId>& goals) {
  return Gathered([&](PieceConsumer consume) {
    return StreamNinjaFile(graph, goals, consume);
  });
}

using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr std::string_view kManifest = R"(
target.z = { type = "library", sources = ["z.c"] }
target.app = { type = "executable", sources = ["m.cc", "a b.c"], deps = ["z"] }
target.t = { type = "test", sources = ["t.c"] })";

TEST(CompileCommandsTest, EveryCompileAppearsOnceWithoutTheWrapper) {
  PlanningWorld world;
  world.Package(".", kManifest);
  const auto plan = world.MustPlan(
      {.tools = {.compiler_wrapper = "ar"}, .goal = {Goal::Kind::kCheck}});
  const auto entries =
      nlohmann::json::parse(world.Shorten(RenderCompileCommands(*plan->graph)));

  std::vector<std::string> files;
  for (const auto& entry : entries) files.push_back(entry["file"]);
  EXPECT_THAT(files, ::testing::ElementsAre("z.c", "m.cc", "a b.c", "t.c"));
  EXPECT_EQ(entries[2]["directory"], "build");
  EXPECT_EQ(entries[2]["output"], "build/dev/packages/app/obj/app/a b.c.o");
  const std::string command = entries[2]["command"];
  EXPECT_THAT(command, StartsWith("bin/cc "));
  EXPECT_THAT(command, HasSubstr(" -c \"a b.c\" "));
}

TEST(CompileCommandsTest, AnyBytesLeaveValidJson) {
  PlanningWorld world;
  world.Package(".", kManifest);
  world.request.environment["CFLAGS"] = "'-DX=\"\xFF\\\n\"'";
  const std::string command = nlohmann::json::parse(
      RenderCompileCommands(*world.MustPlan()->graph))[0]["command"];
  EXPECT_THAT(command, HasSubstr("\"-DX=\\\"\uFFFD\\\\\n\\\"\""));
  EXPECT_TRUE(nlohmann::json::parse(RenderCompileCommands({})).empty());
}

TEST(CompileCommandsTest, OnlyDoubleQuotesAndBackslashesQuote) {
  PlanningWorld world;
  world.Package(".", kManifest);
  world.request.environment["CFLAGS"] = R"(-DA=4 "-DB='b'" '-DC=$x')";
  const std::string command = nlohmann::json::parse(
      RenderCompileCommands(*world.MustPlan()->graph))[0]["command"];
  EXPECT_THAT(command, HasSubstr(" -std=c11 "));
  EXPECT_THAT(command, HasSubstr(R"( -DA=4 "-DB='b'" "-DC="\$"x" )"));
}

TEST(NinjaFileTest, OnlyTheGoalsAreDefaults) {
  PlanningWorld world;
  world.Package(".", kManifest);
  const auto plan = world.MustPlan();
  EXPECT_THAT(world.Shorten(RenderNinjaFile(*plan->graph, plan->goals).value()),
              HasSubstr("\ndefault build/dev/packages/app/app "
                        "build/dev/packages/app/libz.a\n"));
  EXPECT_THAT(RenderNinjaFile(*plan->graph, {}).value(),
              HasSubstr("\ndefault nothing\n"));
}

TEST(NinjaFileTest, ALineBreakIsRefusedRatherThanWritten) {
  PlanningWorld world;
  world.Package(".", kManifest);
  world.request.environment["CFLAGS"] = "'-DX\nbuild x: phony'";
  const auto plan = world.MustPlan();
  EXPECT_THAT(RenderNinjaFile(*plan->graph, plan->goals),
              IsError("cabin::ninja::error", "-DX\\nbuild"));
}

}  // namespace
}  // namespace cabin::test
