#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using testing::ElementsAre;
using Scope = Selection::Scope;

constexpr char kBadSelection[] = "cabin::workspace::invalid_selection";

class WorkspaceTest : public testing::Test, public ProjectWorld {
 protected:
  WorkspaceTest() {
    for (const char* directory : {"app", "libs/a", "libs/b"}) {
      WritePackage(directory);
    }
    Write("libs/notes/README", "");
    WriteRoot("");
  }

  void WriteRoot(std::string_view rest) {
    Write("cabin.toml",
          Cat("[workspace]\nmembers = ['libs/*', 'app']\n", rest));
  }

  std::string Selected(const Selection& selection = {}) {
    const Shared<Project> project = MustLoad({.selection = selection});
    return Join(NamesOf(*project, project->graph.selected), " ");
  }
};

TEST_F(WorkspaceTest, IsFoundFromAnywhereInside) {
  const Shared<Project> project = MustLoad();
  for (const char* directory : {"app", "libs/notes"}) {
    request.working_directory = root() / directory;
    EXPECT_EQ(MustLoad(), project);
  }
  EXPECT_EQ(project->build_directory, root() / "build");
  EXPECT_EQ(Selected({.manifest_path = "../a/cabin.toml"}), "a");
}

TEST_F(WorkspaceTest, WithoutOneTheNearestPackageIsTheRoot) {
  Write("cabin.toml", PackageText("outer"));
  Write("app/src/main.cc", "");
  request.working_directory = root() / "app/src";
  EXPECT_EQ(Selected(), "app");
  EXPECT_EQ(Selected({.scope = Scope::kWorkspace}), "app");
  EXPECT_THAT(Load({.selection = {.scope = Scope::kDefaultMembers}}),
              IsError(kBadSelection, "requires a workspace root"));
}

TEST_F(WorkspaceTest, DiscoveryFailsClearly) {
  constexpr char kNotFound[] = "cabin::workspace::manifest_not_found";
  EXPECT_THAT(Load({.selection = {.manifest_path = "nope.toml"}}),
              IsError(kNotFound, "could not find a Cabin workspace"));
  EXPECT_THAT(Load({.selection = {.manifest_path = "app"}}),
              IsError("cabin::workspace::manifest_unreadable", "app"));

  Write("app/cabin.toml", "[workspace]");
  request.working_directory = root() / "app";
  EXPECT_THAT(Load(),
              IsError("cabin::workspace::nested", "nested workspace detected"));

  Remove("cabin.toml");
  request.working_directory = root();
  EXPECT_THAT(Load(), IsError(kNotFound, "could not find a Cabin workspace"));
}

TEST_F(WorkspaceTest, AGlobFollowsTheDirectory) {
  EXPECT_EQ(Selected(), "a app b");
  WritePackage("libs/notes");
  WritePackage("libs/c");
  Remove("libs/a");
  EXPECT_EQ(Selected(), "app b c notes");
}

TEST_F(WorkspaceTest, ExcludesAndDefaultsNameDirectories) {
  Write("cabin.toml", PackageText("top", R"([workspace]
members = ["./libs/*", "libs/a/", "app"]
exclude = ["libs/b"]
default-members = [".", "libs/a"])"));
  EXPECT_EQ(Selected(), "a top");
  EXPECT_EQ(Selected({.scope = Scope::kWorkspace}), "a app top");
  EXPECT_EQ(Selected({.packages = {"top", "app", "app"}}), "app top");
  EXPECT_EQ(
      Selected({.scope = Scope::kDefaultMembers, .excluded_packages = {"a"}}),
      "top");
  EXPECT_THAT(MustLoad()->workspace->excluded_directories,
              ElementsAre("libs/b"));
}

TEST_F(WorkspaceTest, RefusesBadPatterns) {
  constexpr char kPattern[] = "cabin::workspace::invalid_pattern";
  WritePackage("other/a");
  const Refusal kCases[] = {
      {"members = ['*']", kPattern, "is not supported"},
      {"members = ['']", kPattern, "is not supported"},
      {"members = ['libs/**']", kPattern, "is not supported"},
      {"members = ['*/a']", kPattern, "is not supported"},
      {"members = ['nope']", kPattern, "does not match any directory"},
      {"members = ['nope/*']", kPattern, "does not match any directory"},
      {"members = ['../x']", kPattern,
       "must be relative to the workspace root"},
      {"members = ['/*']", kPattern, "must be relative to the workspace root"},
      {"members = ['.']", "cabin::workspace::nested", "nested workspace"},
      {"members = ['app']\nexclude = ['libs/a']", kPattern,
       "exclude pattern `libs/a` does not match"},
      {"members = ['libs/*']\ndefault-members = ['libs/*']", kPattern,
       "is not listed in workspace.members"},
      {"members = ['libs/a', 'other/a']", "cabin::workspace::duplicate_package",
       "duplicate package name"},
      {"", kBadSelection, "package selection is ambiguous"},
  };
  for (const auto& [text, code, phrase] : kCases) {
    Write("cabin.toml", Cat("[workspace]\n", text));
    EXPECT_THAT(Load(), IsError(code, phrase)) << text;
  }
}

TEST_F(WorkspaceTest, RefusesBadSelections) {
  const std::pair<Selection, const char*> kCases[] = {
      {{.packages = {"nope"}}, "is not a member of this workspace"},
      {{.scope = Scope::kWorkspace, .excluded_packages = {"nope"}},
       "is not a member of this workspace"},
      {{.scope = Scope::kDefaultMembers}, "has no `default-members`"},
      {{.excluded_packages = {"a"}},
       "--exclude requires --workspace or --default-members"},
      {{.scope = Scope::kWorkspace, .excluded_packages = {"a", "b", "app"}},
       "package selection is ambiguous"},
  };
  for (const auto& [selection, phrase] : kCases) {
    EXPECT_THAT(Load({.selection = selection}), IsError(kBadSelection, phrase));
  }
}

TEST_F(WorkspaceTest, MembersInheritOnlyWhatTheyAskFor) {
  WritePackage("app", R"(cxx-standard = { workspace = true }
interface-c-standard = { workspace = true }
[dev-dependencies]
x = { workspace = true })");
  WriteRoot(R"(cxx-standard = "c++20"
c-standard = "c99"
interface-c-standard = "none"
dependencies.x = "1"
dev-dependencies.x = "2")");
  const Shared<PackageManifest> app = MustLoad()->workspace->FindMember("app");
  EXPECT_EQ(app->standards.compile.cxx->standard, Standard::kCxx20);
  EXPECT_EQ(app->standards.compile.cxx->source, StandardSource::kWorkspace);
  EXPECT_FALSE(app->standards.compile.c);
  EXPECT_FALSE(app->standards.interface.c->minimum);
  EXPECT_EQ(std::get<RegistrySource>(app->dependencies[0].source)
                .requirement.ToString(),
            "^2");
}

TEST_F(WorkspaceTest, RefusesWhatAMemberMayNotSay) {
  constexpr char kMissing[] = "cabin::workspace::missing_inherited_value";
  constexpr char kRootOnly[] = "cabin::workspace::root_only_table";
  constexpr char kOnlyRoot[] = "may only appear in the workspace root manifest";
  WriteRoot("dependencies.x = '1'");
  const Refusal kCases[] = {
      {"c-standard.workspace = true", kMissing,
       "workspace root does not declare"},
      {"[dev-dependencies]\nx.workspace = true", kMissing, "does not define"},
      {"[profile.dev]", kRootOnly, kOnlyRoot},
      {"[profile.cache]\ncompiler-wrapper = 'ccache'", kRootOnly, kOnlyRoot},
      {"[toolchain]\ncc = 'gcc'", kRootOnly, kOnlyRoot},
      {"[target.'cfg(os = \"a\")'.toolchain]\ncc = 'c'", kRootOnly, kOnlyRoot},
      {"[build]\ncompiler-wrapper = 'w'", kRootOnly, kOnlyRoot},
      {"[patch]\nx.path = 'x'", kRootOnly, kOnlyRoot},
  };
  for (const auto& [text, code, phrase] : kCases) {
    WritePackage("app", text);
    EXPECT_THAT(Load(), IsError(code, phrase)) << text;
  }
}

}  // namespace
}  // namespace cabin::test
