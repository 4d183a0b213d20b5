// Files as editors, Windows and git save them give the result of the clean
// file, or a message that names the cause.
#include "tests/e2e/permissions/permissions_project.h"
#include "tests/support/mock_http_server.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kMark[] = "\xEF\xBB\xBF";
constexpr char kEncoding[] = "cabin::text::unsupported_encoding";

std::string Crlf(std::string_view text) {
  return ReplaceAll(text, "\n", "\r\n");
}

std::string Notepad(std::string_view text) { return kMark + Crlf(text); }

// As PowerShell's `>` writes ASCII.
std::string Utf16(std::string_view text) {
  std::string wide = "\xFF\xFE";
  for (const char c : text) Append(wide, c, '\0');
  return wide;
}

class SavedFilesTest : public PermissionsTest {
 protected:
  // Writes a workspace that uses a registry and a port, and names its files.
  std::vector<Path> WriteEveryKind() const {
    Publish("tax", "1.0.0");
    const std::string archive = TarGz({{"zip.h", "\n"}});
    outside.Write("zip.tar.gz", archive);
    Write("port/port.toml", Cat("[port]\nname = 'zip'\nversion = '0.1.0'\n"
                                "[source]\ntype = 'archive'\nurl = 'file://",
                                outside.root(), "/zip.tar.gz'\nsha256 = '",
                                Digest::Of(archive).Hex(),
                                "'\n[overlay]\nmanifest = 'cabin.toml'\n"));
    WritePackage("port", "zip", "[target.zip]\ntype = 'header-only'\n");
    Write("cabin.toml", "[workspace]\nmembers = [\n  'app',\n]\n");
    WritePackage("app", "app",
                 "[dependencies]\ntax = '1'\nzip = { port-path = '../port' }\n"
                 "[profile]\ndefines = ['''LINES=a\nb''']\n");
    Successful(Cabin({"fetch"}));
    return {"cabin.toml",
            "app/cabin.toml",
            ".cabin/config.toml",
            "cabin.lock",
            "port/port.toml",
            "port/cabin.toml",
            registry() / "config.json",
            registry() / "packages/tax.json"};
  }

  CommandResult Survey() const {
    // A port's directory is named after the bytes of its recipe.
    return Shell(
        "cabin fetch --locked; cabin metadata --locked | grep -v "
        "/ports/sources/");
  }
};

TEST_F(SavedFilesTest, AMarkAndCrlfChangeNothing) {
  const std::vector<Path> files = WriteEveryKind();
  const std::string clean = Successful(Survey()).out;
  ASSERT_THAT(clean, HasSubstr(R"(LINES=a\nb)"));
  for (const Path& file : files) {
    SCOPED_TRACE(file);
    Write(file, Notepad(Read(file)));
    EXPECT_THAT(Survey(), Prints(clean));
  }
}

TEST_F(SavedFilesTest, OtherEncodingsAreRefusedByName) {
  for (const Path& file : WriteEveryKind()) {
    SCOPED_TRACE(file);
    const std::string clean = Read(file);
    Write(file, Utf16(clean));
    EXPECT_THAT(Survey().err,
                HasSubstr(Cat(file.filename(), "` is encoded as UTF-16")));
    Write(file, clean + "# caf\xE9\n");
    EXPECT_THAT(Survey().err,
                HasSubstr("not valid UTF-8: it has the byte 0xE9"));
    Write(file, clean);
  }
}

TEST_F(SavedFilesTest, WhatPastingAndMergingLeaveIsNamed) {
  const struct {
    const char* text;
    const char* help;
  } kCases[] = {
      {"'é' =\u00A0'x'\n", "no-break space"},
      {"license\u00A0= 'x'\n", "no-break space"},
      {"license = \u201Cx\u201D\n", "curly quotes"},
      {"\uFEFF[dependencies]\n", "byte-order mark"},
      {"<<<<<<< HEAD\n", "merge conflict"},
      {"license = 'x'\rauthors = []\r", "CR alone"},
      {"license = \"..\\lib\"\n", "a path with `/`"},
      {"license = = 'x'\r\n", "correct the TOML syntax"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.text);
    Write("cabin.toml", Cat("[package]\n", c.text));
    EXPECT_THAT(Cabin({"tree"}),
                FailsWith("cabin::manifest::parse_error", c.help));
  }
  Require({{"tax", "1"}});
  outside.Write("registry/packages/tax.json", "{\r\n<<<<<<< HEAD\r\n");
  EXPECT_THAT(Cabin({"lock"}),
              FailsWith("cabin::index::error", "merge conflict"));
}

TEST_F(SavedFilesTest, EditsKeepTheMarkAndTheLineEndings) {
  Publish("tax", "1.0.0");
  Release("http", "1.0.0", kUsesNet);
  Require({{"tax", "1"}}, "# Café\n");
  Successful(Cabin({"lock"}));
  Publish("tax", "1.1.0");
  for (const char* command : {"cabin add http --yes", "cabin allow http env",
                              "cabin update", "cabin remove http"}) {
    SCOPED_TRACE(command);
    const std::string manifest = Read("cabin.toml");
    const std::string lockfile = Read("cabin.lock");
    Write("cabin.toml", Notepad(manifest));
    Write("cabin.lock", Notepad(lockfile));
    ASSERT_THAT(Shell(command), Succeeds());
    const std::string edited = Read("cabin.toml") + Read("cabin.lock");

    Write("cabin.toml", manifest);
    Write("cabin.lock", lockfile);
    ASSERT_THAT(Shell(command), Succeeds());
    EXPECT_NE(Read("cabin.toml") + Read("cabin.lock"), manifest + lockfile);
    EXPECT_EQ(edited,
              Notepad(Read("cabin.toml")) + Notepad(Read("cabin.lock")));
  }
}

TEST_F(SavedFilesTest, PublishingKeepsAnIndexFileAsItWasSaved) {
  Publish("tax", "0.0.1");
  const Path entry = registry() / "packages/tax.json";
  Write(entry, Notepad(Read(entry) + '\n'));
  WritePackage("", "tax", "[target.tax]\ntype = 'header-only'\n");
  ASSERT_THAT(Cabin({"publish", "--registry-dir", registry()}), Succeeds());
  const std::string saved = Read(entry);
  EXPECT_EQ(nlohmann::json::parse(saved)["versions"].size(), 2);
  EXPECT_EQ(saved, Notepad(ReplaceAll(saved.substr(3), "\r", "")));
}

TEST_F(SavedFilesTest, ACrlfCheckoutWithAccentsAndSpacesBuildsLocked) {
  Publish("tax", "1.0.0");
  Require({{"tax", "1"}});
  Successful(Cabin({"lock"}));
  const std::string lockfile = Read("cabin.lock");
  const Path checkout = outside.root() / "Mes données/projet été";
  Successful(
      Shell("git init -q; git add -A\n"
            "git -c user.name=A -c user.email=a@example.org commit -qm first\n"
            "git clone -q -c core.autocrlf=true . \"$TO\"",
            {.environment = {{"TO", checkout}}}));
  for (const char* command : {"cabin run --locked", "cabin run",
                              "cabin run --release --backend ninja"}) {
    SCOPED_TRACE(command);
    EXPECT_THAT(Shell(command, {checkout}), Prints("tax-1.0.0\n"));
    EXPECT_EQ(Read(checkout / "cabin.lock"), Crlf(lockfile));
  }
}

TEST_F(SavedFilesTest, ASingleFileMayMixAMarkWithLatin1) {
  Publish("tax", "1.0.0");
  Write("one.c", Notepad("// cabin: tax = '1'\n// caf\xE9\n#include <tax.h>\n"
                         "int puts(const char*);\n"
                         "int main(void) { puts(tax()); }\n"));
  EXPECT_THAT(Cabin({"run", "one.c", "--index-path", registry()}),
              Prints("tax-1.0.0\n"));
}

TEST_F(SavedFilesTest, AnIgnoreFileAppliesOrSaysWhyNot) {
  WriteApp("main.c", "");
  Write("table.c", "");
  environment["CABIN_FMT"] = outside.WriteScript("fmt", R"(echo "$*")");
  Write(".ignore", Notepad("table.c\n# caf\xE9\n"));
  EXPECT_THAT(Successful(Cabin({"fmt"})).out, Not(HasSubstr("table.c")));
  Write(".ignore", Utf16("table.c\n"));
  EXPECT_THAT(Successful(Cabin({"fmt"})).err,
              HasSubstr("is encoded as UTF-16, so it ignores nothing"));
}

TEST_F(SavedFilesTest, KeysAndTokensAreTextToo) {
  const MockHttpServer cache(
      [](const MockRequest&) { return MockReply{.status = 404}; });
  WriteApp("main.c", "int main(void) {}\n");
  Successful(Cabin({"cache", "keygen", "key"}));
  const std::string key = Read("key");
  const RunOptions signing = {
      .environment = {{"CABIN_CACHE_URL", cache.url()},
                      {"CABIN_CACHE_SIGNING_KEY", "key"}}};
  Write("key", Notepad(key));
  EXPECT_THAT(Cabin({"build"}, signing), Succeeds());
  Write("key", Utf16(key));
  EXPECT_THAT(Cabin({"build"}, signing), FailsWith(kEncoding, "UTF-16"));
  StopDaemon();

  Write("token", Utf16("0123456789abcdef\n"));
  Write("cabind.toml", Notepad("token-file = 'token'\n"));
  EXPECT_THAT(ScratchProject::Run({"cabind", "--config", "cabind.toml"}).err,
              HasSubstr("help: save the file as UTF-8"));
}

TEST_F(SavedFilesTest, AScriptWithCrlfIsNotCalledMissing) {
  WriteApp("main.c", "int main(void) {}\n",
           "steps = ['gen']\n[step.gen]\ntool = './gen'\noutputs = ['a.h']\n");
  WriteScript("gen", "");
  Write("gen", Crlf("#!/bin/sh\ntrue\n"));
  EXPECT_THAT(Cabin({"build"}),
              FailsWith("cabin::io::error", "`#!` line ends in CRLF"));
  Write("gen", "#! /absent/python -u\n");
  EXPECT_THAT(Cabin({"build"}),
              FailsWith("cabin::io::error", "`/absent/python` does not exist"));
}

}  // namespace
}  // namespace cabin::test
