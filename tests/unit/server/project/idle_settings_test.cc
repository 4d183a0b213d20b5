#include "server/project/envs/cell.h"
#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr std::string_view kIdleApp =
    "[target.app]\ntype = 'executable'\nsources = ['m.cc']\n";

// Each warning of a load, with its help.
std::vector<std::string> WarningsOfLoad(ProjectWorld& world) {
  EXPECT_THAT(world.Load(), IsOk());
  std::vector<std::string> texts;
  texts.reserve(world.reports.size());
  for (const Diagnostic& report : world.reports) {
    EXPECT_GT(report.where.line, 0) << report.message;
    texts.push_back(Cat(report.message, ": ", report.help));
  }
  return texts;
}

TEST(IdleSettingsTest, EachGetsOneWarningThatSaysWhatWasMeant) {
  const std::pair<const char*, const char*> kCases[] = {
      {R"([target.'cfg(os = "darwin")'.profile])", R"(`os = "macos"`?)"},
      {R"([target.'cfg(os = "unix")'.profile])", R"(`family = "unix"`?)"},
      {R"([target.app.'cfg(arch = "x86-64")'])", "`x86_64`?"},
      {R"([target.'cfg(target = "x86_64-linux-gnu")'.profile])",
       "ARCH-FAMILY-OS"},
      {R"([target.'cfg(all(os = "linux", os = "macos"))'.profile])",
       "any(...)"},
      {"[features]\nfast = []\n[target.'cfg(feature = \"fats\")'.profile]",
       "`fast`?"},
      {R"([target.'cfg(os = "linux")'.profile.relaese])", "`release`?"},
      {"include-dirs = ['inclde']", "`include`?"},
      {"private-include-dirs = ['~/include']", "expands no `~`"},
      {"[profile]\ninclude-dirs = ['cabin.toml']", "is not a directory"},
      {"defines = ['-DA=1']", "write `A=1`"},
      {"[profile]\ncxxflags = ['-DA -DB']", "an item of its own"},
      {"[profile.dev]\ncxxflags = ['-lm']", "`link-libs`"},
      {"[profile]\ncxxflags = ['-I', 'include']", "list it in `include-dirs`"},
      {"[profile]\nldflags = ['-Llib']", "in the build directory"},
      {"[profile]\ncflags = ['-Wall']", "`cxxflags`?"},
      {"[target.h]\ntype = 'header-only'\ndefines = ['A']",
       "`public-defines`?"},
      {"[dependencies]\nlib = { path = 'lib', optional = true }", "dep:lib"},
      {"[step.gen]\ntool = 'sh'\noutputs = ['a.h']", R"(steps = ["gen"])"},
      {"[patch]\nlib.path = 'lib'", "the patch for `lib` is not used"},
      {"[[envs.ci.matrix]]\ncompiler = ['gcc', 'clang']", "built alike"},
      {"[[envs.ci.matrix]]\ncxx = ['c++17', 'c++20']", "built alike"},
      {"[[envs.ci.matrix]]\ncc = ['gcc-old', 'gcc-new']", "built alike"},
      {"[[envs.ci.matrix]]\nprofile = ['dev', 'fast']", "built alike"},
      {"[workspace]\ncxx-standard = 'c++20'",
       "cxx-standard = { workspace = true }"},
      {"[workspace.dependencies]\nfmt = '1'", "fmt = { workspace = true }"},
  };
  ProjectWorld world;
  world.Write("include/a.h", "");
  world.WritePackage("lib");
  for (const auto& [text, advice] : kCases) {
    world.Write("cabin.toml", PackageText("app", Cat(kIdleApp, text)));
    EXPECT_THAT(WarningsOfLoad(world), ElementsAre(HasSubstr(advice))) << text;
  }
}

TEST(IdleSettingsTest, WhatMayMatterElsewhereGetsNone) {
  const char* const kCases[] = {
      R"([target.'cfg(any(os = "windows", arch = "wasm32"))'.profile.release])",
      "[profile]\ncflags = ['-Wall']\ncxxflags = ['-Wall']",
      "[profile]\ncxxflags = ['-I/opt', '-I../../x', '-DA=b -c']",
      "[profile]\ncxxflags = ['-Xclang', '-load']",
      "[dependencies]\nlib = '1'\n[patch]\nlib.path = 'lib'",
      "[dev-dependencies]\nother = '1'\n[patch]\nlib.path = 'lib'",
      // Its manifest is someone else's, and so are its root-only tables.
      "[dependencies]\nlib.path = 'lib'",
  };
  ProjectWorld world;
  world.WritePackage("lib",
                     "[profile]\ncflags = ['-O1']\n[profile.asan]\ninherits = "
                     "'dev'\n[toolchain]\ncc = 'x'");
  for (const char* text : kCases) {
    world.Write("cabin.toml", PackageText("app", Cat(kIdleApp, text)));
    EXPECT_THAT(WarningsOfLoad(world), IsEmpty()) << text;
  }
}

TEST(IdleSettingsTest, ARootWithoutAPackageGivesItsFlagsToMembersOnly) {
  ProjectWorld world;
  world.Write("cabin.toml", R"(workspace.members = ["app"]
dependencies.fmt = "1"
profile.cxxflags = ["-Wall"]
target.'cfg(family = "unix")'.profile.cxxflags = ["-Wextra"])");
  world.WritePackage("app", Cat(kIdleApp,
                                "[profile]\ncxxflags = ['-Wno-unused']\n"
                                "[dependencies]\nlib.path = '../lib'"));
  world.WritePackage("lib");
  EXPECT_THAT(WarningsOfLoad(world),
              ElementsAre(HasSubstr("[dependencies] has no effect")));
  const Shared<Project> project = world.MustLoad();
  const auto flags = [&](const char* name) {
    return PackageFlags(*PackageNamed(*project, name).manifest,
                        project->profile, {})
        .cxxflags;
  };
  EXPECT_THAT(flags("app"), ElementsAre("-Wall", "-Wextra", "-Wno-unused"));
  EXPECT_THAT(flags("lib"), IsEmpty());
}

TEST(IdleSettingsTest, AnAxisNamedAfterASettingSetsIt) {
  ProjectWorld world;
  world.Write("cabin.toml", PackageText("app", R"([[envs.ci.matrix]]
profile = ["dev", "release"]
cxx = ["aarch64-linux-gnu-g++-12", "clang++"]
cxx-standard = ["c++17", "c++20"])"));
  const Shared<Project> project = world.MustLoad(
      {.env = "ci[profile=release,cxx=clang++,cxx-standard=c++20]"});
  EXPECT_THAT(world.reports, IsEmpty());
  EXPECT_EQ(project->profile.name, "release");
  const EnvSettings& settings = project->workspace->cell->settings;
  EXPECT_EQ(settings.compilers.cxx.value().value, "clang++");
  EXPECT_EQ(settings.standards.cxx.value().standard, Standard::kCxx20);
}

TEST(IdleSettingsTest, AProjectsConfigCannotSetTheTerminal) {
  ProjectWorld world;
  world.Write("cabin.toml", PackageText("app"));
  world.Write(".cabin/config.toml", "[term]\nquiet = true");
  EXPECT_THAT(WarningsOfLoad(world),
              ElementsAre(HasSubstr("[term] has no effect")));
}

}  // namespace
}  // namespace cabin::test
