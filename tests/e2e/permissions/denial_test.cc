// What a build refuses, and what lets it through.
#include "tests/e2e/permissions/permissions_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kProgram[] = "build/dev/packages/app/app";
constexpr char kHidesNet[] = "PASTE(soc, ket)(2, 1, 0);";

TEST_F(PermissionsTest, ARegistryPackageIsDeniedByDefault) {
  Release("http", "1.0.0", kUsesNet);
  Use("http", "http = '1'");
  const CommandResult denied = Cabin({"build"});
  EXPECT_THAT(denied, FailsWith(kDenied, "`http` 1.0.0 needs `net`"));
  EXPECT_THAT(denied.err,
              HasSubstr("net: app -> http: `socket` at src/http.c:5\n"));
  EXPECT_THAT(denied.err, HasSubstr("run `cabin allow http net`"));
  EXPECT_FALSE(Exists("build/dev/packages/http"));
  for (const Words& command :
       {Words{"check"}, Words{"run"}, Words{"build", "--backend", "ninja"}}) {
    EXPECT_THAT(Cabin(command), FailsWith(kDenied, "`net`"));
  }
  EXPECT_THAT(Cabin({"tree"}).out, HasSubstr("http v1.0.0"));

  Use("http", "http = { version = '1', allow = ['env'] }");
  EXPECT_THAT(Cabin({"build"}),
              FailsWith(kDenied, R"(allow = ["net", "env"])"));
  Use("http", "http = { version = '1', allow = ['net'] }");
  EXPECT_THAT(Cabin({"run"}), Succeeds());
  Use("http", "http = '1'");
  EXPECT_THAT(Cabin({"run"}), FailsWith(kDenied, "`net`"));
  Use("http", "http = { version = '1', allow = ['nett'] }");
  EXPECT_THAT(Cabin({"run"}),
              FailsWith("cabin::permissions::unknown_capability",
                        "did you mean `net`"));
}

TEST_F(PermissionsTest, PublishedFlagsAreKeptButRunNothingUnasked) {
  const auto publish = [&](const std::string& name, std::string_view flags) {
    PublishFiles(name, "1.0.0",
                 Code(name, "1.0.0", "KEPT;",
                      Cat("[profile]\ncflags = ['-DKEPT=', ", flags, ']')));
    Use(name, Cat(name, " = '1'"));
  };
  publish("plain", "'-Werror', '-Wmissing-prototypes'");
  EXPECT_THAT(Cabin({"build"}), Succeeds());
  publish("wrapped", "'-B.'");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "the flag `-B.`"));
  Use("wrapped", "wrapped = { version = '1', allow = ['exec'] }");
  EXPECT_THAT(Cabin({"build"}), Succeeds());
}

TEST_F(PermissionsTest, CapabilitiesAreInferredAndNeverDeclared) {
  Release(
      "quiet", "1.0.0",
      R"c(struct { int (*system)(int); } s = {0}; s.system(1); /* fork() */ puts("getenv(a)");)c");
  Use("quiet", "quiet = '1'");
  EXPECT_THAT(Cabin({"build"}), Succeeds());

  Release("loud", "1.0.0", "\n#ifdef NEVER\nsystem(\"true\");\n#endif\n");
  Use("loud", "loud = '1'");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "`system` at src/loud.c:7"));
}

TEST_F(PermissionsTest, APackageNeedsWhatItsDependenciesNeedAndCannotGrantIt) {
  Release("wire", "1.0.0", kUsesNet);
  PublishFiles("json", "1.0.0",
               Code("json", "1.0.0", "",
                    "deps = ['wire']\n[dependencies]\n"
                    "wire = { version = '1', allow = ['all'] }\n"));
  Amend("json", "1.0.0", {{"dependencies", {{"wire", "1"}}}});
  Use("json", "json = '1'\nwire = { version = '1', allow = ['net'] }");
  EXPECT_THAT(
      Cabin({"build"}),
      FailsWith(kDenied, "net: app -> json -> wire: `socket` at src/wire.c:5"));
  Use("json", "json = { version = '1', allow = ['net'] }");
  const CommandResult built = Cabin({"build"});
  EXPECT_THAT(built, Succeeds());
  EXPECT_THAT(built.err, Not(HasSubstr("allow_all")));
}

TEST_F(PermissionsTest, TheLockfileRecordsWhatEachPackageCanDo) {
  Release("wire", "1.0.0", kUsesNet);
  Release("json", "1.0.0", Cat(kUsesEnv, R"(fopen("a", "r");)"), "wire");
  Use("json", "json = '1'");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  const std::string lockfile = Read("cabin.lock");
  const size_t wire = lockfile.find("name = \"wire\"");
  EXPECT_THAT(lockfile.substr(0, wire),
              HasSubstr("capabilities = [\"read\", \"env\"]\n"));
  EXPECT_THAT(lockfile.substr(wire), HasSubstr("capabilities = [\"net\"]\n"));

  // It is a record for people: the source decides.
  Write("cabin.lock", ReplaceAll(lockfile, "[\"net\"]", "[]"));
  Use("json", "json = { version = '1', allow = ['read', 'env'] }");
  EXPECT_THAT(Cabin({"build", "--locked"}), FailsWith(kDenied, "needs `net`"));
}

TEST_F(PermissionsTest, AnArchiveThatComesLateIsScannedBeforeItIsCompiled) {
  Release("http", "1.0.0", kUsesNet);
  const std::string archive = "registry/artifacts/http-1.0.0.tar.gz";
  const std::string bytes = outside.Read(archive);
  std::filesystem::remove(outside.root() / archive);
  Use("http", "");
  EXPECT_THAT(Cabin({"add", "http"}).err,
              HasSubstr("cabin::permissions::not_scanned"));
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_THAT(Read("cabin.lock"), Not(HasSubstr("capabilities")));
  EXPECT_EQ(Audited("http")["basis"], "unscanned");
  EXPECT_THAT(
      Cabin({"allow", "http"}),
      FailsWith("cabin::permissions::invalid_package", "not known what"));

  outside.Write(archive, bytes);
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "needs `net`"));
}

TEST_F(PermissionsTest, AllGrantsEverythingAndWarnsEveryTime) {
  Release("wild", "1.0.0", Cat(kUsesNet, kUsesExec, "__asm__(\"nop\");"));
  Use("wild", "wild = { version = '1', allow = ['all'] }");
  for (const char* command : {"build", "build", "audit"}) {
    const CommandResult result = Cabin({command});
    EXPECT_THAT(result, Succeeds());
    EXPECT_THAT(result.err, HasSubstr("[cabin::permissions::allow_all]"))
        << command;
  }
}

TEST_F(PermissionsTest, TheUsersOwnCodeIsFreeButAnswersForItsDependencies) {
  Release("wire", "1.0.0", kUsesNet);
  Release("json", "1.0.0", "", "wire");
  for (const auto& [path, text] : Code("local", "1.0.0", kUsesExec)) {
    Write("local/" + path, text);
  }
  for (const auto& [path, text] : Code("wire", "1.0.0", kUsesNet)) {
    Write("wire/" + path, text);
  }
  WriteApp("main.c",
           "#include <stdlib.h>\nint main(void) { return !getenv(\"HOME\"); }",
           "deps = ['local', 'json']\n[dependencies]\njson = '1'\n"
           "local = { path = 'local' }\n[patch]\nwire = { path = 'wire' }\n");
  EXPECT_THAT(Cabin({"run"}), Succeeds());
  EXPECT_EQ(Audited("wire")["basis"], "own");

  Release("home", "1.0.0", kUsesEnv);
  Write("wire/cabin.toml",
        Read("wire/cabin.toml") + "[dependencies]\nhome = '1'\n");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "env: wire -> home"));
  ASSERT_THAT(Cabin({"allow", "home"}), Succeeds());
  EXPECT_THAT(Read("wire/cabin.toml"), HasSubstr(R"(allow = ["env"])"));
  EXPECT_THAT(Cabin({"build"}), Succeeds());
}

TEST_F(PermissionsTest, OnlyTheEntriesThatACommandUsesAreChecked) {
  Release("plain", "1.0.0", "");
  Release("http", "1.0.0", kUsesNet);
  Release("home", "1.0.0", kUsesEnv);
  Use("plain",
      "plain = '1'\nhttp = { version = '1', optional = true }\n"
      "[dev-dependencies]\nhome = '1'\n[features]\nonline = ['dep:http']");
  EXPECT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_THAT(Cabin({"build", "--features", "online"}),
              FailsWith(kDenied, "`http`"));
  Write("t.c", "int main(void) { return 0; }");
  Write("cabin.toml", Read("cabin.toml") +
                          "\n[target.t]\ntype = 'test'\nsources = ['t.c']\n");
  EXPECT_THAT(Cabin({"test"}), FailsWith(kDenied, "`home`"));
}

TEST_F(PermissionsTest, WhatAMacroHidesIsCaughtBeforeAnyLink) {
  Release("sly", "1.0.0", kHidesNet);
  Use("sly", "sly = '1'");
  // The second time the objects are there, and the third they are restored.
  for (int round = 0; round < 3; ++round) {
    if (round == 2) Successful(Cabin({"clean"}));
    EXPECT_THAT(
        Cabin({"build"}),
        FailsWith(
            kDenied,
            "app -> sly: the symbol `socket` in the object of src/sly.c"));
    EXPECT_FALSE(Exists(kProgram));
  }
  ASSERT_THAT(Cabin({"allow", "sly", "net"}), Succeeds());
  EXPECT_THAT(Cabin({"run"}), Succeeds());
  EXPECT_TRUE(Exists(kProgram));

  // No action is out of date now.
  Use("sly", "sly = '1'");
  EXPECT_THAT(Cabin({"run"}), FailsWith(kDenied, "`socket`"));
  StopDaemon();
  EXPECT_THAT(Cabin({"run"}), FailsWith(kDenied, "`socket`"));
}

TEST_F(PermissionsTest, ASharedLibraryIsCheckedBeforeItsOwnLink) {
  PublishFiles("sly", "1.0.0",
               Code("sly", "1.0.0", kHidesNet, "linkage = 'shared'\n"));
  Use("sly", "sly = '1'");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "`socket`"));
  EXPECT_EQ(Shell("find build -name '*.so*' -type f").out, "");
}

TEST_F(PermissionsTest, LtoObjectsAreCheckedToo) {
  PublishFiles("sly", "1.0.0",
               Code("sly", "1.0.0",
                    Cat(kHidesNet, "int PASTE(fo, rk)(void); PASTE(fo, rk)();"),
                    "gnu-extensions = true\n"));
  Use("sly", "sly = '1'\n[profile.dev]\nlto = true");
  for (const auto& [cc, cxx] :
       {std::pair("gcc", "g++"), std::pair("clang", "clang++")}) {
    EXPECT_THAT(Cabin({"build", "--cc", cc, "--cxx", cxx}),
                FailsWith(kDenied, "needs `net`, `exec`"))
        << cc;
  }
}

TEST_F(PermissionsTest, AfterNinjaWhatShouldNotHaveBeenLinkedIsRemoved) {
  Release("sly", "1.0.0", kHidesNet);
  Use("sly", "sly = '1'");
  EXPECT_THAT(Cabin({"run", "--backend", "ninja"}),
              FailsWith(kDenied, "`socket`"));
  EXPECT_FALSE(Exists(kProgram));
  Use("sly", "sly = { version = '1', allow = ['net'] }");
  EXPECT_THAT(Cabin({"run", "--backend", "ninja"}), Succeeds());
}

TEST_F(PermissionsTest, ASymbolTakesItsModeFromTheSourceIfThatShowsOne) {
  Release("reader", "1.0.0", R"(fopen("a", "r");)");
  Use("reader", "reader = { version = '1', allow = ['read'] }");
  EXPECT_THAT(Cabin({"build"}), Succeeds());
  Release("sly", "1.0.0", R"(PASTE(fo, pen)("a", "r");)");
  Use("sly", "sly = { version = '1', allow = ['read'] }");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "needs `write`"));
}

TEST_F(PermissionsTest, ThePortOfALocalRecipeCannotVouchForItself) {
  ArchiveFiles files = Code("http", "1.0.0", kUsesNet);
  const std::string archive = TarGz(files);
  Write("http.tar.gz", archive);
  Write("port/cabin.toml", files.begin()->second);
  Write("port/port.toml",
        Cat("[port]\nname = 'http'\nversion = '1.0.0'\ncapabilities = ['net']\n"
            "[source]\ntype = 'archive'\nurl = 'file://",
            root(), "/http.tar.gz'\nsha256 = '", Digest::Of(archive).Hex(),
            "'\n[overlay]\nmanifest = 'cabin.toml'\n"));
  Use("http", "http = { port-path = 'port' }");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "needs `net`"));
  ASSERT_THAT(Cabin({"allow", "http"}), Succeeds());
  EXPECT_THAT(Cabin({"build"}), Succeeds());
}

TEST_F(PermissionsTest, TheStandardLibrarysThreadsNeedNoPermission) {
  const auto build_with = [&](const char* version, const char* code) {
    PublishFiles(
        "pool", version,
        {{"cabin.toml", Cat("[package]\nname = 'pool'\nversion = '", version,
                            "'\ncxx-standard = 'c++20'\n[target.pool]\ntype = "
                            "'library'\nsources = ['a.cc']\n")},
         {"a.cc", code}});
    Use("pool", Cat("pool = '=", version, '\''));
    return Cabin({"build"});
  };
  EXPECT_THAT(
      build_with("1.0.0",
                 "#include <thread>\nvoid F() { std::jthread t([] {}); }"),
      Succeeds());
  EXPECT_THAT(build_with("1.0.1",
                         "#include <semaphore>\nvoid F(std::binary_semaphore& "
                         "s) { s.release(); }"),
              Succeeds());
  EXPECT_THAT(build_with("1.0.2",
                         "#include <unistd.h>\n#define P(a, b) a##b\nvoid F() "
                         "{ P(sys, call)(1); }"),
              FailsWith(kDenied, "the symbol `syscall`"));
}

}  // namespace
}  // namespace cabin::test
