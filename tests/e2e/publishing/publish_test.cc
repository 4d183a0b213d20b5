#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Json = nlohmann::ordered_json;

constexpr char kPackageError[] = "cabin::package::error";
constexpr char kPublishError[] = "cabin::publish::error";
constexpr char kLibrary[] =
    "[target.lib]\ntype = 'library'\nsources = ['lib.cc']\n";

class PublishTest : public ::testing::Test, protected ScratchProject {
 protected:
  PublishTest() {
    WriteRelease("0.1.0");
    Write("lib.cc", "int Answer() { return 42; }\n");
  }

  void WriteRelease(std::string_view version,
                    std::string_view rest = "") const {
    Write("cabin.toml", Cat("[package]\nname = 'lib'\nversion = '", version,
                            "'\n", kLibrary, rest));
  }

  CommandResult Publish(Words flags = {}) const {
    flags.insert(flags.begin(),
                 {"publish", "--registry-dir", outside.root() / "registry"});
    return Cabin(flags);
  }

  Json Versions() const {
    return Json::parse(outside.Read("registry/packages/lib.json"))["versions"];
  }

  static Words KeysIn(const Json& object) {
    Words keys;
    for (const auto& item : object.items()) keys.push_back(item.key());
    return keys;
  }
};

TEST_F(PublishTest, TheArchiveDependsOnNamesAndContentsAlone) {
  const std::string long_name = std::string(110, 'x') + "/é.h";
  for (const std::string name :
       {"a.b", "a/b", "B", "cabin.lock", "a/build/x", ".git/x", "dist/old"}) {
    Write(name, name);
  }
  Write(long_name, "");
  Symlink("build/dev/compile_commands.json", "compile_commands.json");
  EXPECT_THAT(Successful(Cabin({"package", "--output-dir", "out"})).err,
              HasSubstr("archive: cabin.lock, compile_commands.json, dist/\n"));
  EXPECT_THAT(Shell("tar --quoting-style=literal -tzf out/lib-0.1.0.tar.gz"),
              Prints(Cat("B\na.b\na/b\na/build/x\ncabin.toml\nlib.cc\n",
                         long_name, '\n')));

  const std::string first = Read("out/lib-0.1.0.tar.gz");
  EXPECT_THAT(
      Shell("chmod 700 lib.cc; touch -d 2001-01-01 a.b; umask 027; rm -r out; "
            "cabin package --output-dir out; stat -c %a out/*.gz"),
      Prints("640\n"));
  EXPECT_EQ(Read("out/lib-0.1.0.tar.gz"), first);

  Write("lib.cc", "changed");
  EXPECT_THAT(Cabin({"package", "--output-dir", "out"}),
              FailsWith(kPackageError, "already exists with different bytes"));
}

// Compressed bytes, and so checksums, depend on the deflate implementation.
TEST_F(PublishTest, WritesTheRegistryThatCabin017Wrote) {
  const Path example = SourceDirectory() / "docs/examples/registry";
  for (const char* name : {"money", "tax"}) {
    ASSERT_THAT(Publish({"--manifest-path",
                         example / "published" / name / "cabin.toml"}),
                Succeeds());
  }
  const auto contents = [&](const Path& registry) {
    return Successful(Shell("find . | sort; grep -v sha256: *.json packages/*; "
                            "for archive in artifacts/*/*; do "
                            "  head -c 10 $archive; zcat $archive; "
                            "done | od -c",
                            {.directory = registry}))
        .out;
  };
  EXPECT_EQ(contents(outside.root() / "registry"),
            contents(example / "registry"));
}

TEST_F(PublishTest, AMembersInheritedValuesAreSpelledOut) {
  Write("cabin.toml", R"([workspace]
members = ["member"]
cxx-standard = "c++20"
c-standard = "c17"
dependencies = { a = "1", b = "^2", c = "^3", d = "^4" }
)");
  WritePackage("member", "member", R"(cxx-standard = { workspace = true } # kept
c-standard.workspace = true
[dependencies]
a = { workspace = true }
b = { optional = true, workspace = true }
c.workspace = true
c.features = ["x"]
[dependencies.d]
workspace = true
optional = true)");
  ASSERT_THAT(Cabin({"package", "-p", "member"}), Succeeds());
  const std::string manifest =
      Shell("tar -xzOf dist/member-0.1.0.tar.gz cabin.toml").out;
  for (const char* piece :
       {"cxx-standard = \"c++20\" # kept\n", "\nc-standard = \"c17\"\n",
        "a = \"1\"\n", "b = { optional = true, version = \"^2\" }\n",
        "c.version = \"^3\"\n", "[dependencies.d]\nversion = \"^4\"\n"}) {
    EXPECT_THAT(manifest, HasSubstr(piece));
  }
  EXPECT_THAT(Cabin({"package", "--manifest-path", "member/cabin.toml"}),
              FailsWith("cabin::workspace::missing_inherited_value",
                        "without workspace resolution"));
}

TEST_F(PublishTest, RefusesWhatWouldNotWorkElsewhere) {
  const std::pair<const char*, const char*> kCases[] = {
      {"[dependencies]\nx = { path = 'x' }", "are not publishable"},
      {"[dev-dependencies]\nx = { port-path = 'x' }",
       "package port dependency"},
      {"[patch]\nx = { path = 'x' }", "declares a `[patch]` table"},
      {"include-dirs = ['../x']", "escapes the package root"},
  };
  for (const auto& [rest, phrase] : kCases) {
    WriteRelease("0.1.0", rest);
    EXPECT_THAT(Cabin({"package"}), FailsWith(kPackageError, phrase));
  }
  WriteRelease("0.1.0");
  const std::pair<const char*, const char*> kScripts[] = {
      {"ln -s lib.cc odd/x", "refusing to package symlink"},
      {"mkfifo odd/x", "only regular files and directories"},
      {"touch odd/$(printf '\\377')", "is not valid UTF-8"},
  };
  for (const auto& [script, phrase] : kScripts) {
    EXPECT_THAT(Shell(Cat("rm -rf odd; mkdir odd;", script, "; cabin package")),
                FailsWith(kPackageError, phrase));
  }
  EXPECT_THAT(Cabin({"package", "--output-dir", "."}),
              FailsWith(kPackageError, "equals the package source root"));
  EXPECT_FALSE(Exists("dist"));
}

TEST_F(PublishTest, AManifestThatIsALinkIsPackedAsAFile) {
  const std::string manifest = Read("cabin.toml");
  outside.Write("kept/cabin.toml", manifest);
  Write("real.toml", manifest);
  for (const Path& target :
       {outside.root() / "kept/cabin.toml", Path("real.toml")}) {
    EXPECT_THAT(
        Shell(Cat(
            "rm -rf dist; ln -sf ", target,
            " cabin.toml; cabin package && tar xzOf dist/*.tar.gz cabin.toml")),
        Prints(manifest));
  }
}

TEST_F(PublishTest, NamesTheWorkspacesFlagsThatUsersWillLack) {
  Successful(Shell("mkdir lib; mv cabin.toml lib.cc lib"));
  const std::string root =
      "[workspace]\nmembers = ['lib']\n[profile]\ncxxflags = ['-Wall']\n";
  Write("cabin.toml", root);
  EXPECT_THAT(Successful(Cabin({"package", "-p", "lib"})).err,
              ::testing::Not(HasSubstr("flags_left_out")));
  Write("cabin.toml", root + "defines = ['WIDE=1']");
  EXPECT_THAT(Successful(Cabin({"package", "-p", "lib"})).err,
              HasSubstr("without the workspace's flags: `WIDE=1` ["));
}

TEST_F(PublishTest, LeavesOutWhatGitIgnores) {
  Write(".gitignore", "*.env\n/dist\n/link\n");
  Write("sub/.gitignore", "own\n");
  for (const char* name :
       {"a.env", "kept.env", "new/b.env", "new/c", "sub/own", "sub/d.env"}) {
    Write(name, "");
  }
  Symlink("lib.cc", "link");
  EXPECT_THAT(Shell("git init -q; git init -q sub; git add -f kept.env; cabin "
                    "package; tar tzf dist/*.gz"),
              Prints("\n.gitignore\ncabin.toml\nkept.env\nlib.cc\nnew/c\nsub/"
                     ".gitignore\nsub/d.env\n"));
  // As a container sees a linked worktree.
  EXPECT_THAT(Shell("rm -rf .git dist sub; echo gitdir: absent > .git; cabin "
                    "package; tar tzf dist/*.gz"),
              Prints("\n.gitignore\ncabin.toml\nlib.cc\nnew/c\n"));
}

TEST_F(PublishTest, NamesTheArchivedFilesThatGitDoesNotTrack) {
  EXPECT_EQ(Shell("git init -q; git add .; cabin package").err, "");
  Remove("dist");
  Write(".env", "SECRET=1");
  Write("notes/a b", "");
  const CommandResult result = Cabin({"package"});
  EXPECT_THAT(result, Succeeds());
  EXPECT_THAT(
      result.err,
      testing::HasSubstr("2 files that git does not track: .env, notes/a b ["));

  // What git says is quoted below the line that has the code.
  EXPECT_THAT(
      Shell("rm -rf .git; echo gitdir: absent > .git; cabin package").err,
      testing::AllOf(testing::HasSubstr("` [cabin::git::error]\n  fatal: "),
                     testing::Not(testing::HasSubstr("does not track"))));
}

TEST_F(PublishTest, NoReleaseLacksWhatItsUsersNeed) {
  Write("build/made.h", "");
  Write("build/made.cc", "");
  Write("include/api.h", "#include \"../build/made.h\"\n");
  Write("up.cc", Cat("#include \"", outside.root().lexically_relative(root()),
                     "/up.h\"\n"));
  outside.Write("up.h", "");
  Write("gen.sh", "");
  const std::string step = "steps = ['gen']\n[step.gen]\noutputs = ['a.h']\n";
  const std::string other = "[target.other]\ntype = 'library'\nsources = ";
  const std::pair<std::string, const char*> kCases[] = {
      {"include-dirs = ['include']", "the header `build/made.h` is not in"},
      {"precompiled-header = 'build/made.h'",
       "header `build/made.h` is not in"},
      {other + "['build/made.cc']", "the source `build/made.cc` is not in"},
      {other + "['up.cc']", "/up.h` is not in"},
      {step + "tool = 'cp'\ninputs = ['build/made.h']",
       "the input `build/made.h`"},
      {step + "tool = './gen.sh'", "is not executable"},
      {step + "tool = '../gen.sh'", "the tool `../gen.sh` is not in"},
      {"include-dirs = ['build/']", "the include directory `build/` is not in"},
      {"deps = ['t']\n[dev-dependencies]\nt = '1'", "its users do not get"},
      {"defines = ['@flags']", "macro's name"},
  };
  for (const auto& [rest, phrase] : kCases) {
    WriteRelease("0.1.0", rest);
    const CommandResult result = Publish();
    EXPECT_EQ(result.code, 1) << rest;
    EXPECT_THAT(result.err, HasSubstr(phrase));
  }
  EXPECT_FALSE(outside.Exists("registry"));
  EXPECT_THAT(Successful(Cabin({"package"})).err, HasSubstr("macro's name"));
  WriteRelease("0.1.0",
               "[target.t]\ntype = 'test'\nsources = "
               "['build/made.cc']\n[dependencies]\nabsent = '1'");
  EXPECT_THAT(Successful(Publish()).err,
              testing::AllOf(HasSubstr("`build/made.cc` is not in"),
                             HasSubstr("the registry has no `absent`")));
}

TEST_F(PublishTest, WhatAConfigureScriptLeftIsNeededOnlyIfItsMacroIsDefined) {
  Write("build/config.h", "");
  Write("include/api.h",
        "#ifdef HAVE_CONFIG_H\n#include \"../build/config.h\"\n#endif\n");
  WriteRelease("0.1.0",
               "include-dirs = ['include']\ndefines = ['HAVE_CONFIG_H']");
  EXPECT_THAT(Publish(),
              FailsWith("cabin::package::source_left_out", "config.h"));
  WriteRelease("0.1.0", "include-dirs = ['include']");
  EXPECT_THAT(Successful(Publish()).err, HasSubstr("config.h` is not in"));
}

TEST_F(PublishTest, AScriptStaysExecutableForItsUsers) {
  WriteScript("gen.sh", "");
  ASSERT_THAT(Publish(), Succeeds());
  outside.Write("app/cabin.toml",
                "[package]\nname = 'app'\nversion = "
                "'0.1.0'\n[dependencies]\nlib = '0.1'");
  const Path tree =
      CabinJson({"fetch", "--format", "json", "--index-path", "../registry"},
                {outside.root() / "app"})["packages"][0]["source_dir"];
  EXPECT_THAT(Shell("find . -type f -perm -100", {tree}).out, "./gen.sh\n");
}

TEST_F(PublishTest, TheEntryDescribesTheManifest) {
  WriteRelease("0.1.0", R"(interface-cxx-standard = "c++14"
[dependencies]
a = "1"
b = { version = "2", optional = true, default-features = false }
z = { system = true, version = ">=1" }
[target.'cfg(os = "linux")'.dev-dependencies]
t = "3"
[features]
extra = ["dep:b"]
[profile]
defines = ["D"]
[profile.small]
inherits = "release"
opt-level = "z"
)");
  ASSERT_THAT(Publish(), Succeeds());
  Json entry = Versions()["0.1.0"];
  entry.erase("checksum");
  EXPECT_EQ(entry, Json::parse(R"({
    "dependencies": {"a": "^1", "b":
        {"version": "^2", "optional": true, "default-features": false}},
    "dev-dependencies": {"t": {"version": "^3", "target": "os = \"linux\""}},
    "system-dependencies": {"z": {"version": ">=1", "dependency_kind": "normal"}},
    "yanked": false,
    "source": {"type": "archive", "path": "../artifacts/lib/lib-0.1.0.tar.gz",
               "format": "tar.gz"},
    "features": {"features": {"extra": ["dep:b"]}},
    "profiles": {"small": {"name": "small", "inherits": "release",
                           "opt-level": "z"}},
    "build": {"general": {"defines": ["D"]}},
    "standards": {"targets": {"lib":
        {"interface": {"c": "none", "c++": {"min": "c++14"}}}}}})"));
}

TEST_F(PublishTest, VersionsAreSortedAndNeverReplaced) {
  for (const char* version : {"0.10.0", "0.2.0", "0.10.0-rc.1"}) {
    WriteRelease(version);
    ASSERT_THAT(Publish(), Succeeds());
  }
  EXPECT_THAT(KeysIn(Versions()),
              ElementsAre("0.2.0", "0.10.0-rc.1", "0.10.0"));
  WriteRelease("0.2.0+again");
  EXPECT_THAT(Publish(),
              FailsWith(kPublishError, "already exists in the file registry"));
  WriteRelease("0.3.0");
  outside.Write("registry/artifacts/lib/lib-0.3.0.tar.gz", "something else");
  EXPECT_THAT(Publish(), FailsWith(kPublishError, "artifact already exists"));
}

TEST_F(PublishTest, ADryRunChangesNoRegistry) {
  EXPECT_THAT(Publish({"--dry-run"}),
              Prints("\n\nRegistry would be initialized at this path.\n"
                     "This was a dry run. No registry was modified.\n"));
  EXPECT_FALSE(outside.Exists("registry"));
  EXPECT_FALSE(Exists("dist"));
  EXPECT_THAT(Cabin({"publish", "--dry-run"}).out, HasSubstr("(PL3) skipped"));
  EXPECT_THAT(KeysIn(Json::parse(Read("dist/lib-0.1.0.json"))),
              ElementsAre("schema", "name", "version", "dependencies",
                          "standards", "yanked", "checksum", "source"));

  EXPECT_THAT(Cabin({"publish"}), FailsWith(kPublishError, "requires either"));
  EXPECT_THAT(Publish({"--output-dir", "x"}),
              FailsWith(kPublishError, "not compatible with --registry-dir"));
}

TEST_F(PublishTest, AFreshForeignLockHoldsAndAStaleOneDoesNot) {
  const Path lock = outside.root() / "registry/.cabin-registry.lock";
  outside.Write(lock, "");
  EXPECT_THAT(Publish(), FailsWith(kPublishError, "locked by another process"));
  ASSERT_THAT(Shell(Cat("touch -d yesterday ", lock)), Succeeds());
  EXPECT_THAT(Publish(), Succeeds());
  EXPECT_FALSE(outside.Exists(lock));
}

TEST_F(PublishTest, PublishersAtOnceLoseNoRelease) {
  std::vector<std::unique_ptr<ChildProcess>> publishers;
  for (const std::string version : {"1.0.0", "2.0.0", "3.0.0", "4.0.0"}) {
    outside.Write(version + "/cabin.toml",
                  Cat("[package]\nname = 'lib'\nversion = '", version, "'"));
    publishers.push_back(
        StartCabin({"publish", "--registry-dir", "../registry"},
                   {.directory = outside.root() / version}));
  }
  for (const auto& publisher : publishers) {
    EXPECT_THAT(publisher->Finish(), Succeeds());
  }
  EXPECT_EQ(Versions().size(), 4U);
}

TEST_F(PublishTest, LintsTheStandardsThatConsumersAreAskedFor) {
  const auto warnings = [&](const char* version, const std::string& rest) {
    WriteRelease(version, "cxx-standard = 'c++20'\n" + rest);
    return Json::parse(
               Successful(Publish({"--format", "json"})).out)["warnings"]
        .get<Words>();
  };
  EXPECT_THAT(warnings("1.0.0", "interface-cxx-standard = 'c++14'"), IsEmpty());
  EXPECT_THAT(warnings("1.0.1", "interface-cxx-standard = 'c++17'"),
              ElementsAre(HasSubstr("in a patch release")));
  EXPECT_THAT(warnings("1.1.0", "interface-cxx-standard = 'c++20'"), IsEmpty());
  EXPECT_THAT(
      warnings("2.0.0", "[target.h]\ntype = 'header-only'\nc-standard = 'c11'"),
      ElementsAre(HasSubstr("header-only target declares no")));

  WriteRelease("3.0.0",
               "cxx-standard = 'c++17'\ninterface-cxx-standard = 'c++20'");
  EXPECT_THAT(Publish(),
              FailsWith(kPublishError, "checks rejected this publish"));
}

}  // namespace
}  // namespace cabin::test
