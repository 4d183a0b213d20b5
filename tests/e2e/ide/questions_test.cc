#include <csignal>

#include "common/lock_file.h"
#include "tests/e2e/ide/editor.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class EditorTest : public ::testing::Test {
 protected:
  EditorTest() {
    project_.Write("cabin.toml", R"(
[workspace]
members = ["app", "core"]
default-members = ["app"])");
    project_.WritePackage("core", "core", R"(
[target.core]
type = "library"
sources = ["src/other.c", "src/core.c"]
include-dirs = ["include"]
defines = ["IN_CORE"]
[target.core-test]
type = "test"
sources = ["tests/test.c"]
deps = ["core"])");
    project_.Write("core/include/core.h", "#include \"detail.h\"\n");
    project_.Write("core/include/detail.h", "int Core(void);\n");
    project_.Write("core/include/inline.h", "#include <core.h>\n");
    project_.Write("core/src/other.c", "#include <core.h>\n");
    project_.Write("core/src/core.c",
                   "#include <core.h>\nint Core(void) { return 0; }\n");
    project_.Write("core/tests/test.c", "int main(void) { return 0; }\n");
    project_.WritePackage("app", "app", R"(
[dependencies]
core = { path = "../core" }
[target.app]
type = "executable"
sources = ["main.c"]
deps = ["core"])");
    project_.Write("app/main.c",
                   "#include <inline.h>\nint main(void) { return Core(); }\n");
  }

  std::string In(std::string_view path) const { return project_.root() / path; }

  Json AskAbout(const std::string& method, const std::string& file) const {
    return Ask(project_, method, {{"file", file}});
  }

  Words Check(const std::string& file) const {
    const Json result = AskAbout("CheckFile", file);
    Words briefs;
    for (const Json& diagnostic : result["diagnostics"]) {
      briefs.push_back(Brief(project_, diagnostic));
    }
    EXPECT_NE(result["success"], cabin::Contains(Join(briefs, ""), "error"));
    return briefs;
  }

  ScratchProject project_;
};

TEST_F(EditorTest, TheModelHasEveryMembersTargets) {
  const Json model = Ask(project_, "DescribeWorkspace");
  EXPECT_EQ(model["root"], project_.root().native());
  ASSERT_EQ(model["packages"].size(), 2U);
  const Json& core = model["packages"][0]["targets"][0];
  EXPECT_EQ(core["kind"], "KIND_LIBRARY");
  EXPECT_EQ(core["location"]["file"], In("core/cabin.toml"));
  EXPECT_THAT(Words(core["includeDirectories"]),
              ElementsAre(In("core/include")));
  EXPECT_THAT(Words(core["compileGroups"][0]["sources"]),
              ElementsAre(In("core/src/other.c"), In("core/src/core.c")));
  EXPECT_THAT(Words(core["compileGroups"][0]["arguments"]),
              testing::Contains("-DIN_CORE"));
  EXPECT_EQ(model["packages"][0]["targets"][1]["kind"], "KIND_TEST");
  const Json& app = model["packages"][1]["targets"][0];
  EXPECT_THAT(Words(app["dependencies"]), ElementsAre("core:core"));
  EXPECT_EQ(app["output"], In("build/dev/packages/app/app"));
  EXPECT_FALSE(project_.Exists("build"));
}

TEST_F(EditorTest, ASourcesCommandIsTheExportedOne) {
  Build(project_);
  project_.Symlink(project_.root() / "core", "link");
  const Json command = AskAbout("GetCompileCommand", "link/src/core.c");
  EXPECT_EQ(command["basis"], "BASIS_SOURCE");
  EXPECT_THAT(project_.Read("build/dev/compile_commands.json"),
              HasSubstr(Json(Join(Words(command["arguments"]), " ")).dump()));
}

TEST_F(EditorTest, OtherFilesBorrowACommandThatWorks) {
  project_.Write("core/src/new.c", "#include <core.h>\nint x = IN_CORE;\n");
  project_.Write("app/unused.h", "#include <core.h>\n");
  const struct {
    const char* file;
    const char* basis;
    const char* source;
  } kCases[] = {
      {"core/include/core.h", "BASIS_INCLUDED", "core/src/core.c"},
      {"core/include/detail.h", "BASIS_INCLUDED", "core/src/other.c"},
      {"core/include/inline.h", "BASIS_INCLUDED", "app/main.c"},
      {"core/src/new.c", "BASIS_NEAREST", "core/src/other.c"},
      {"app/unused.h", "BASIS_NEAREST", "app/main.c"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.file);
    const Json command = AskAbout("GetCompileCommand", c.file);
    EXPECT_EQ(command["basis"], c.basis);
    EXPECT_EQ(command["source"], In(c.source));
    EXPECT_THAT(Words(command["arguments"]), testing::Contains(In(c.file)));
    EXPECT_THAT(project_.Run(Words(command["arguments"])), Succeeds());
  }
  EXPECT_EQ(AskAbout("GetCompileCommand", "app/unsaved.c")["target"], "app");
}

TEST_F(EditorTest, BadFilesAreRefusedWithACode) {
  const struct {
    const char* method;
    const char* file;
    CallError error;
    const char* code;
  } kCases[] = {
      {"GetCompileCommand", "", kInvalidArgument, "cabin::ide::invalid_file"},
      {"GetCompileCommand", "app/new.cc", kNotFound, "cabin::ide::no_command"},
      {"CheckFile", "app", kInvalidArgument, "cabin::ide::invalid_file"},
      {"CheckFile", "app/absent.c", kNotFound, "cabin::ide::invalid_file"},
  };
  for (const auto& c : kCases) {
    const Json answer =
        AnswerOf(*StartCall(project_, c.method, {{"file", c.file}}));
    EXPECT_EQ(answer["error"]["code"], c.error) << c.file;
    EXPECT_EQ(answer["events"].back()["diagnostic"]["code"], c.code) << c.file;
  }
}

TEST_F(EditorTest, OneFileIsCheckedAndItsWarningsAreRepeated) {
  const ObservedCompiler compiler(project_);
  project_.Write("app/main.c", "#error not asked for\n");
  project_.Write("core/src/core.c", "\n#warning careful\n#include <core.h>\n");
  EXPECT_THAT(Check("core/src/core.c"),
              ElementsAre("core/src/core.c:2 warning"));
  project_.StopDaemon();
  EXPECT_THAT(Check("core/src/core.c"),
              ElementsAre("core/src/core.c:2 warning"));
  EXPECT_THAT(compiler.checked(), ElementsAre("core.c"));

  project_.Write("core/include/detail.h", "\n\n#error broken\n");
  EXPECT_THAT(Check("core/include/detail.h"),
              ElementsAre("core/include/detail.h:3 error"));
  project_.Write("core/src/new.c", "int x = IN_CORE;\nint y = absent;\n");
  EXPECT_THAT(Check("core/src/new.c"), ElementsAre("core/src/new.c:2 error"));
  project_.Write("core/src/new.h", "#pragma once\nint x = IN_CORE;\n");
  EXPECT_THAT(Check("core/src/new.h"), IsEmpty());
  project_.Write("core/src/new.h", "#pragma once\nint x = absent;\n");
  EXPECT_THAT(Check("core/src/new.h"), ElementsAre("core/src/new.h:2 error"));
}

TEST_F(EditorTest, ACheckFirstMakesWhatTheFileNeeds) {
  project_.WriteApp("main.c", "#include \"made.h\"\nint x = MADE + GIVEN;\n",
                    R"(
steps = ["make"]
precompiled-header = "prefix.h"
[step.make]
tool = "cp"
args = ["made.in", "{out}/made.h"]
inputs = ["made.in"]
outputs = ["made.h"])");
  project_.Write("made.in", "#define MADE 1\n");
  project_.Write("prefix.h", "#define GIVEN 1\n");
  EXPECT_THAT(Check("main.c"), IsEmpty());
  project_.Write("made.in", "\n");
  EXPECT_THAT(Check("main.c"), ElementsAre("main.c:2 error"));
}

TEST_F(EditorTest, ACheckRemovesTheDirectoriesThatNoEditorUses) {
  const auto age_all = [&] {
    Successful(project_.Shell("touch -d '8 days ago' build/.*/.cabin-lock"));
  };
  const auto checks_left = [&] {
    return Successful(project_.Shell("ls -d build/.ide-* | wc -l")).out;
  };
  for (const char* name : {".ide-old", ".ide-held", ".other"}) {
    project_.Write(Path("build") / name / ".cabin-lock", "");
  }
  EXPECT_THAT(Check("core/src/core.c"), IsEmpty());
  EXPECT_EQ(checks_left(), "3\n");

  age_all();
  const absl::StatusOr<UniqueFd> held =
      LockFile(project_.root() / "build/.ide-held/.cabin-lock");
  ASSERT_TRUE(held.ok());
  EXPECT_THAT(Check("core/src/core.c"), IsEmpty());
  EXPECT_FALSE(project_.Exists("build/.ide-old"));
  EXPECT_TRUE(project_.Exists("build/.other"));
  EXPECT_EQ(checks_left(), "2\n");

  // The one that has just been used counts as new.
  project_.environment["CFLAGS"] = "-DOF_ANOTHER_EDITOR";
  EXPECT_THAT(Check("core/src/core.c"), IsEmpty());
  EXPECT_EQ(checks_left(), "3\n");
}

TEST_F(EditorTest, AFaultyTargetHidesNoOther) {
  project_.WritePackage("app", "app", R"(
[target.app]
type = "executable"
sources = ["main.c"]
deps = ["absent"])");
  const Json answer = AnswerOf(
      *StartCall(project_, "GetCompileCommand", {{"file", "core/src/core.c"}}));
  EXPECT_EQ(answer["result"]["basis"], "BASIS_SOURCE");
  EXPECT_THAT(answer["events"].dump(), HasSubstr("absent"));
}

TEST_F(EditorTest, LaunchesSayHowToBuildAndStartEachProgram) {
  const Json entries = Ask(project_, "ListLaunches")["entries"];
  EXPECT_FALSE(project_.Exists("build"));
  ASSERT_EQ(entries.size(), 2U);
  EXPECT_EQ(entries[0]["kind"], "KIND_EXECUTABLE");
  const Json& test = entries[1];
  EXPECT_EQ(test["kind"], "KIND_TEST");
  EXPECT_EQ(test["launch"]["workingDirectory"], In("core"));
  EXPECT_EQ(test["launch"]["environment"]["CABIN_PACKAGE_NAME"], "core");

  EXPECT_EQ(Ask(project_, "Build", test["build"])["success"], true);
  EXPECT_THAT(project_.Run({test["launch"]["program"].get<std::string>()}),
              Succeeds());
  EXPECT_FALSE(
      project_.Exists(entries[0]["launch"]["program"].get<std::string>()));
}

TEST_F(EditorTest, CancellingACallEndsItsCompiler) {
  const ObservedCompiler compiler(project_);
  compiler.Hold();
  const auto call = StartCall(project_, "CheckFile", {{"file", "app/main.c"}});
  const pid_t pid = compiler.WaitForChecks(1);
  call->Signal(SIGINT);
  EXPECT_EQ(AnswerOf(*call)["error"]["code"], kCancelled);
  WaitUntil("the compiler is gone", [&] { return !IsRunning(pid); });
}

TEST(ApiTest, HasHealthAndReflection) {
  const ScratchProject project;
  const Json answer = AnswerOf(*StartCall(project, "Standard"));
  // Field 1 is SERVING.
  EXPECT_EQ(answer["health"], Json({8, 1}));
  EXPECT_THAT(answer["services"].dump(), HasSubstr("cabin.v1.IdeService"));
  EXPECT_THAT(answer["descriptors"].dump(), HasSubstr("GetCompileCommand"));
}

TEST(ApiTest, OnlyGrows) {
  const ScratchProject project;
  const Words check = {SourceDirectory() / "deploy/api_listing.py", "."};
  std::filesystem::copy(SourceDirectory() / "proto", project.root(),
                        std::filesystem::copy_options::recursive);
  EXPECT_THAT(project.Run(check), Succeeds());

  const std::string before = project.Read("cabin/v1/common.proto");
  const auto check_with = [&](std::string_view line) {
    project.Write("cabin/v1/common.proto",
                  ReplaceAll(before, "string help = 6;", line));
    return project.Run(check);
  };
  EXPECT_THAT(check_with("string help = 6; bool added = 999;"), Succeeds());
  for (const char* line : {"", "string hint = 6;", "string help = 999;",
                           "bytes help = 6;", "repeated string help = 6;"}) {
    const CommandResult result = check_with(line);
    EXPECT_EQ(result.code, 1) << line;
    EXPECT_THAT(result.out, HasSubstr("Diagnostic.help = 6: string")) << line;
  }
}

}  // namespace
}  // namespace cabin::test
