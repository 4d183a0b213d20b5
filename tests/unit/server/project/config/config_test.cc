#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

constexpr char kLoadFailed[] = "cabin::config::load_failed";
constexpr char kUserFile[] = "home/.config/cabin/config.toml";
constexpr char kProjectFile[] = ".cabin/config.toml";

class ConfigTest : public testing::Test, public ProjectWorld {
 protected:
  ConfigTest() { Write("cabin.toml", PackageText("p")); }

  std::string FilesRead() {
    const Shared<Project> project = MustLoad();
    std::vector<std::string> files;
    for (const auto& [path, provenance] : project->config.files) {
      files.push_back(Cat(ProvenanceLabel(provenance), ' ',
                          ShortenedPath(path.native(), root().native())));
    }
    return Join(files, ", ");
  }
};

TEST_F(ConfigTest, VariablesChooseTheFiles) {
  for (const char* file :
       {kUserFile, "xdg/cabin/config.toml", "own/config.toml", "one.toml"}) {
    Write(file, "");
  }
  const Environment base = request.environment;
  const std::pair<Environment, const char*> kCases[] = {
      {{}, "user-config home/.config/cabin/config.toml"},
      {{{"XDG_CONFIG_HOME", "xdg"}},
       "user-config home/.config/cabin/config.toml"},
      {{{"XDG_CONFIG_HOME", root() / "xdg"}},
       "user-config xdg/cabin/config.toml"},
      {{{"XDG_CONFIG_HOME", root() / "xdg"}, {"CABIN_CONFIG_HOME", "own"}},
       "user-config own/config.toml"},
      {{{"CABIN_CONFIG", "one.toml"}}, "explicit-config one.toml"},
      {{{"CABIN_CONFIG", "one.toml"}, {"CABIN_NO_CONFIG", " On "}}, ""},
  };
  for (const auto& [variables, files] : kCases) {
    request.environment = base;
    request.environment.insert(variables.begin(), variables.end());
    EXPECT_EQ(FilesRead(), files);
  }
}

TEST_F(ConfigTest, TheProjectFileIsLabelledByItsRoot) {
  Write(kProjectFile, "");
  EXPECT_EQ(FilesRead(), "package-config .cabin/config.toml");
  Write("cabin.toml", PackageText("p", "[workspace]"));
  EXPECT_EQ(FilesRead(), "workspace-config .cabin/config.toml");
}

TEST_F(ConfigTest, JunkInTheOffSwitchOnlyWarns) {
  Write(kProjectFile, "");
  request.environment["CABIN_NO_CONFIG"] = "maybe";
  EXPECT_NE(FilesRead(), "");
  ASSERT_EQ(reports.size(), 1);
  EXPECT_THAT(reports[0].message,
              testing::HasSubstr("invalid CABIN_NO_CONFIG value"));
}

TEST_F(ConfigTest, UnreadableFilesAreErrors) {
  Write(Path(kProjectFile) / "inside", "");
  EXPECT_THAT(Load(), IsError(kLoadFailed, "failed to read config file"));
  request.environment["CABIN_CONFIG"] = "nope.toml";
  EXPECT_THAT(
      Load(),
      IsError(kLoadFailed, "was requested explicitly but could not be read"));
}

TEST_F(ConfigTest, FilesMergeKeyByKey) {
  Write(kUserFile, R"(registry.index-url = "https://pkgs.invalid/v1?by=a@b"
build = { jobs = 3, profile = "dev" }
[source-replacement]
"https://a.invalid" = { index-path = "a" }
"/old" = { index-path = "b" })");
  Write(kProjectFile, R"(registry.index-path = " ../index "
build.profile = " release "
[source-replacement]
"/old" = { index-url = "https://c.invalid" })");
  const Config config = MustLoad()->config;
  EXPECT_EQ(config.index->value, (IndexSource{IndexSource::Kind::kPath,
                                              root() / ".cabin/../index"}));
  EXPECT_EQ(config.jobs->provenance, Provenance::kUserConfig);
  EXPECT_EQ(config.profile->value, "release");
  EXPECT_EQ(config.source_replacements.size(), 2);
  EXPECT_EQ(
      config.source_replacements.at({IndexSource::Kind::kPath, "/old"}).value,
      (IndexSource{IndexSource::Kind::kUrl, "https://c.invalid"}));
}

TEST_F(ConfigTest, RefusesBadContents) {
  const std::pair<const char*, const char*> kCases[] = {
      {"[", "invalid TOML"},
      {"build.jobs = '2'", "invalid TOML"},
      {"build.job = 2", "invalid TOML: unknown field"},
      {"# \xE9", "not valid UTF-8"},
      {"[target.x]", "target-conditioned config tables are not supported"},
      {"token = 'x'", "does not handle credentials"},
      {"[alias]", "unknown top-level config table"},
      {"registry.index-path = ' '", "must be a non-empty path"},
      {"registry.index-url = ''", "must be a non-empty URL"},
      {"registry = { index-path = 'a', index-url = 'b' }",
       "conflicts with `registry.index-url`"},
      {"paths.cache-dir = ''", "must be a non-empty path"},
      {"paths.build-dir = ' '", "must be a non-empty path"},
      {"build.profile = ''", "must be a non-empty profile name"},
      {"build.profile = 'a b'", "invalid `build.profile` in config"},
      {"build.compiler-wrapper = ''", "must not be empty"},
      {"resolver.incompatible-standards = 'deny'",
       "expected one of: allow, fallback"},
      {"toolchain.ar = ''", "must be a non-empty tool spec"},
      {"term.color = 'Auto'", "expected one of: auto, always, never"},
      {"term = { verbose = true, quiet = true }", "cannot both be true"},
      {"patch.x = {}", "is missing a source"},
      {"patch.'a b'.path = 'x'", "invalid patch package name"},
      {"source-replacement.a = {}", "is missing a replacement"},
      {"source-replacement.a = { index-path = 'b', index-url = 'c' }",
       "declares both `index-path` and `index-url`"},
      {"source-replacement.a.with = 'b'", "unknown field"},
  };
  for (const auto& [text, phrase] : kCases) {
    Write(kProjectFile, text);
    EXPECT_THAT(Load(), IsError(kLoadFailed, phrase)) << text;
    EXPECT_THAT(Load(), IsError(kLoadFailed, "failed to parse config file"));
  }
  for (const char* jobs : {"0", "-1", "4294967296"}) {
    Write(kProjectFile, Cat("build.jobs = ", jobs));
    EXPECT_THAT(Load(), IsError("cabin::config::invalid_build_jobs",
                                "expected a positive integer"));
  }
}

TEST_F(ConfigTest, ACredentialIsNeverEchoed) {
  for (const char* text :
       {"registry.index-url = 'https://me:secret@h.invalid/x'",
        "source-replacement.a.index-url = 'https://me:secret@h.invalid/x'",
        "source-replacement.'https://me:secret@h.invalid/x' = {}"}) {
    Write(kProjectFile, text);
    const absl::Status status = Load().status();
    EXPECT_THAT(
        status,
        IsError(kLoadFailed,
                "`https://***@h.invalid/x` must not contain credentials"));
    EXPECT_EQ(DiagnosticOf(status).where.line, 0) << "it would be excerpted";
  }
}

TEST_F(ConfigTest, TerminalSettingsComeOnlyFromASoundUserFile) {
  const auto load = [&] {
    View view = NewView();
    return LoadTerminalSettings(view);
  };
  Write(kProjectFile, "term.quiet = true");
  EXPECT_EQ(MustLoad()->config.terminal, TerminalSettings());

  Write(kUserFile, "term = { color = 'never', verbose = true }");
  EXPECT_EQ(load(), (TerminalSettings{.color = TerminalSettings::Color::kNever,
                                      .verbose = true}));
  Write(kUserFile, "term.verbose = true\n[broken]");
  EXPECT_EQ(load(), TerminalSettings());
}

}  // namespace
}  // namespace cabin::test
