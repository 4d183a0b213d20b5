// Every command that a help line offers works when it is typed.
#include <regex>
#include <set>

#include "tests/e2e/packages/registry_project.h"
#include "tests/support/nginx_server.h"

namespace cabin::test {
namespace {

// Each `cabin ...` in the product's strings, with X for what is computed.
std::set<std::string> CommandsInMessages() {
  const std::regex line_break(R"("\s+")");
  const std::regex computed(R"(",[\s\S]*("|'$))");
  const ScratchDirectory reader;
  std::set<std::string> commands;
  for (const char* layer : {"client", "common", "server"}) {
    for (const auto& file : std::filesystem::recursive_directory_iterator(
             SourceDirectory() / layer)) {
      if (!file.is_regular_file()) continue;
      const std::string source = reader.Read(file.path());
      for (size_t at = source.find("`cabin "); at != kNone;
           at = source.find("`cabin ", at + 1)) {
        const size_t line = source.rfind('\n', at) + 1;
        if (!Contains(source.substr(line, at - line), "\"")) continue;
        const std::string text =
            source.substr(at + 1, source.find('`', at + 1) - at - 1);
        commands.insert(std::regex_replace(
            std::regex_replace(text, line_break, ""), computed, "X"));
      }
    }
  }
  return commands;
}

TEST(AdviceTest, EveryCommandInAMessageHasItsFlags) {
  const ScratchProject project;
  const std::set<std::string> commands = CommandsInMessages();
  EXPECT_THAT(commands,
              testing::IsSupersetOf({"cabin fetch", "cabin tree -i X"}));
  for (const std::string& command : commands) {
    if (command.starts_with("cabin X")) continue;
    const std::vector<std::string_view> words = SplitWords(command);
    Words arguments(words.begin() + 1, words.end());
    arguments.emplace_back("--help");
    EXPECT_THAT(project.Cabin(arguments), Succeeds()) << command;
  }
}

TEST(AdviceTest, OfferedFeaturesWorkThoughAMemberLacksThem) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }",
                   "required-features = ['f']\n[features]\nf = []\n"
                   "[workspace]\nmembers = ['other']");
  project.WritePackage("other", "other", "");
  EXPECT_THAT(project.Shell("cabin check --workspace"),
              FailsWith("cabin::build::error", "with `--features f`"));
  EXPECT_THAT(project.Shell("cabin check --workspace --features f"),
              Succeeds());
}

TEST(AdviceTest, ACommonSlipGetsOneErrorThatNamesIt) {
  const struct {
    const char* source;
    const char* rest;
    const char* advice;
  } kCases[] = {
      {"*.{c,cc}", "", "an item for each"},
      {"{main,more}.c", "", "an item for each"},
      {"*.cpp", "", "the pattern `*.cpp` matches no file"},
      {"main.c", "[profile]\nopt-level = 2", "[profile.dev]"},
      {"main.c", "[profile.relase]", "did you mean `release`?"},
      {"main.c", "[profile.debug]", "did you mean `dev`?"},
      {"main.c", "[profile.a]\ninherits = 'Debug'", "did you mean `dev`?"},
      {"main.c",
       "[dependencies]\nabsent = { system = true, version = '>=1, <3' }",
       "`absent` was not found"},
      {"main.c",
       "[target.app.'cfg(os = \"linux\")']\n[target.app.'cfg(os = \"linux\")']",
       "table 'target.app.'cfg(os = \"linux\")''"},
      {"main.c", "[features]\n\"a\".'é b' = 1\n\"a\".'é b' = 2",
       "integer '\"a\".'é b''"},
  };
  const ScratchProject project;
  project.Write("main.c", "");
  for (const auto& c : kCases) {
    project.WritePackage("", "app",
                         Cat("[target.app]\ntype = 'executable'\nsources = ['",
                             c.source, "']\n", c.rest));
    const std::string err = project.Cabin({"build"}).err;
    EXPECT_THAT(err, testing::AllOf(testing::StartsWith("error["),
                                    testing::HasSubstr(c.advice)));
    const std::vector<std::string_view> lines = SplitWords(err, "\n");
    EXPECT_EQ(std::set(lines.begin(), lines.end()).size(), lines.size()) << err;
  }
}

class TypedAdviceTest : public testing::Test, protected RegistryProject {
 protected:
  // The first command in the help of `failing`.
  std::string AdviceOf(const std::string& failing) const {
    const CommandResult result = Shell(failing);
    EXPECT_EQ(result.code, 1) << result;
    const size_t start =
        result.err.find("`cabin ", result.err.find("help: ")) + 1;
    return result.err.substr(start, result.err.find('`', start) - start);
  }

  void ExpectCured(const std::string& failing) const {
    const std::string advice = AdviceOf(failing);
    EXPECT_THAT(Shell(advice), Succeeds()) << advice;
    EXPECT_THAT(Shell(failing), Succeeds()) << advice;
  }
};

TEST_F(TypedAdviceTest, FetchGetsWhatTheFailedCommandLacked) {
  const NginxServer nginx(registry());
  Remove(".cabin");
  Publish("extra", "1.0.0");
  Publish("checks", "1.0.0");
  Write("my tree/cabin.toml",
        "[workspace]\nmembers = ['a', 'b']\ndefault-members = ['a']");
  WritePackage("my tree/a", "a", "");
  WritePackage("my tree/b", "b", R"(
[features]
more = ['dep:extra']
[dependencies]
extra = { version = '1', optional = true }
[dev-dependencies]
checks = '1'
[target.t]
type = 'test'
sources = ['t.c']
deps = ['extra', 'checks'])");
  Write("my tree/b/t.c", "int main(void) { return 0; }");
  const std::string test = Cat(
      "cabin test --manifest-path 'my tree/cabin.toml' -p b --features more "
      "--cache-dir kept --index-url ",
      nginx.url());
  environment["CABIN_OFFLINE"] = "1";
  ExpectCured(test);

  Remove("my tree/cabin.lock");
  environment["CABIN_LOCKED"] = "1";
  ExpectCured(test);
}

TEST_F(TypedAdviceTest, TheBuildThatVendorOffersUsesWhatWasCopied) {
  const NginxServer nginx(registry());
  Remove(".cabin");
  Publish("money", "1.0.0");
  Require({{"money", "1"}});
  ASSERT_THAT(Shell("mkdir 'my app' && mv cabin.toml main.c 'my app'"),
              Succeeds());
  const std::string out =
      Successful(Cabin({"vendor", "--manifest-path", "my app/cabin.toml",
                        "--index-url", nginx.url()}))
          .out;
  EXPECT_THAT(Shell(out.substr(out.find("cabin build"))), Succeeds()) << out;
}

TEST_F(TypedAdviceTest, AFailedTestIsNamed) {
  WritePackage("", "app", "[target.bad]\ntype = 'test'\nsources = ['t.c']");
  Write("t.c", "int main(void) { return 1; }");
  EXPECT_EQ(AdviceOf("cabin test --release -j1"),
            "cabin test --test bad --release");

  Write("cabin.toml",
        Read("cabin.toml") + "\n[envs.ci]\nscripts.t = ['cabin', 'test']");
  EXPECT_EQ(AdviceOf("cabin env run ci t"), "cabin test --test bad --env ci");
  EXPECT_EQ(AdviceOf("cabin test --env ci"), "cabin test --test bad --env ci");
}

TEST_F(TypedAdviceTest, AddKeepsTheMemberAndTheTable) {
  Write("cabin.toml", "[workspace]\nmembers = ['a', 'b']");
  WritePackage("a", "a", "");
  WritePackage("b", "b", "");
  Remove(".cabin");
  EXPECT_EQ(AdviceOf("cabin add zlib -p b --dev"),
            "cabin add --port zlib --dev --package b");
}

TEST(NearMissTest, TheHelpLeadsTowardsWhatWasMeant) {
  ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }\n",
                   "[target.other]\ntype = 'executable'\nsources = ['main.c']\n"
                   "[profile.checked]\ninherits = 'dev'\n");
  EXPECT_THAT(project.Cabin({"build", "--profile", "check"}),
              FailsWith("cabin::profile::unknown", "did you mean `checked`?"));
  EXPECT_THAT(project.Cabin({"run"}),
              FailsWith("cabin::run::error", "choose one with --bin NAME\n"));
  EXPECT_THAT(project.Cabin({"update", "bzip2"}),
              IsUsageError("write `-p bzip2`"));
  EXPECT_THAT(project.Cabin({"uninstall"}),
              IsUsageError("Cabin removes no installed file"));
  EXPECT_THAT(project.Cabin({"unpublish"}),
              IsUsageError("help: see `cabin --help`"));
}

}  // namespace
}  // namespace cabin::test
