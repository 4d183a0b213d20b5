// The steps of third-party packages. Every file and listener that one tries to
// reach here is the test's own.
#include "tests/e2e/packages/registry_project.h"
#include "tests/e2e/steps/step_project.h"
#include "tests/support/build_work.h"
#include "tests/support/mock_http_server.h"

namespace cabin::test {
namespace {

using ::testing::IsEmpty;

constexpr char kHead[] = "[package]\nname = 'lib'\nversion = '1.0.0'\n";
constexpr char kLibrary[] =
    "[target.lib]\ntype = 'header-only'\nsteps = ['gen']\n";

class StepSandboxTest : public ::testing::Test {
 protected:
  // Publishes `lib`, whose VALUE has a digit for each of `attempts`: 2 if that
  // shell command succeeded, and 1 if not.
  void PublishAttempts(const Words& attempts,
                       std::string_view keys = "") const {
    std::string script = "v=";
    for (const std::string& attempt : attempts) {
      Append(script, "\nif (", attempt,
             ") >/dev/null 2>&1; then v=${v}2; else v=${v}1; fi");
    }
    script += "\necho \"#define VALUE $v\" >$1/value.h";
    project_.PublishFiles(
        "lib", "1.0.0",
        {{"cabin.toml",
          Cat(kHead, kLibrary,
              ShellStep(script, Cat("outputs = ['value.h']\n", keys)))}});
  }

  CommandResult RunAllowing(std::string_view allowed,
                            Words arguments = {}) const {
    project_.WriteApp(
        "main.c", kPrintValue,
        Cat("deps = ['lib']\n[dependencies]\nlib = { version = '1', allow = [",
            allowed, "] }"));
    arguments.insert(arguments.begin(), "run");
    return project_.Cabin(arguments);
  }

  RegistryProject project_;
};

TEST_F(StepSandboxTest, ReadsItsPackageAndWritesItsOutputsAlone) {
  const Path home = project_.environment["HOME"];
  project_.outside.Write(home / "note", "private");
  PublishAttempts({"cat cabin.toml", "touch new",
                   Cat("cat ", project_.root(), "/main.c"),
                   Cat("cat ", home, "/note"), "cat ~/note",

                   // It may make these, but only in a file system of its own.
                   Cat("touch $1/../beside ", home, "/left; false")});
  for (const Words& backend : {Words(), Words{"--backend", "ninja"}}) {
    SCOPED_TRACE(Join(backend, " "));
    EXPECT_THAT(RunAllowing("", backend), Prints("211111"));
    EXPECT_FALSE(project_.Exists("build/dev/packages/lib/beside"));
    EXPECT_FALSE(project_.Exists(home / "left"));
    project_.Remove("build");
  }
}

TEST_F(StepSandboxTest, AllowOpensTheHomeDirectory) {
  const Path home = project_.environment["HOME"];
  project_.outside.Write(home / "note", "private");
  PublishAttempts({"cat ~/note", "echo >>~/note", "touch new"});
  EXPECT_THAT(RunAllowing("'read'"), Prints("211"));
  EXPECT_EQ(project_.Read(home / "note"), "private");
  EXPECT_THAT(RunAllowing("'read', 'write'"), Prints("221"));
  EXPECT_EQ(project_.Read(home / "note"), "private\n");
}

TEST_F(StepSandboxTest, HasNoNetworkUnlessAllowedAndOnline) {
  const MockHttpServer listener([](const MockRequest&) { return MockReply(); });
  PublishAttempts({Cat("python3 -c 'import urllib.request as r; r.urlopen(\"",
                       listener.url(), "/hello\")'")});
  EXPECT_THAT(RunAllowing(""), Prints("1"));
  EXPECT_THAT(RunAllowing("'net'", {"--offline", "--no-cache", "--build-dir",
                                    "offline"}),
              Prints("1"));
  EXPECT_THAT(listener.targets(), IsEmpty());
  EXPECT_THAT(RunAllowing("'net'"), Prints("2"));
  EXPECT_EQ(listener.targets(), Words{"/hello"});
  EXPECT_THAT(RunAllowing(""), Prints("1"));
}

TEST_F(StepSandboxTest, GetsTheCallersVariablesOnlyIfAllowed) {
  project_.environment.insert(
      {{"CABIN_PASS_ENV", "ASKED,OTHER"}, {"ASKED", "1"}, {"OTHER", "1"}});
  PublishAttempts({"test $ASKED", "test $OTHER", "test $SET"},
                  "pass-env = ['ASKED']\nenv-vars = { SET = '1' }");
  EXPECT_THAT(RunAllowing(""),
              FailsWith("cabin::permissions::denied", "the variable ASKED"));
  EXPECT_THAT(RunAllowing("'env'"), Prints("212"));
}

TEST_F(StepSandboxTest, ItsOwnGeneratorIsConfinedEvenInTheUsersStep) {
  project_.PublishFiles(
      "lib", "1.0.0",
      {{"cabin.toml",
        Cat(kHead, "[target.peek]\ntype = 'executable'\nsources = ['peek.c']")},
       {"peek.c", Cat("#include <stdio.h>\nint main(int argc, char** argv) {\n"
                      "fprintf(fopen(argv[1], \"w\"), \"#define VALUE 1%d%d\", "
                      "!!fopen(\"main.c\", \"r\"), !!fopen(\"",
                      project_.registry(), "/config.json\", \"r\")); }")}});
  project_.WriteApp("main.c", kPrintValue, R"(
steps = ["gen"]
[step.gen]
tool = "lib:peek"
args = ["{out}/value.h"]
outputs = ["value.h"]
[dependencies]
lib = { version = "1", allow = ["read", "write"] }
)");
  EXPECT_THAT(project_.Cabin({"run"}), Prints("110"));
}

TEST_F(StepSandboxTest, CannotNameAToolOutsideItself) {
  const Path script = project_.outside.WriteScript("private.sh", "");
  project_.PublishFiles(
      "lib", "1.0.0",
      {{"cabin.toml",
        Cat(kHead, kLibrary, "[step.gen]\noutputs = ['value.h']\ntool = '",
            script, "'")}});
  EXPECT_THAT(RunAllowing(""),
              FailsWith("cabin::step::outside_package", "private.sh"));
}

TEST_F(StepSandboxTest, IsRefusedWhereItCannotBeConfined) {
  const Path trace = project_.outside.root() / "ran";
  PublishAttempts({Cat("touch ", trace)});
  const Path bin = project_.outside.root() / "bin";
  Successful(project_.Shell(
      Cat("mkdir -p ", bin,
          "; for p in sh cc c++ ar as ld; do ln -s $(command -v $p) ", bin,
          "; done")));
  project_.environment["PATH"] = bin;
  EXPECT_THAT(RunAllowing(""),
              FailsWith("cabin::step::cannot_confine", "install bubblewrap"));
  project_.outside.WriteScript(
      "bin/bwrap",
      "echo 'bwrap: No permissions to create new namespace'; exit 1");
  EXPECT_THAT(RunAllowing(""),
              FailsWith("cabin::step::cannot_confine", "user namespaces"));
  EXPECT_FALSE(project_.Exists(trace));
}

}  // namespace
}  // namespace cabin::test
