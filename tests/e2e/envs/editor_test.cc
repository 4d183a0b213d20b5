#include "tests/e2e/ide/editor.h"

namespace cabin::test {
namespace {

void WriteProject(const ScratchProject& project, std::string_view on) {
  project.WriteApp("main.c",
                   "#ifdef ON\n#error on\n#endif\nint main(void) {}\n",
                   Cat("[[envs.m.matrix]]\nflag = ['off', { name = 'on', ", on,
                       " }]\nother = ['x']"));
}

Json InCell(const Json& name) { return {{"configuration", {{"env", name}}}}; }

TEST(EnvEditorTest, ListsCellsAndBuildsThemWithoutKnowingMatrices) {
  const ScratchProject project;
  WriteProject(project, "env-vars.CFLAGS = '-DON'");
  project.StartDaemon();
  const Json cells = Ask(project, "Show")["envs"][0]["cells"];
  ASSERT_EQ(cells.size(), 2U);
  EXPECT_EQ(Ask(project, "Build", InCell(cells[0]["name"]))["success"], true);
  EXPECT_TRUE(project.Exists(cells[0]["buildDirectory"].get<std::string>()));

  const Json on = Ask(project, "Build", InCell("m[other=x,flag=on]"));
  EXPECT_EQ(on["env"], cells[1]["name"]);
  EXPECT_EQ(on["actionsFailed"], 1);
  EXPECT_EQ(
      AnswerOf(*StartCall(project, "Build",
                          InCell("m")))["events"][0]["diagnostic"]["code"],
      "cabin::env::not_one_cell");
}

TEST(EnvEditorTest, ASubscriberFollowsEditsOfItsCellsVariables) {
  const ScratchProject project;
  WriteProject(project, "env-vars.CFLAGS = '-DON'");
  project.StartDaemon();
  const Subscriber editor(project, InCell("m[flag=on,other=x]"));
  editor.WaitForDiagnostics({"main.c:2 error"});
  WriteProject(project, "features = []");
  editor.WaitForDiagnostics({});
}

}  // namespace
}  // namespace cabin::test
