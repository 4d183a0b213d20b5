// Dependencies on git repositories, which are local or served on loopback.
#include <sys/socket.h>

#include "tests/e2e/packages/git_project.h"
#include "tests/support/loopback.h"
#include "tests/support/nginx_server.h"

namespace cabin::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr char kPackageError[] = "cabin::package::error";

TEST_F(GitTest, EachKeyChoosesItsCommit) {
  const std::string second = Release("1.1.0");
  InRepository("git checkout -qb next");
  Release("2.0.0");
  InRepository("git checkout -q main");
  Release("1.2.0");
  const std::pair<std::string, const char*> kCases[] = {
      {"", "1.2.0"},
      {", tag = 'v1.0.0'", "1.0.0"},
      {", branch = 'next'", "2.0.0"},
      {Cat(", rev = '", second, '\''), "1.1.0"},
      {Cat(", rev = '", second.substr(0, 9), '\''), "1.1.0"},
  };
  for (const auto& [keys, version] : kCases) {
    Use(keys);
    EXPECT_THAT(Cabin({"run"}), Prints(Cat("tiny-", version, '\n'))) << keys;
  }
  Use(", tag = 'next'");
  EXPECT_THAT(
      Cabin({"build"}),
      FailsWith(kGitError, "help: it is a branch: write `branch = \"next\"`"));
  Use(", tag = '1.1.0'");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, "did you mean `v1.1.0`"));
  Use(", branch = 'master'");
  EXPECT_THAT(Cabin({"build"}),
              FailsWith(kGitError, "branches are main, next"));
  Use(", rev = '0000000'");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, "exactly one commit"));
  Use(Cat(", rev = '", InRepository("git rev-parse v1.1.0"), '\''));
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, Cat("rev = \"", second)));
}

TEST_F(GitTest, AQuoteInAReferenceIsEscapedForGraphviz) {
  InRepository("git branch 'a\"b'");
  Use(", branch = 'a\"b'");
  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  EXPECT_THAT(Cabin({"tree", "--format", "dot"}).out,
              HasSubstr(R"(branch a\"b, )"));
}

TEST_F(GitTest, OnlyUpdateMovesThePin) {
  Use(", branch = 'main'");
  EXPECT_THAT(Cabin({"build", "--locked"}),
              FailsWith("cabin::lockfile::error",
                        "no entry for required package `tiny`"));
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  const std::string bytes = Read("cabin.lock");
  const std::string checksum =
      InRepository("sha256sum -z cabin.toml tiny.h | sha256sum");
  EXPECT_THAT(bytes, HasSubstr(Cat(
                         "source = \"git\"\ngit = \"", Repository(),
                         "\"\nbranch = \"main\"\ncommit = \"",
                         InRepository("git rev-parse HEAD"),
                         "\"\nchecksum = \"sha256:", checksum.substr(0, 64))));
  const std::string first = InRepository("git rev-parse HEAD");
  const std::string second = Release("1.1.0");
  EmptyTheCache();
  EXPECT_THAT(Cabin({"run", "--frozen"}),
              FailsWith(kGitError, "is not cached"));
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("tiny-1.0.0\n"));
  EXPECT_THAT(Cabin({"lock"}), Prints("  tiny 1.0.0\n"));
  EXPECT_THAT(Cabin({"update", "--locked"}),
              FailsWith("cabin::lockfile::error", "is stale"));
  EXPECT_EQ(Read("cabin.lock"), bytes);
  const CommandResult update = Cabin({"update", "--package", "tiny"});
  EXPECT_THAT(update, Prints("  tiny 1.1.0\n"));
  EXPECT_THAT(update.err, HasSubstr(Cat(first.substr(0, 12), " to ",
                                        second.substr(0, 12))));
  EXPECT_THAT(Cabin({"run", "--frozen"}), Prints("tiny-1.1.0\n"));

  InRepository(
      "git tag -d v1.1.0; git commit -q --amend -m other; "
      "git reflog expire --expire=now --all; git gc -q --prune=now");
  EmptyTheCache();
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, "is no longer in"));
}

TEST_F(GitTest, ACachedCommitNeedsNoServer) {
  NginxServer nginx(Repository());
  UseUrl(nginx.url() + "/.git", ", tag = 'v1.0.0'");
  EXPECT_THAT(Cabin({"build", "--offline"}),
              FailsWith(kGitError, "--offline forbids network access"));
  EXPECT_THAT(Cabin({"tree"}).err, HasSubstr("some packages are left out"));
  EXPECT_THAT(nginx.TakeRequests(), IsEmpty());
  EXPECT_THAT(Cabin({"fetch"}).out, HasSubstr("tiny 1.0.0 -> "));
  EXPECT_THAT(nginx.TakeRequests(), Not(IsEmpty()));
  StopDaemon();
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-1.0.0\n"));
  EXPECT_THAT(Cabin({"run", "--frozen"}), Prints("tiny-1.0.0\n"));
  EXPECT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_THAT(nginx.TakeRequests(), IsEmpty());
  EmptyTheCache();
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("tiny-1.0.0\n"));
}

TEST_F(GitTest, GitGetsTheCallersMeansOfLoggingIn) {
  // Stands in for ssh: runs the command here, for those who have the agent.
  const Path ssh = outside.WriteScript(
      "ssh",
      "[ \"$SSH_AUTH_SOCK\" = agent ] || { echo no key >&2; exit 1; }\n"
      "for last; do :; done; exec sh -c \"$last\"");
  UseUrl(Cat("git@127.0.0.1:", Repository()));
  environment["GIT_SSH_COMMAND"] = ssh;
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, "no key"));
  environment["SSH_AUTH_SOCK"] = "agent";
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-1.0.0\n"));
}

TEST_F(GitTest, GitHasTheSettingsThatItHasInTheProject) {
  const Path ssh =
      outside.WriteScript("ssh",
                          "[ \"$OWN_KEY\" = 1 ] || { echo 'Permission denied "
                          "(key)' >&2; exit 1; }\n"
                          "for last; do :; done; exec sh -c \"$last\"");
  outside.Write("home/work", Cat("[core]\nsshCommand = ", ssh, '\n'));
  outside.Write("home/.gitconfig",
                Cat("[core]\nsshCommand = false\n[includeIf \"gitdir:", root(),
                    "/\"]\npath = work\n"));
  Successful(Shell(Cat("git init -q; git config url.git@127.0.0.1:",
                       Repository(), ".insteadOf short:tiny")));
  UseUrl("short:tiny");
  environment["OWN_KEY"] = "1";
  EXPECT_THAT(Cabin({"fetch"}), FailsWith(kGitError, "CABIN_FETCH_ENV"));
  environment["CABIN_FETCH_ENV"] = "OWN_*";
  EXPECT_THAT(Cabin({"fetch"}), Succeeds());
}

TEST_F(GitTest, TheProjectsHeaderGoesOnlyToTheHostsOfItsRemotes) {
  const NginxServer nginx(Repository(),
                          "if ($http_x_token = '') { return 403; }");
  UseUrl(nginx.url() + "/.git");
  Successful(Shell("git init -q; git config http.extraHeader 'X-Token: t'"));
  EXPECT_THAT(Cabin({"fetch"}), FailsWith(kGitError, "403"));
  Successful(Shell(Cat("git remote add origin ", nginx.url(), "/app")));
  EXPECT_THAT(Cabin({"fetch"}), Succeeds());
}

TEST_F(GitTest, ACacheOfCredentialsOutlivesTheFetchThatStartedIt) {
  const std::string cache = Cat("git credential-cache --timeout 60 --socket ",
                                outside.root(), "/logins/s ");
  environment["GIT_SSH_COMMAND"] = outside.WriteScript(
      "ssh", Cat("printf 'url=ssh://u:kept@127.0.0.1\\n' | ", cache,
                 "store\nfor last; do :; done; exec sh -c \"$last\""));
  UseUrl(Cat("git@127.0.0.1:", Repository()));
  EXPECT_THAT(Cabin({"fetch"}), Succeeds());
  EXPECT_THAT(
      Shell(Cat("echo url=ssh://127.0.0.1 | ", cache, "get; ", cache, "exit"))
          .out,
      HasSubstr("password=kept"));
}

TEST_F(GitTest, AWaitForASilentServerEnds) {
  const LoopbackPort port;
  ASSERT_EQ(listen(port.socket.get(), 1), 0);
  UseUrl(port.Url() + "/tiny");
  environment["CABIN_GIT_TIMEOUT"] = "1";
  EXPECT_THAT(Cabin({"fetch"}),
              FailsWith(kGitError, "no progress for 1 second"));
}

TEST_F(GitTest, ATokenInTheUrlStaysOutOfTheLockfileAndMetadata) {
  const NginxServer nginx(Repository());
  const std::string token(40, 't');
  UseUrl(ReplaceAll(nginx.url(), "//", Cat("//", token, '@')) + "/.git");
  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  EXPECT_THAT(Read("cabin.lock"), Not(HasSubstr(token)));
  EXPECT_THAT(Successful(Cabin({"metadata"})).out, Not(HasSubstr(token)));
  EmptyTheCache();
  EXPECT_THAT(Cabin({"fetch", "--locked"}), Succeeds());
}

TEST_F(GitTest, TwoSpellingsOfAUrlAreOneSource) {
  WritePackage(
      "lib", "lib",
      Cat("[dependencies]\ntiny.git = 'file://", Repository(), "/.git'"));
  Use("", "lib.path = 'lib'\n");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_EQ(Locked(), "tiny 1.0.0");
  Require({}, "lib.path = 'lib'\n");
  EXPECT_THAT(Cabin({"fetch", "--locked"}), Succeeds());
}

TEST_F(GitTest, SpellingsThatWerePinnedApartKeepTheirPins) {
  const std::string other = Cat("other.git = '", Repository(), "/'\n");
  Use();
  Successful(Cabin({"lock"}));
  const std::string first = Read("cabin.lock");
  WritePackage(Repository() / "other", "other", "");
  Release("1.1.0");
  Require({}, other);
  Remove("cabin.lock");
  Successful(Cabin({"lock"}));
  const std::string both =
      Read("cabin.lock") + first.substr(first.find("\n[[package]]"));
  Write("cabin.lock", both);
  Use("", other);
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("tiny-1.0.0\n"));
  EXPECT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_EQ(Read("cabin.lock"), both);
}

TEST_F(GitTest, ARepositoryMayUseEitherHash) {
  outside.Remove("repositories/tiny/.git");
  InRepository("git init -q --object-format=sha256");
  const std::string commit = Release("2.0.0");
  Use();
  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  EXPECT_THAT(Read("cabin.lock"), HasSubstr(commit));
  EmptyTheCache();
  EXPECT_THAT(Cabin({"fetch", "--locked"}), Succeeds());
}

TEST_F(GitTest, AVendoredCommitServesWithoutGitAndIsChecked) {
  Use();
  EXPECT_THAT(Cabin({"vendor"}).out, HasSubstr("1 package"));
  const std::string archive =
      Cat("vendor/git/", InRepository("git rev-parse HEAD"), ".tar.gz");
  outside.Remove("repositories");
  EmptyTheCache();
  EXPECT_THAT(Cabin({"run", "--offline", "--locked"}), Prints("tiny-1.0.0\n"));
  EmptyTheCache();
  Write(archive, TarGz(Library("tiny", "1.0.1")));
  EXPECT_THAT(Cabin({"build"}), FailsWith(kGitError, "checksum mismatch"));
}

TEST_F(GitTest, APackageMayNeedItsNeighboursOtherRepositoriesAndTheRegistry) {
  Publish("money", "1.0.0");
  Commit(Library("far", "1.0.0"), "far");
  InRepository("git rm -q cabin.toml tiny.h");
  ArchiveFiles files = {{"cabin.toml",
                         "[workspace]\nmembers = ['libs/*']\n"
                         "[workspace.dependencies]\nmoney = '1'"}};
  for (const auto& [path, text] : Library("near", "1.0.0")) {
    files["libs/near/" + path] = text;
  }
  for (const auto& [path, text] : Library(
           "tiny", "1.0.0", {{"far", "F"}, {"money", "M"}, {"near", "N"}})) {
    files["libs/tiny/" + path] = text;
  }
  std::string& manifest = files["libs/tiny/cabin.toml"];
  manifest = ReplaceAll(manifest, "'F'",
                        Cat("{ git = 'file://", Repository("far"), "' }"));
  manifest = ReplaceAll(manifest, "'M'", "{ workspace = true }");
  manifest = ReplaceAll(manifest, "'N'", "{ path = '../near' }");
  const std::string commit = Commit(files);
  Use();
  EXPECT_THAT(Cabin({"run"}),
              Prints("tiny-1.0.0 far-1.0.0 money-1.0.0 near-1.0.0\n"));
  EXPECT_EQ(Locked(), "far 1.0.0, money 1.0.0, near 1.0.0, tiny 1.0.0");
  EXPECT_THAT(Cabin({"tree"}).out,
              HasSubstr(Cat("near v1.0.0 [normal] (git, ", Repository(), ", ",
                            commit.substr(0, 12), ')')));
  const nlohmann::json metadata = CabinJson({"metadata"});
  EXPECT_EQ(metadata["lockfile"]["packages"][3]["commit"], commit);
  EXPECT_THAT(metadata["packages"].dump(), HasSubstr("\"kind\":\"git\""));
  EXPECT_THAT(Cabin({"publish", "--dry-run"}),
              FailsWith(kPackageError, "git dependencies are not publishable"));
}

TEST_F(GitTest, ANameHasOneSourceOnAPlatformUnlessItIsPatched) {
  Release("2.0.0");
  const std::string old =
      Cat("tiny = { git = '", Repository(), "', tag = 'v1.0.0' }");
  Use("", Cat("[envs.old.dependencies]\n", old));
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-2.0.0\n"));
  EXPECT_THAT(Cabin({"run", "--locked", "--env", "old"}),
              Prints("tiny-1.0.0\n"));

  WritePackage("lib", "lib", Cat("[dependencies]\n", old));
  Use("", "lib.path = 'lib'\n");
  EXPECT_THAT(Cabin({"build"}),
              FailsWith("cabin::workspace::duplicate_package", "tag v1.0.0"));
  for (const auto& [path, text] : Library("tiny", "3.0.0"))
    Write("fork/" + path, text);
  Use("", "lib.path = 'lib'\n[patch]\ntiny.path = 'fork'");
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-3.0.0\n"));
}

TEST_F(GitTest, APatchKeepsThePinsThatItHides) {
  Commit(Library("deep", "1.0.0"), "deep");
  CommitManifest(
      Cat("\n[dependencies.deep]\ngit = '", Repository("deep"), "'"));
  Use(", branch = 'main'");
  Successful(Cabin({"lock"}));
  const std::string before = Read("cabin.lock");
  Commit(Library("deep", "1.1.0"), "deep");
  Release("1.1.0");
  for (const auto& [path, text] : Library("tiny", "3.0.0"))
    Write("fork/" + path, text);
  const char* patch = "[patch]\ntiny.path = '../fork'";
  Write(".cabin/config.toml", patch);
  EXPECT_THAT(Cabin({"lock", "--locked"}),
              FailsWith("cabin::lockfile::error", "policy differs"));
  EXPECT_TRUE(Contains(Cabin({"run", "--locked"}).err, "`--no-patches`"));
  EXPECT_THAT(Cabin({"run", "--locked", "--no-patches"}),
              Prints("tiny-1.0.0\n"));
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-3.0.0\n"));
  EXPECT_THAT(Cabin({"lock", "--locked"}), Succeeds());
  Remove(".cabin/config.toml");
  EXPECT_THAT(Cabin({"run"}), Prints("tiny-1.0.0\n"));
  EXPECT_EQ(Read("cabin.lock"), before);

  Write(".cabin/config.toml", patch);
  Successful(Cabin({"update"}));
  EXPECT_THAT(Read("cabin.lock"), Not(HasSubstr("commit")));
}

TEST_F(GitTest, ANamesakeDoesNotStandInForANeighbour) {
  ArchiveFiles files = Library("tiny", "1.0.0", {{"near", "N"}});
  files["cabin.toml"] =
      ReplaceAll(files["cabin.toml"], "'N'", "{ path = 'libs/near' }");
  for (const auto& [path, text] : Library("near", "1.0.0")) {
    files["libs/near/" + path] = text;
  }
  for (const auto& [path, text] : Library("near", "9.0.0")) {
    files["examples/near/" + path] = text;
  }
  Commit(files);
  Use();
  EXPECT_THAT(
      Cabin({"run"}),
      FailsWith(kPackageError, "`examples/near/cabin.toml` has that name too"));
}

TEST_F(GitTest, ASingleFileNamesARepositoryFromItsOwnDirectory) {
  const Path relative = Repository().lexically_relative(root() / "scripts");
  Write("scripts/one.c", Cat("// cabin: tiny = { git = '", relative, "' }\n",
                             "#include <stdio.h>\n#include <tiny.h>\n"
                             "int main(void) { puts(tiny()); }\n"));
  EXPECT_THAT(Cabin({"run", "scripts/one.c"}), Prints("tiny-1.0.0\n"));
}

TEST_F(GitTest, UpdatePrintsAPackageThatOnlyAnEnvironmentHas) {
  Require({},
          Cat("[envs.extra.dependencies]\ntiny.git = '", Repository(), '\''));
  EXPECT_THAT(Cabin({"update"}), Prints(":\n  tiny 1.0.0\n"));
}

TEST_F(GitTest, AuditListsEachReleaseOnceAndInACellOnlyItsOwn) {
  Release("2.0.0");
  const auto overlay = [&](std::string_view env, std::string_view key) {
    return Cat("[envs.", env, ".dependencies]\ntiny = { git = '", Repository(),
               "', ", key, " }\n");
  };
  Use("", overlay("old", "tag = 'v1.0.0'") +
              overlay("same", "branch = 'main'") + "[envs.plain]\n");
  const std::string app = "app 0.1.0: your own code\n";
  const std::string first = "tiny 1.0.0: needs nothing\n";
  const std::string second = "tiny 2.0.0: needs nothing\n";
  EXPECT_EQ(Cabin({"audit"}).out, app + first + second);
  EXPECT_EQ(Cabin({"audit", "--env", "old"}).out, app + first);
  EXPECT_EQ(Cabin({"audit", "--env", "plain"}).out, app + second);
}

TEST_F(GitTest, ARepositoryForOtherPlatformsIsPinnedOnceAndThenLeftAlone) {
  Require({}, Cat("[target.'cfg(os = \"macos\")'.dependencies]\ntiny.git = '",
                  Repository(), '\''));
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(Locked(), "tiny 1.0.0");
  outside.Remove("repositories");
  EmptyTheCache();
  EXPECT_EQ(Cabin({"build"}).err, "");
  EXPECT_THAT(Cabin({"lock"}), FailsWith(kGitError, "could not get `tiny`"));
  EXPECT_EQ(Locked(), "tiny 1.0.0");
}

TEST_F(GitTest, IsDeniedWhatIsNotAllowed) {
  Commit(
      {{"tiny.h", "#include <stdlib.h>\n#define tiny() getenv(\"HOME\")\n"}});
  Use();
  EXPECT_THAT(Cabin({"build"}),
              FailsWith("cabin::permissions::denied", "getenv"));
  EXPECT_THAT(Read("cabin.lock"), HasSubstr("capabilities = [\"env\"]"));
  Use(", allow = ['env']");
  EXPECT_THAT(Cabin({"run"}), Prints("/home\n"));
}

TEST_F(GitTest, IsConfinedLikeARegistryPackage) {
  const NginxServer nginx(Repository());
  UseUrl(nginx.url() + "/.git");
  const std::pair<std::string, const char*> kCases[] = {
      {"up.path = '../up'", "is outside its repository"},
      {"recipe.port-path = 'recipe'", "is a `port-path`"},
      {Cat("own.git = '", Repository(), '\''), "a repository on this machine"},
      {"[target.up]\ntype = 'library'\nsources = ['a.c']\ninclude-dirs = "
       "['..']",
       "escapes the package root"},
  };
  for (const auto& [rest, phrase] : kCases) {
    CommitManifest(rest);
    EXPECT_THAT(Cabin({"build"}), FailsWith(kPackageError, phrase));
  }
  CommitManifest("[profile]\nldflags = ['--no-such-flag']");
  EXPECT_THAT(Cabin({"run"}),
              FailsWith("cabin::permissions::denied", "--no-such-flag"));
}

TEST_F(GitTest, OnlyPlainFilesComeOutAndNothingRuns) {
  const Path ran = outside.root() / "ran";
  const Path hook =
      outside.WriteScript("hooks/reference-transaction", Cat("touch ", ran));
  outside.Write("secret.h", "");
  outside.Symlink(outside.root() / "secret.h", Repository() / "link.h");
  Commit({{".gitattributes", "tiny.h export-ignore filter=mark eol=crlf\n"},
          {".gitmodules", "[submodule \"sub\"]\npath = sub\nurl = ../none\n"}});
  InRepository(
      "git update-index --add --cacheinfo 160000,$(git rev-parse HEAD),sub; "
      "git commit -qm submodule");
  outside.Write("home/.gitconfig",
                Cat("[core]\nhooksPath = ", hook.parent_path(),
                    "\n[filter \"mark\"]\nsmudge = ", hook,
                    "\n[submodule]\nrecurse = true\n"));
  Use();
  const Path tree =
      CabinJson({"fetch", "--format", "json"})["packages"][0]["source_dir"];
  EXPECT_THAT(Shell("find . ! -type d | sort", {tree}).out,
              "./.gitattributes\n./.gitmodules\n./cabin.toml\n./tiny.h\n");
  EXPECT_EQ(Read(tree / "tiny.h"), Library("tiny", "1.0.0")["tiny.h"]);
  EXPECT_FALSE(outside.Exists("ran"));
}

TEST_F(GitTest, ABadEntryIsRefusedBeforeGitRuns) {
  constexpr char kInvalid[] = "cabin::git::invalid_source";
  UseUrl("ext::true");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kInvalid, "transport helper"));
  Use(", branch = '--upload-pack=true'");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kInvalid, "not a valid name"));
  for (const char* keys : {", tag = 'a', branch = 'b'", ", version = '1'"}) {
    Use(keys);
    EXPECT_THAT(Cabin({"build"}),
                FailsWith("cabin::manifest::invalid_dependency", "declares"));
  }
  Commit(Library("tinny", "1.0.0"));
  Use();
  EXPECT_THAT(Cabin({"build"}),
              FailsWith("cabin::git::no_such_package", "did you mean `tinny`"));
}

TEST_F(GitTest, AddReadsTheNameAndAsksForConsent) {
  Require({});
  EXPECT_THAT(Cabin({"add", "--git", Repository(), "--tag", "v1.0.0"}).out,
              HasSubstr("tiny (git) to dependencies"));
  const std::string manifest = Read("cabin.toml");
  EXPECT_THAT(manifest, HasSubstr(Cat("tiny = { git = \"", Repository(),
                                      "\", tag = \"v1.0.0\" }")));
  EXPECT_THAT(Cabin({"add", "other", "--git", Repository()}),
              FailsWith("cabin::git::no_such_package", "no package `other`"));
  EXPECT_THAT(Cabin({"add", "--git=ext::true"}),
              FailsWith("cabin::git::invalid_source", "transport helper"));
  EXPECT_THAT(Cabin({"add", "tiny@1", "--git", Repository()}),
              FailsWith("cabin::edit::invalid_dependency", "no requirement"));
  Commit({{"tiny.h", "#define tiny() getenv(\"HOME\")\n"}});
  EXPECT_EQ(Cabin({"add", "--git", Repository()}).code, 1);
  EXPECT_EQ(Read("cabin.toml"), manifest);
  EXPECT_THAT(Cabin({"add", "--git", Repository(), "--allow", "env"}),
              Succeeds());
  EXPECT_THAT(Read("cabin.toml"), HasSubstr("\", allow = [\"env\"] }"));
}

TEST_F(GitTest, AddAndTheNextBuildFetchOnce) {
  Commit({{"tiny.h", "#define tiny() getenv(\"HOME\")\n"}});
  Require({});
  environment["GIT_SSH_VARIANT"] = "simple";
  environment["GIT_SSH_COMMAND"] = outside.WriteScript(
      "ssh",
      Cat("echo >> ", outside.root() / "fetches", "; exec sh -c \"$2\""));
  const auto add =
      StartCabin({"add", "--git", Cat("ssh://127.0.0.1", Repository())},
                 {.streams = Streams::kTerminal});
  add->WaitFor("[y/N]");
  add->Type("y\n");
  ASSERT_THAT(add->Finish(), Succeeds());
  EXPECT_THAT(Read("cabin.toml"), HasSubstr("allow = [\"env\"]"));
  Successful(Cabin({"fetch"}));
  EXPECT_EQ(outside.Read("fetches"), "\n");

  const std::string newer = Release("1.1.0");
  Remove("cabin.lock");
  Successful(Cabin({"fetch"}));
  EXPECT_THAT(Read("cabin.lock"), HasSubstr(newer));
}

TEST_F(GitTest, TheExampleBuilds) {
  std::filesystem::copy(SourceDirectory() / "docs/examples/git", root() / "git",
                        std::filesystem::copy_options::recursive);
  ASSERT_THAT(
      Shell("git init -q; git add .; git commit -qm first; git tag v1.2.0",
            {"git/tiny"}),
      Succeeds());
  EXPECT_THAT(Cabin({"run"}, {"git/app"}), Prints("42\n"));
}

}  // namespace
}  // namespace cabin::test
