// Cabin as users get it, away from its source and build trees.
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

class InstalledTest : public ::testing::Test {
 protected:
  void ExpectComplete(const Path& prefix) const {
    for (const char* file :
         {"share/bash-completion/completions/cabin",
          "share/zsh/vendor-completions/_cabin",
          "share/fish/vendor_completions.d/cabin.fish",
          "share/man/man1/cabin-build.1", "share/man/man1/cabind.1",
          "lib/systemd/system/cabind.service",
          "lib/systemd/user/cabind.service",
          "share/cabin/proto/cabin/v1/build.proto",
          "share/doc/cabin/docs/commands.md",
          "share/doc/cabin/deploy/daemon/cabind.toml"}) {
      EXPECT_TRUE(fs::is_regular_file(prefix / file)) << file;
    }
  }

  // With nothing but a home, a PATH and a runtime directory, and not as root.
  CommandResult RunNewProject(const Path& prefix) const {
    const Path home = project_.root() / "home";
    fs::create_directory(home);
    fs::permissions(project_.root(), static_cast<fs::perms>(0755));
    fs::permissions(home, fs::perms::all);
    constexpr char kScript[] =
        "trap 'cabin -q daemon stop' EXIT; cabin new hello; cd hello; cabin "
        "run";
    Words command = {"env",
                     "-i",
                     Cat("HOME=", home),
                     Cat("XDG_RUNTIME_DIR=", home),
                     Cat("PATH=", prefix, "/bin:/usr/bin:/bin"),
                     "sh",
                     "-ec",
                     kScript};
    if (geteuid() == 0) {
      command.insert(command.begin(), {"setpriv", "--reuid", "65534", "--regid",
                                       "65534", "--clear-groups"});
    }
    return project_.Run(command, {.directory = home});
  }

  ScratchProject project_;
};

TEST_F(InstalledTest, CMakeInstallsWhatAnOrdinaryUserNeeds) {
  const Path prefix = project_.root() / "a prefix";
  ASSERT_THAT(project_.Run({"cmake", "--install", BinaryDirectory(), "--prefix",
                            prefix}),
              Succeeds());
  ExpectComplete(prefix);
  EXPECT_THAT(RunNewProject(prefix).out, HasSubstr("Hello"));
}

TEST_F(InstalledTest, SoDoesTheDebianPackage) {
  ASSERT_THAT(
      project_.Run({"cpack", "--config",
                    BinaryDirectory() / "CPackConfig.cmake", "-B", "."}),
      Succeeds());
  const std::string depends =
      Successful(project_.Shell("dpkg-deb --field cabin_*.deb Depends")).out;
  for (const char* package :
       {"libcurl4", "libarchive13", "libsqlite3-0", "libuv1"}) {
    EXPECT_THAT(depends, HasSubstr(package));
  }
  ASSERT_THAT(project_.Shell("dpkg-deb --extract cabin_*.deb root"),
              Succeeds());
  ExpectComplete(project_.root() / "root/usr");
  EXPECT_THAT(RunNewProject(project_.root() / "root/usr").out,
              HasSubstr("Hello"));
}

}  // namespace
}  // namespace cabin::test
