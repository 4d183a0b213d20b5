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
      Write(Path("ws/build") / output / "obj/a/src/a.c.o", "");
    }
    request.working_directory = root() / "ws";
  }

  absl::StatusOr<CleanPlan> Clean(const ProjectOptions& options) {
    View view = NewView();
    return PlanClean(view, options);
  }

  std::vector<std::string> Paths(const ProjectOptions& options) {
    return Shortened(Clean(options).value().contents.made);
  }

  std::vector<std::string> Kept(const ProjectOptions& options) {
    return Shortened(Clean(options).value().contents.kept);
  }

  std::vector<std::string> Shortened(const std::vector<Path>& absolute) {
    std::vector<std::string> paths;
    paths.reserve(absolute.size());
    for (const Path& path : absolute) {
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
  EXPECT_THAT(Paths({.profile = "dev"}), IsEmpty());
  EXPECT_THAT(Kept({.profile = "dev"}), ElementsAre("build/dev"));
  EXPECT_THAT(Clean({.selection = {.packages = {"b"}}}),
              IsError("cabin::clean::refused", "symlink"));
}

TEST_F(CleanPlanTest, WhatAnyReleaseMadeIsRemoved) {
  const std::pair<const char*, const char*> kFiles[] = {
      {"old/build.ninja",
       "rule c_compile\nbuild /b/old/packages/a/obj/a/a.c.o:"},
      {"old/.ninja_log", ""},
      {"tidy/compile_commands.json",
       R"([{"output": "/b/tidy/packages/a/obj/a/a.c.o"}])"},
      {"dev/.cabin-lock", ""},
      {"dev/.cabin-tmp-1-2", ""},
      {"dev/build.ninja", "# Written by Cabin, which overwrites any edits.\n"},
      {"dev/compile_commands.json", "[\n]\n"},
      {"dev/packages/a/liba.a", ""},
      {"dev/packages/a/a", "cut short"},
      {"dev/packages/a/renamed", "\177ELF"},
      {"dev/packages/a/obj/renamed/main.c.o", ""},
      {"dev/packages/a/a.ltrans0.ltrans.dwo", ""},
      {"dev/packages/a/a.wpa.gcno", ""},
      {"dev/packages/a/step@gen@outputs", ""},
      {"dev/packages/a/obj/a/src/a.c.o@.rsp", ""},
      {"dev/packages/a/obj/a/src/a.c-1f2e3d4c.o.tmp", ""},
      {"dev/packages/a/obj/a/src/a.c.c.005t.original", ""},
      {"dev/packages/a/obj/a/src/prefix.h.pch.d", ""},
      {"dev/packages/a/a@link.d", ""},
      {"dev/packages/a/step@gen/any.txt", ""},
      {"dev/packages/a@1234/shared@a/liba.so", ""},
      {"dev/packages/a/obj/a/src/a.c.gcda", ""},
      {"dev/packages/a/obj/a/src/a.cc.o.check", ""},
      {"dev/packages/a/obj/a/src/prefix.h.gch", ""},
      {"envs/ci@cc.gcc/dev/.cabin-lock", ""},
      {".ide-12/.cabin-lock", ""},
      {".ide-12/unlisted/34.check", ""},
      {".repro/.cabin-lock", ""},
      {".repro/first/dev/.cabin-lock", ""},
  };
  for (const auto& [name, text] : kFiles) Write(Path("ws/build") / name, text);
  Symlink(root(), "ws/build/.sources");
  Symlink("dev/compile_commands.json", "ws/build/compile_commands.json");
  EXPECT_THAT(Kept({}), IsEmpty());
  EXPECT_THAT(Paths({}), ElementsAre("build"));
}

TEST_F(CleanPlanTest, WhatTheUserPutThereIsLeft) {
  // The file, and what is reported if that is a directory above it.
  const std::pair<const char*, const char*> kFiles[] = {
      {"build/release.sh", ""},
      {"build/compile_commands.json", ""},
      {"build/cmake/build.ninja", "build/cmake"},
      {"build/debian/packages/a/liba.a", "build/debian"},
      {"build/envs/prod/settings.sh", ""},
      {"build/dev/notes.txt", ""},
      {"build/dev/build.ninja", ""},
      {"build/dev/timings.html", ""},
      {"build/dev/packages/a.deb", ""},
      {"build/dev/packages/a/run", ""},
      {"build/dev/packages/a/logo@2x.png", ""},
      {"build/dev/packages/a/libvendor.a", ""},
      {"build/dev/packages/mine/a", ""},
      {"build/dev/packages/a/obj/notes.tmp", ""},
      {"build/dev/packages/a/obj/a/src/a.c.bak", ""},
      {"build/dev/packages/a/obj/a/src/prefix.h.pch.txt", ""},
      {"build/dev/packages/a/data/input", "build/dev/packages/a/data"},
      {"build/dev/packages/a/obj/a/src/scratch.c", ""},
  };
  for (const auto& [file, above] : kFiles) {
    SCOPED_TRACE(file);
    const std::string reported = *above == '\0' ? file : above;
    Write(Path("ws") / file, "mine");
    EXPECT_THAT(Kept({}), ElementsAre(reported));
    for (const std::string& removed : Paths({}))
      EXPECT_FALSE(PathBelow(file, removed)) << removed;
    Remove(Path("ws") / reported);
  }
}

TEST_F(CleanPlanTest, WhatOnlyLooksLikeAnOutputIsLeft) {
  Write("ws/build/dev/packages/a/a", "#!/bin/sh\n");
  Write("ws/build/dev/packages/a/a-before", "\177ELF");
  Write("ws/build/cmake/compile_commands.json", "[{}]");
  Symlink("cmake/compile_commands.json", "ws/build/compile_commands.json");
  EXPECT_THAT(
      Kept({}),
      ElementsAre("build/cmake", "build/compile_commands.json",
                  "build/dev/packages/a/a", "build/dev/packages/a/a-before"));
}

TEST_F(CleanPlanTest, NarrowerFormsLeaveTheUsersFilesToo) {
  Write("ws/build/dev/notes.txt", "");
  Write("ws/build/dev/packages/a/notes.txt", "");
  EXPECT_THAT(Paths({.profile = "dev"}),
              ElementsAre("build/dev/packages/a/obj", "build/dev/packages/b"));
  const ProjectOptions one = {.selection = {.packages = {"a"}},
                              .profile = "dev"};
  EXPECT_THAT(Paths(one), ElementsAre("build/dev/packages/a/obj"));
  EXPECT_THAT(Kept(one), ElementsAre("build/dev/packages/a/notes.txt"));
}

}  // namespace
}  // namespace cabin::test
