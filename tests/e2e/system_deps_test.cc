#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

TEST(SystemDependencyTest, ALibrarysSystemDependencyIsLinkedIntoItsUser) {
  ScratchProject project;
  project.WritePackage("store", "store", R"(
[dependencies]
sqlite3 = { system = true, version = ">=3" }
[target.store]
type = "library"
sources = ["store.c"])");
  project.Write("store/store.c", R"(#include <sqlite3.h>
int major(void) { return sqlite3_libversion_number() / 1000000; })");
  project.WriteApp("main.c",
                   "int major(void);\nint main(void) { return major(); }",
                   "deps = ['store']\n[dependencies]\nstore.path = 'store'");
  const CommandResult run = project.Cabin({"run", "-v"});
  EXPECT_EQ(run.code, 3) << run;
  EXPECT_THAT(run.err, HasSubstr("pkg-config found `sqlite3`"));
}

TEST(SystemDependencyTest, ALibraryInAPrefixWorksSharedOrStatic) {
  ScratchProject project;
  project.WriteApp("main.c", "int own(void);\nint main(void) { return own(); }",
                   "[dependencies]\nown = { system = true, version = '=1.2' }");
  project.Write("my sdk/own.c",
                "int inner(void);\nint own(void) { return inner(); }");
  project.Write("my sdk/inner.c", "int inner(void) { return 7; }");
  project.Write("my sdk/own.pc",
                Cat("Name: own\nDescription: own\nVersion: 1.2.13\nLibs: '-L",
                    project.root(), "/my sdk' -lown\nLibs.private: -linner\n"));
  Successful(project.Shell(
      "cc -c -fPIC own.c inner.c; cc -shared own.o inner.o -o libown.so\n"
      "ar crs libown.a own.o; ar crs libinner.a inner.o",
      {.directory = "my sdk"}));
  project.environment["PKG_CONFIG_PATH"] = "my sdk";
  EXPECT_EQ(project.Cabin({"run"}).code, 7);
  EXPECT_EQ(
      project.Cabin({"run"}, {.environment = {{"LDFLAGS", "-static"}}}).code,
      7);
  project.Remove("my sdk/libown.so");
  EXPECT_EQ(project.Cabin({"run"}).code, 7);
}

TEST(SystemDependencyTest, AWrapperGetsItsVariablesAndIsNeverStale) {
  ScratchProject project;
  project.WriteApp(
      "main.c", "int main(void) { return N; }",
      "[dependencies]\nown = { system = true, version = '1' }\n[envs.board]");
  const ScratchDirectory& sdk = project.outside;
  sdk.WriteScript(
      "tool",
      R"(PKG_CONFIG_LIBDIR=${SDK}/$(cat "$SDK/board") exec pkg-config "$@")");
  project.environment.insert(
      {{"PKG_CONFIG", Cat(sdk.root(), "/tool --static")}, {"SDK", sdk.root()}});
  const auto install = [&](const char* path, int number) {
    sdk.Write(path, Cat("Name: own\nDescription: own\nVersion: 1\nCflags: -DN=",
                        number, '\n'));
  };
  sdk.Write("board", "old");
  install("old/own.pc", 4);
  install("new/own.pc", 6);
  EXPECT_EQ(project.Cabin({"run"}).code, 4);
  install("old/own.pc", 5);
  EXPECT_EQ(project.Cabin({"run"}).code, 5);
  sdk.Write("board", "new");
  EXPECT_EQ(project.Cabin({"run"}).code, 6);
  EXPECT_THAT(project.Cabin({"build", "--env", "board"}), Succeeds());
}

TEST(SystemDependencyTest, AChangedModuleRebuildsItsUsers) {
  ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return N; }",
                   "[dependencies]\nown = { system = true, version = '1' }");
  project.environment["PKG_CONFIG_PATH"] = project.outside.root() / "pc";
  const auto install = [&](const char* version, int number) {
    project.outside.Write("pc/own.pc",
                          Cat("Name: own\nDescription: own\nVersion: ", version,
                              "\nCflags: -DN=", number, '\n'));
  };
  EXPECT_THAT(project.Cabin({"run"}),
              FailsWith("cabin::system_deps::package_not_found",
                        "was not found by pkg-config"));
  for (const int number : {4, 5}) {
    install("1.0", number);
    EXPECT_EQ(project.Cabin({"run"}).code, number);
  }
  install("2.0", 6);
  EXPECT_THAT(project.Cabin({"run"}),
              FailsWith("cabin::system_deps::version_mismatch",
                        "does not satisfy version requirement"));
}

}  // namespace
}  // namespace cabin::test
