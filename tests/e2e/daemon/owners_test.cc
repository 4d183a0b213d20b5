// Cabin under other user ids: in containers, under sudo and in shared trees.
#include <unistd.h>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

class OwnersTest : public ::testing::Test {
 protected:
  void SetUp() override {
    if (geteuid() != 0) GTEST_SKIP() << "only root can act as another user";
    project_.WriteApp("main.c", "int main(void) {}");
    // The build tree may be out of another user's reach.
    const Path bin = project_.outside.root() / "bin";
    Successful(project_.Run({"cp", "-r", CabinProgram().parent_path(), bin}));
    Successful(project_.Run({"chmod", "755", project_.outside.root()}));
    Successful(project_.Run({"mkdir", "-m1777", temporary_}));
    Successful(project_.Run({"chown", "-R", "54321:54321", project_.root()}));
    project_.environment.erase("CABIN_STATE_DIR");
    project_.environment["PATH"] = Cat(bin, ":/usr/bin:/bin");
    project_.environment["TMPDIR"] = temporary_;
    project_.environment["CABIN_NO_DAEMON"] = "1";
  }

  CommandResult AsUser(const std::string& script) const {
    return project_.Run({"setpriv", "--reuid=54321", "--regid=54321",
                         "--clear-groups", "sh", "-ec", script});
  }

  ScratchProject project_;
  const Path temporary_ = project_.outside.root() / "tmp";
};

TEST_F(OwnersTest, AnUnwritableHomeStopsNeitherBuildingNorFetching) {
  const Path example = SourceDirectory() / "docs/examples/registry";
  Successful(project_.Run({"cp", "-r", example, "example"}));
  Successful(project_.Run({"chown", "-R", "54321", "example"}));
  EXPECT_THAT(AsUser("cabin build; cd example/shop; cabin fetch"), Succeeds());
  EXPECT_THAT(
      project_.Shell("ls -A $HOME; ls $TMPDIR/cabin-54321/cache/daemon"),
      Prints("cabind.log\nv1\n"));
  EXPECT_THAT(project_.Shell("find $TMPDIR -name money.c -printf '%f'"),
              Prints("money.c"));
}

TEST_F(OwnersTest, RootLeavesNothingOfItsOwnInAUsersTreeOrHome) {
  EXPECT_THAT(project_.Shell(R"(
    chown 54321:54321 $HOME
    umask 077
    cabin new -q --lib extra
    cp -r extra $TMPDIR/remote
    git -C $TMPDIR/remote init -q
    git -C $TMPDIR/remote add .
    git -C $TMPDIR/remote -c user.name=a -c user.email=a@b commit -qm first
    cabin add -q extra --git file://$TMPDIR/remote
    cabin vendor -q
    cabin mangen --output-dir man/1
    cabin build -q --backend ninja
    cabin lock -q
    cabin install -q --prefix $TMPDIR/prefix
    echo roots: $(find . $HOME -user 0))"),
              Prints("roots:\n"));
  EXPECT_THAT(
      AsUser("cabin run --release; cabin run --backend ninja; cabin clean"),
      Succeeds());
  EXPECT_FALSE(project_.Exists("build"));
}

TEST_F(OwnersTest, RootKeepsWhatItInstallsOrPutsInAStickyDirectory) {
  EXPECT_THAT(project_.Shell(R"(
    cabin install -q --prefix build/release/stage
    cabin build -q --release --backend ninja
    chown 54322 $TMPDIR
    cabin build -q --build-dir $TMPDIR/build
    echo given: $(find build/release/stage $TMPDIR/build ! -user 0))"),
              Prints("given:\n"));
}

TEST_F(OwnersTest, AManifestThatAColleagueOwnsStaysTheirs) {
  project_.WritePackage("extra", "extra",
                        "[target.extra]\ntype = 'header-only'");
  Successful(project_.Shell("chown 54322 cabin.toml; chmod 664 cabin.toml"));
  EXPECT_THAT(AsUser("cabin add --path extra; stat -c '%u %a' cabin.toml"),
              Prints("54322 664\n"));
  EXPECT_THAT(project_.Read("cabin.toml"), ::testing::HasSubstr("extra = "));
}

}  // namespace
}  // namespace cabin::test
