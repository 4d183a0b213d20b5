// The links, modes and submodules of a git dependency.
#include "tests/e2e/packages/git_project.h"
#include "tests/support/nginx_server.h"

namespace cabin::test {
namespace {

using testing::HasSubstr;

class GitTreeTest : public GitTest {
 protected:
  GitTreeTest() { Use(); }

  // Has tiny() give the WORD of `header`.
  static ArchiveFiles Saying(std::string_view header) {
    return {
        {"tiny.h", Cat("#include \"", header, "\"\n#define tiny() WORD\n")}};
  }

  void AddSubmodule(const char* parent, std::string_view path,
                    std::string_view url, std::string_view commit) const {
    InRepository(
        Cat("p=", path, "; mkdir -p $p\n",
            "git config -f .gitmodules submodule.$p.path $p\n"
            "git config -f .gitmodules submodule.$p.url ",
            url, "\ngit update-index --add --cacheinfo 160000,", commit, ",$p"),
        parent);
  }

  void NestSubmodules() const {
    const std::string inner =
        Commit({{"w.h", "#define WORD \"pinned\""}}, "inner");
    Commit({{"w.h", "#define WORD \"newer\""}}, "inner");
    Commit({{"README", ""}}, "outer");
    AddSubmodule("outer", "in", "../inner", inner);
    AddSubmodule("tiny", "third/out", "../outer", Commit({}, "outer"));
    Commit(Saying("third/out/in/w.h"));
  }

  // Writes the lockfile and the source cache as release 0.1 did.
  void FetchLikeTheFirstRelease() {
    Successful(Cabin({"lock"}));
    EmptyTheCache();
    const std::string script = R"sh(
      git -C "$FROM" archive --format=tar.gz HEAD > a.tar.gz
      mkdir t; tar xzf a.tar.gz -C t --transform 's/e\xcc\x81/\xc3\xa9/'
      find t -type l -delete
      sum=$(cd t; find . -type f -printf '%P\0' | LC_ALL=C sort -z |
            xargs -0 sha256sum -z | sha256sum | cut -c-64)
      sed -i "s/sha256:[0-9a-f]*/sha256:$sum/" cabin.lock
      to=$CABIN_CACHE_DIR/git/sha256; mkdir -p $to
      printf $(sha256sum < a.tar.gz | cut -c-64) > $to/$sum.ok
      printf sha256:$sum > $to/$sum.sum
      mv t $to/$sum; mv a.tar.gz $to/$sum.tar.gz)sh";
    environment["CABIN_CACHE_DIR"] = outside.root() / "earlier";
    Successful(Shell(script, {.environment = {{"FROM", Repository()}}}));
  }
};

TEST_F(GitTreeTest, LinksWorkAndACommitThatOnlyMovesOneIsAnother) {
  Commit({{"a/w.h", "#define WORD \"a\""}, {"b/w.h", "#define WORD \"b\""}});
  InRepository("ln -s a dir; ln -s dir/w.h word.h; ln -s . self");
  Commit(Saying("self/word.h"));
  EXPECT_THAT(Cabin({"run"}), Prints("a\n"));
  InRepository("ln -sfn b dir; git commit -qam b");
  ASSERT_THAT(Cabin({"update"}), Succeeds());
  EXPECT_THAT(Cabin({"run"}), Prints("b\n"));
}

TEST_F(GitTreeTest, AManifestMayBeALink) {
  InRepository("mkdir meta; mv cabin.toml meta; ln -s meta/cabin.toml .");
  Commit({});
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-1.0.0\n"));
}

TEST_F(GitTreeTest, AdviceOnAChoiceHidesTheTokenInAUrl) {
  CommitManifest(
      "[exclusive-features.tls]\noptions = { a = [], b = [] }\ndefault = "
      "'a'\n");
  const NginxServer nginx(Repository());
  const std::string token(40, 't');
  const std::string url = ReplaceAll(nginx.url(), "//", Cat("//", token, '@'));
  for (const char* name : {"a", "b"}) {
    WritePackage(name, name,
                 Cat("[dependencies]\ntiny = { git = '", url,
                     "/.git', choose.tls = '", name, "' }"));
  }
  Require({}, "a.path = 'a'\nb.path = 'b'\n");
  const CommandResult build = Cabin({"build"});
  EXPECT_THAT(build, FailsWith("cabin::feature::conflict", "//***@"));
  EXPECT_THAT(build.err, testing::Not(HasSubstr(token)));
}

TEST_F(GitTreeTest, ALinkThatLeavesIsNamedEveryTime) {
  InRepository("ln -s ../elsewhere.h far.h");
  Commit({});
  for (int time = 0; time < 2; ++time) {
    EXPECT_THAT(Successful(Cabin({"build"})).err,
                HasSubstr("without the link `far.h`: `../elsewhere.h`"));
    StopDaemon();
  }
}

TEST_F(GitTreeTest, CodeBehindALinkOutOfThePackageNeedsPermission) {
  Commit({{"tiny.h", "#include \"more/env.h\"\n"},
          {"shared/env.h",
           "#include <stdlib.h>\n#define tiny() getenv(\"HOME\")\n"}});
  InRepository(
      "mkdir lib; git mv cabin.toml tiny.h lib; ln -s ../shared lib/more; ln "
      "-s .. lib/top");
  Commit({});
  EXPECT_THAT(Cabin({"build"}),
              FailsWith("cabin::permissions::denied", "getenv"));
  Use(", allow = ['env']");
  EXPECT_THAT(Cabin({"run"}), Prints("/home\n"));
}

TEST_F(GitTreeTest, CodeElsewhereInTheRepositoryNeedsPermission) {
  // GCC reports a header's real path only if that is shorter.
  const std::string far = "a/" + std::string(40, 'b');
  Commit({{far + "/env.h",
           "#include <stdlib.h>\n#define tiny() getenv(\"HOME\")\n"},
          {far + "/c/d/README", ""}});
  InRepository(Cat("mkdir lib; git mv cabin.toml tiny.h lib; ln -s ../", far,
                   "/c/d lib/deep"));
  for (const std::string& way : {"../" + far, std::string("deep/../..")}) {
    Commit({{"lib/tiny.h", Cat("#include \"", way, "/env.h\"\n")}});
    Successful(Cabin({"update"}));
    EXPECT_THAT(Cabin({"build"}),
                FailsWith("cabin::permissions::denied", "getenv"));
  }
  Use(", allow = ['env']");
  EXPECT_THAT(Cabin({"run"}), Prints("/home\n"));
}

TEST_F(GitTreeTest, AScriptIsAStepsTool) {
  outside.WriteScript(Repository() / "gen.sh",
                      "echo '#define WORD \"made\"' > $1");
  Commit(Saying("made.h"));
  CommitManifest(
      "[step.gen]\ntool = './gen.sh'\nargs = ['{out}/made.h']\noutputs = "
      "['made.h']");
  InRepository(
      "sed -i \"s/^type.*/&\\nsteps = ['gen']/\" cabin.toml; git commit -qam "
      "step");
  EXPECT_THAT(Cabin({"run"}), Prints("made\n"));
}

TEST_F(GitTreeTest, SubmodulesArePinnedAndVendored) {
  NestSubmodules();
  EXPECT_THAT(Cabin({"run"}), Prints("pinned\n"));
  ASSERT_THAT(Cabin({"vendor"}), Succeeds());
  outside.Remove("repositories/inner");
  EmptyTheCache();
  EXPECT_THAT(Cabin({"run", "--frozen"}).err,
              HasSubstr("`--offline --locked`"));
  EXPECT_THAT(Cabin({"run", "--offline", "--locked"}), Prints("pinned\n"));
  EmptyTheCache();
  Remove("vendor");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, "a submodule of `tiny`"));
}

TEST_F(GitTreeTest, ASubmoduleOutOfReachIsNamedAndTriedAgain) {
  NestSubmodules();
  outside.Rename("repositories/inner", "away");
  EXPECT_THAT(Successful(Cabin({"fetch"})).err,
              HasSubstr("without the submodule `third/out/in`"));
  EXPECT_THAT(Cabin({"vendor"}),
              FailsWith("cabin::vendor::error", "without a submodule"));
  EXPECT_FALSE(Exists("vendor/git"));
  EXPECT_THAT(Cabin({"lock", "--locked"}), Succeeds());
  const std::string partial = Read("cabin.lock");
  outside.Rename("away", "repositories/inner");
  EXPECT_THAT(Cabin({"lock", "--locked"}),
              FailsWith("cabin::lockfile::error", "is stale"));
  EXPECT_THAT(Successful(Cabin({"lock"})).err,
              HasSubstr("now covers all its links and submodules"));
  EXPECT_NE(Read("cabin.lock"), partial);
  EXPECT_THAT(Cabin({"run", "--frozen"}), Prints("pinned\n"));
}

TEST_F(GitTreeTest, APinWithoutASubmoduleAdmitsNoOtherTree) {
  const std::string unpushed =
      Commit({{"w.h", "#define WORD \"pushed\""}}, "clone");
  Commit({{"README", ""}}, "inner");
  AddSubmodule("tiny", "in", "../inner", unpushed);
  Commit(Saying("in/w.h"));
  EXPECT_THAT(Successful(Cabin({"lock"})).err, HasSubstr("never pushed"));
  EmptyTheCache();
  EXPECT_THAT(Cabin({"fetch", "--locked"}), Succeeds());

  InRepository("git push -q ../inner main:late", "clone");
  EmptyTheCache();
  EXPECT_THAT(Cabin({"run", "--locked"}),
              FailsWith(kGitError, "all can be fetched now"));
  Successful(Cabin({"lock"}));
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("pushed\n"));
}

TEST_F(GitTreeTest, OnlySubmodulesThatAreMeantAndAllowedAreFetched) {
  const std::string commit = Commit({{"w.h", ""}}, "inner");
  AddSubmodule("tiny", "own", Repository("inner").native(), commit);
  AddSubmodule("tiny", "unwanted", "../absent", commit);
  InRepository("git config -f .gitmodules submodule.unwanted.update none");
  Commit({});
  const NginxServer nginx(Repository());
  UseUrl(nginx.url() + "/.git");
  const std::string said = Successful(Cabin({"fetch"})).err;
  EXPECT_THAT(said, HasSubstr("`own`: it names a repository on this machine"));
  EXPECT_THAT(said, testing::Not(HasSubstr("unwanted")));
}

TEST_F(GitTreeTest, AnEarlierCacheGetsItsLinksWithoutTheRepository) {
  Commit({{"w.h", "#define WORD \"linked\""}});
  InRepository("ln -s w.h word.h");
  Commit(Saying("word.h"));
  FetchLikeTheFirstRelease();
  outside.Remove("repositories");
  EXPECT_THAT(Cabin({"run", "--frozen"}), Prints("linked\n"));
}

TEST_F(GitTreeTest, AnEarlierCacheThatIsReadOnlyServesAsItIs) {
  InRepository("ln -s tiny.h link.h");
  Commit({});
  FetchLikeTheFirstRelease();
  outside.Remove("repositories");
  const auto with_it_read_only = [&](const std::string& command) {
    const Path cache = outside.root() / "earlier";
    return ScratchProject::Run({"bwrap", "--dev-bind", "/", "/", "--ro-bind",
                                cache, cache, "cabin", "--no-daemon", command});
  };
  StopDaemon();
  const CommandResult run = with_it_read_only("run");
  EXPECT_THAT(run, Prints("tiny-1.0.0\n"));
  EXPECT_THAT(run.err, HasSubstr("without its links and submodules"));
  EXPECT_THAT(with_it_read_only("vendor"), Succeeds());
}

TEST_F(GitTreeTest, AnEarlierPinOfALongNameWithAnAccentHolds) {
  Commit({{"e\u0301" + std::string(100, 'x'), ""}});
  FetchLikeTheFirstRelease();
  EXPECT_THAT(Cabin({"fetch", "--locked"}), Succeeds());
}

TEST_F(GitTreeTest, AnEarlierCacheGetsItsSubmodulesFromTheVendorDirectory) {
  NestSubmodules();
  Successful(Cabin({"vendor"}));
  FetchLikeTheFirstRelease();
  outside.Remove("repositories");
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("pinned\n"));
}

TEST_F(GitTreeTest, AnEarlierPinGetsItsSubmodules) {
  NestSubmodules();
  FetchLikeTheFirstRelease();
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("pinned\n"));
}

}  // namespace
}  // namespace cabin::test
