// What a stranger wrote stays text: on the terminal, in JSON, and in the files
// that other tools run.
#include <regex>

#include "tests/e2e/permissions/permissions_project.h"
#include "tests/support/mock_http_server.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

// Sets the title, clears the screen, conceals, and then does so by C1; goes
// back, and reverses the text.
constexpr char kControls[] = "<\033]0;t\a\033[2J\033[8m\u009B2J\b\u202E\u202C>";
constexpr char kControlsInToml[] =
    R"(<\u001b]0;t\u0007\u001b[2J\u001b[8m\u009b2J\b\u202e\u202c>)";
// Each part would make the file `ran`, were a shell or Ninja to read it.
constexpr char kShell[] =
    "`touch ran` $(touch ran);touch ran|'&touch ran&'${x}";

// Has no control but those that Cabin and the compilers draw with.
MATCHER(IsHarmless, "") {
  static const std::regex kOurs(
      "\033\\[(0?1;|0;1;)?(0?[01]?|3[0-7])m|\033\\[K");
  const std::string rest = std::regex_replace(arg.out + arg.err, kOurs, "");
  return rest.find_first_of("\033\a\b\x9B") == std::string::npos &&
         !Contains(rest, "\u202E\u202C");
}

class HostileTextTest : public PermissionsTest {
 protected:
  HostileTextTest() { environment["TERM"] = "xterm"; }

  // Publishes `lib` with one source, and `tables` after its target's keys.
  void PublishSource(const std::string& source, const std::string& code,
                     std::string_view tables = "") const {
    PublishFiles(
        "lib", "1.0.0",
        {{"cabin.toml", Cat("[package]\nname = 'lib'\nversion = '1.0.0'\n"
                            "description = \"",
                            kControlsInToml,
                            "\"\n[target.lib]\ntype = 'library'\n"
                            "c-standard = 'c11'\nsources = ['*.c']\n",
                            tables)},
         {source, code}});
  }

  CommandResult OnTerminal(const std::string& command) const {
    return Shell(command, {.streams = Streams::kTerminal});
  }
};

TEST_F(HostileTextTest, NoCommandLetsAPackageControlTheTerminal) {
  PublishSource(Cat(kControls, ".c"),
                Cat("#warning ", kControls,
                    "\nint system(const char*);\n"
                    "void lib(void) { system(\"\"); }\n"),
                Cat("defines = [\"D=", kControlsInToml, "\"]\n"));
  Use("lib", "lib = '1'");
  const CommandResult denied = OnTerminal("cabin build");
  EXPECT_THAT(denied, IsHarmless());
  EXPECT_THAT(denied.out, HasSubstr(R"(<\x1b]0;t\x07\x1b[2J\x1b[8m\u009b2J)"));

  Use("lib", "");
  const auto prompt =
      StartCabin({"add", "lib"}, {.streams = Streams::kTerminal});
  prompt->WaitFor("Allow? [y/N] ");
  prompt->Type("y\n");
  EXPECT_THAT(Successful(prompt->Finish()), IsHarmless());

  for (const char* command :
       {"cabin build -v --explain", "cabin clean; CC=clang cabin build",
        "cabin clean; cabin build --color never",
        "cabin clean; cabin build --message-format json",
        "cabin clean; cabin build --backend ninja -v", "cabin audit -v",
        "cabin audit --format json", "cabin metadata",
        "cabin metadata --format human", "cabin explain package lib",
        "cabin explain source lib --format json"}) {
    SCOPED_TRACE(command);
    const CommandResult result = OnTerminal(command);
    EXPECT_THAT(result, Succeeds());
    EXPECT_THAT(result, IsHarmless());
  }
}

TEST_F(HostileTextTest, JsonKeepsTheValue) {
  PublishSource(Cat(kControls, "\x7F.c"),
                "int system(const char*);\nvoid lib(void) { system(\"\"); }\n");
  Use("lib", "lib = { version = '1', allow = ['exec'] }");
  Successful(Cabin({"fetch"}));
  EXPECT_THAT(Audited("lib")["evidence"][0]["description"].get<std::string>(),
              HasSubstr(Cat(kControls, "\x7F.c")));
}

TEST_F(HostileTextTest, AStepKeepsOnlyColourAndThatEndsWithIt) {
  WriteApp("main.c", "int main(void) {}\n",
           "steps = ['gen']\n[step.gen]\ntool = './gen'\noutputs = ['a.h']\n");
  WriteScript("gen", Cat("printf '", kControls, "\x9B\rx\033[31mred'; exit 1"));
  const CommandResult build = Cabin({"build", "--color", "always"});
  EXPECT_THAT(build, IsHarmless());
  EXPECT_THAT(build.out, HasSubstr("<\\u009b2J\\x08\\u202e\\u202c>\\x9b\\x0dx"
                                   "\033[31mred\n\033[0m"));
}

TEST_F(HostileTextTest, AToolsCharactersAreNotCutInTwo) {
  WriteApp("main.c", "");
  // More than one read takes, in characters that end in the bytes of C1.
  std::string lines;
  for (int line = 0; line < 30'000; ++line) lines += "‘’\n";
  outside.Write("lines", lines);
  environment["NINJA"] = outside.WriteScript(
      "ninja", Cat("cat ", outside.root(), "/lines; printf end"));
  EXPECT_TRUE(
      Contains(Cabin({"build", "--backend", "ninja"}).out, lines + "end"));
}

TEST_F(HostileTextTest, ARegistryCannotControlTheTerminal) {
  Use("lib", "lib = '1'");
  for (const char* key : {"checksum", "yanked", kControls}) {
    SCOPED_TRACE(key);
    Publish("lib", "1.0.0");
    Amend("lib", "1.0.0", {{key, kControls}});
    for (const char* command : {"cabin resolve", "cabin tree", "cabin fetch"}) {
      EXPECT_THAT(OnTerminal(command), IsHarmless()) << command;
    }
    EXPECT_EQ(Cabin({"fetch"}).code, 1);
    outside.Remove("registry/packages");
  }

  const MockHttpServer server(
      [](const MockRequest&) { return MockReply{.body = kControls}; });
  UseIndex("index-url", server.url());
  const CommandResult garbled = OnTerminal("cabin update");
  EXPECT_THAT(garbled.out, HasSubstr("cabin::index"));
  EXPECT_THAT(garbled, IsHarmless());
}

TEST_F(HostileTextTest, AQuotedManifestAndTheLogAreHarmless) {
  environment["CABIN_DAEMON"] = Cat("unix:", outside.root(), '/', kControls);
  WritePackage("lib", "lib", Cat("# ", kControls, '\n'));
  Use("lib", "lib = { path = 'lib' }");
  const CommandResult build = OnTerminal("cabin build");
  EXPECT_THAT(build.out, HasSubstr(R"(# <\x1b]0;t)"));
  EXPECT_THAT(build, IsHarmless());

  const std::string log = Read(DaemonStatus()["log_file"].get<std::string>());
  EXPECT_THAT(log, HasSubstr(R"(<\x1b]0;t)"));
  EXPECT_THAT(CommandResult{.out = log}, IsHarmless());
}

TEST_F(HostileTextTest, YourOwnProgramsPrintWhatTheyLike) {
  WriteApp("main.c",
           "int puts(const char*);\nint main(void) { puts(\"\\33[2J\\b\"); }\n",
           "[target.check]\ntype = 'test'\nsources = ['main.c']\n"
           "[[envs.two.matrix]]\nn = [{ name = 'a' }, { name = 'b' }]\n");
  for (const char* command :
       {"cabin run", "cabin test", "cabin test --env two --parallel 2"}) {
    EXPECT_THAT(Successful(Shell(command)).out, HasSubstr("\033[2J\b\n"))
        << command;
  }
}

TEST_F(HostileTextTest, NinjaRunsNothingThatAPackageWrote) {
  const std::string text = Cat(kShell, " #:$");
  PublishSource(
      text + ".c", "#include <v.h>\nconst char* lib(void) { return D V; }\n",
      Cat("defines = ['''D=\"", text, "\"''']\ninclude-dirs = ['''", text,
          "''']\nsteps = ['gen']\n[step.gen]\ntool = 'sh'\n"
          "env-vars = { V = '''",
          text, "''' }\n",
          R"(args = ['-c', 'printf "#define V \"$V\"" >$0/v.h; : >"$0/$1"', )",
          "'{out}', '''", text, "''', \"\\ntouch ran\\n\"]\n",
          "outputs = ['v.h', '''", text, "''']\n"));
  WriteApp("main.c",
           "int puts(const char*);\nconst char* lib(void);\n"
           "int main(void) { puts(lib()); }\n",
           "deps = ['lib']\n[dependencies]\nlib = '1'\n");
  EXPECT_THAT(Cabin({"run", "--backend", "ninja"}),
              Prints(Cat(text, text, '\n')));
  EXPECT_EQ(
      ScratchProject::Run({"find", root(), outside.root(), "-name", "ran"}).out,
      "");
}

TEST_F(HostileTextTest, ALineBreakNeverReachesANinjaFile) {
  const std::string rule = R"(\nrule x\n command = touch ran\nbuild y: x\n)";
  const struct {
    std::string source;
    std::string keys;
  } kCases[] = {
      {ReplaceAll(rule, "\\n", "\n") + ".c", ""},
      {"lib.c", Cat("defines = [\"D=", rule, "\"]\n")},
      {"lib.c", Cat("include-dirs = [\"", rule, "\"]\n")},
      {"lib.c", Cat("steps = ['gen']\n[step.gen]\ntool = 'true'\noutputs = [\"",
                    rule, "\"]\n")},
  };
  Use("lib", "lib = '1'");
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.source + c.keys);
    Shell("rm -f cabin.lock");
    PublishSource(c.source, "", c.keys);
    EXPECT_THAT(Cabin({"build", "--backend", "ninja"}),
                FailsWith("cabin::ninja::error", "cannot hold"));
    EXPECT_FALSE(Exists("build/dev/build.ninja"));
  }
}

TEST_F(HostileTextTest, InstalledFilesHoldADefineAsTextOrRefuseIt) {
  const std::string text = "`touch ran`|touch ran&']";
  const auto install = [&](const std::string& define) {
    PublishSource("lib.c", "int lib;\n",
                  Cat("public-defines = ['''", define, "''']\n"));
    Shell("rm -f cabin.lock");
    return Cabin({"install", "--prefix", outside.root() / "prefix"});
  };
  Write("own.c", "int own;\n");
  WritePackage("", "own",
               "[target.own]\ntype = 'library'\nsources = ['own.c']\n"
               "deps = ['lib']\n[dependencies]\nlib = '1'\n");
  EXPECT_THAT(install("D=$(touch ran)"),
              FailsWith("cabin::install::unwritable", "$(touch ran)"));

  ASSERT_THAT(install(Cat("D=\"", text, '"')), Succeeds());
  outside.Write("user/main.c",
                "int puts(const char*);\nint main(void) { puts(D); }\n");
  outside.Write("user/CMakeLists.txt",
                "cmake_minimum_required(VERSION 3.20)\nproject(user C)\n"
                "find_package(own REQUIRED)\nadd_executable(user main.c)\n"
                "target_link_libraries(user own::own)\n");
  EXPECT_THAT(
      Shell("cmake -G Ninja -B b -DCMAKE_PREFIX_PATH=$PWD/../prefix >&2\n"
            "ninja -C b >&2; b/user\n"
            "export PKG_CONFIG_PATH=../prefix/lib/pkgconfig\n"
            "eval \"cc main.c $(pkg-config --cflags own)\"; ./a.out\n"
            "find . -name ran",
            {outside.root() / "user"}),
      Prints(Cat(text, '\n', text, '\n')));
}

}  // namespace
}  // namespace cabin::test
