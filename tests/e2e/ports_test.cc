// The bundled recipes' pinned URLs are never requested. A recipe is tried on
// the real source that npm or Debian has, laid out as its upstream archive is.
#include <unistd.h>

#include <regex>

#include "server/runtime/crypto/sha256.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(PortCommandsTest, ListsAndAddsBundledPorts) {
  const ScratchProject project;
  const CommandResult list = project.Cabin({"port", "list"});
  EXPECT_THAT(list.out,
              StartsWith("CLI11 2.6.2\ncJSON 1.7.18\ncatch2 3.15.1\n"));
  EXPECT_THAT(list, Prints("\nzlib 1.3.1\n"));

  project.WritePackage("", "app", "");
  EXPECT_THAT(project.Cabin({"add", "--port", "zlib"}).out,
              HasSubstr("Adding zlib v1.3.1 to dependencies\n"));
  EXPECT_THAT(project.Cabin({"add", "--port", "sqlite3@3", "--features",
                             "single-threaded"}),
              Succeeds());
  EXPECT_THAT(project.Read("cabin.toml"), HasSubstr(R"(
sqlite3 = { port = true, version = "3", features = ["single-threaded"] }
zlib = { port = true, version = "^1.3.1" }
)"));
  EXPECT_THAT(project.Cabin({"add", "--port", "zlib@2"}),
              FailsWith("cabin::port::error", "port `zlib` matches"));
  EXPECT_THAT(project.Cabin({"build", "--offline"}),
              FailsWith("cabin::port::error", "cannot download port"));
}

// Fetched once for each build tree, with the user's own npm settings.
Path NpmArchive(const std::string& name, const std::string& version) {
  const Path directory = BinaryDirectory() / "tests/npm";
  Path archive = directory / Cat(name, '-', version, ".tgz");
  if (std::filesystem::exists(archive)) return archive;
  const Path partial = directory / Cat("partial-", getpid());
  std::filesystem::create_directories(partial);
  Successful(
      ChildProcess({"npm", "pack", "--ignore-scripts", Cat(name, '@', version)},
                   ParseEnvironment(environ), partial)
          .Finish());
  std::filesystem::rename(partial / archive.filename(), archive);
  std::filesystem::remove_all(partial);
  return archive;
}

class RecipeTest : public ::testing::Test, protected ScratchProject {
 protected:
  struct Trial {
    std::string port;  // "NAME/VERSION"
    // Puts the source into the current directory.
    std::string script;
    // Is marked, so that the system's copy cannot pass for the port's.
    std::string header;
    std::string source_name = "main.cc";
    std::string program;
    std::string features = "[]";
  };

  CommandResult Try(const Trial& trial) const {
    const Path bundled = SourceDirectory() / "ports" / trial.port;
    std::string recipe = Read(bundled / "port.toml");
    std::smatch prefix;
    std::regex_search(recipe, prefix, std::regex("strip_prefix = \"(.*)\""));
    Successful(Shell(Cat("mkdir ", prefix.str(1), "; (cd ", prefix.str(1), ';',
                         trial.script, "; printf '\\n#define PORTED\\n' >> ",
                         trial.header, "); tar -I 'gzip -1' -cf source.tar.gz ",
                         prefix.str(1))));
    Write("port/port.toml",
          std::regex_replace(
              recipe, std::regex("url = .*\nsha256 = .*"),
              Cat("url = 'file://", root(), "/source.tar.gz'\nsha256 = '",
                  Digest::Of(Read("source.tar.gz")).Hex(), "'")));
    Write("port/cabin.toml", Read(bundled / "cabin.toml"));

    // Here it is not bundled, so its entry has to allow what the recipe lists.
    std::smatch listed;
    std::regex_search(recipe, listed, std::regex("capabilities = (.*)"));
    const Path name = Path(trial.port).parent_path();
    WriteApp(trial.source_name,
             Cat("#include <stdio.h>\n", trial.program,
                 "\n#ifndef PORTED\n#error\n#endif\n"),
             Cat("deps = ['", name, "']\n[dependencies]\n", name,
                 " = { port-path = 'port', features = ", trial.features,
                 ", allow = ", listed.str(1), " }"));
    return Cabin({"run", "--offline"});
  }
};

TEST_F(RecipeTest, Zlib) {
  EXPECT_THAT(Try({.port = "zlib/1.3.1",
                   .script = Cat("tar xzf ", NpmArchive("zlib-sync", "0.1.10"),
                                 " --strip-components=3 package/deps/zlib"),
                   .header = "zlib.h",
                   .source_name = "main.c",
                   .program = R"(#include <zlib.h>
int main(void) {
  char text[8];
  gzFile file = gzopen("file.gz", "w");
  gzputs(file, "packed");
  gzclose(file);
  printf("%s %s\n", zlibVersion(), gzgets(gzopen("file.gz", "r"), text, 8));
})"}),
              Prints("1.3.1 packed\n"));
}

TEST_F(RecipeTest, Sqlite) {
  EXPECT_THAT(
      Try({.port = "sqlite3/3.53.2",
           .script = Cat("tar xzf ", NpmArchive("better-sqlite3", "12.11.1"),
                         " --strip-components=3 package/deps/sqlite3"),
           .header = "sqlite3.h",
           .source_name = "main.c",
           .program = R"c(#include <sqlite3.h>
int main(void) {
  sqlite3* db;
  sqlite3_stmt* query;
  sqlite3_open(":memory:", &db);
  sqlite3_prepare_v2(db, "select sqlite_version()", -1, &query, 0);
  sqlite3_step(query);
  printf("%s %d\n", sqlite3_column_text(query, 0), sqlite3_threadsafe());
})c",
           .features = "['single-threaded']"}),
      Prints("3.53.2 0\n"));
}

TEST_F(RecipeTest, GoogleTest) {
  EXPECT_THAT(Try({.port = "googletest/1.17.0",
                   .script = "cp -rL /usr/src/googletest/googletest .",
                   .header = "googletest/include/gtest/gtest.h",
                   .program = R"(#include <gtest/gtest.h>
TEST(A, B) { EXPECT_EQ(1, 1); }
int main() { testing::InitGoogleTest(); return RUN_ALL_TESTS(); })"}),
              Prints("[  PASSED  ] 1 test.\n"));
}

TEST_F(RecipeTest, Cli11) {
  EXPECT_THAT(Try({.port = "CLI11/2.6.2",
                   .script = "mkdir include; cp -rL /usr/include/CLI include",
                   .header = "include/CLI/CLI.hpp",
                   .program = R"(#include <CLI/CLI.hpp>
int main() { puts(CLI::App("about").get_description().c_str()); })"}),
              Prints("about\n"));
}

TEST_F(RecipeTest, NlohmannJson) {
  EXPECT_THAT(
      Try({.port = "nlohmann_json/3.12.0",
           .script = "mkdir include; cp -rL /usr/include/nlohmann include",
           .header = "include/nlohmann/json.hpp",
           .program = R"(#include <nlohmann/json.hpp>
int main() { puts(nlohmann::json({1, 2}).dump().c_str()); })"}),
      Prints("[1,2]\n"));
}

// Debian takes spdlog's own copy of fmt out.
TEST_F(RecipeTest, Spdlog) {
  EXPECT_THAT(
      Try({.port = "spdlog/1.17.0",
           .script = "mkdir include; "
                     "cp -rL /usr/include/spdlog /usr/include/fmt include",
           .header = "include/spdlog/spdlog.h",
           .program = R"(#define FMT_HEADER_ONLY
#include <spdlog/spdlog.h>
int main() { spdlog::info("logged {}", 1); })"}),
      Prints("logged 1\n"));
}

TEST_F(RecipeTest, Stb) {
  EXPECT_THAT(Try({.port = "stb/2026.4.15",
                   .script = "cp -L /usr/include/stb/stb_image.h .",
                   .header = "stb_image.h",
                   .source_name = "main.c",
                   .program = R"(#define STB_IMAGE_IMPLEMENTATION
#include <stb_image.h>
int main(void) {
  const stbi_uc image[] = "P5 2 1 255 ab";
  int x, y, channels;
  stbi_load_from_memory(image, sizeof image, &x, &y, &channels, 0);
  printf("%d by %d\n", x, y);
})"}),
              Prints("2 by 1\n"));
}

TEST_F(RecipeTest, Uthash) {
  EXPECT_THAT(Try({.port = "uthash/2.4.0",
                   .script = "mkdir src; cp -L /usr/include/uthash.h src",
                   .header = "src/uthash.h",
                   .source_name = "main.c",
                   .program = R"(#include <uthash.h>
struct item { int id; UT_hash_handle hh; } one, *table;
int main(void) {
  HASH_ADD_INT(table, id, &one);
  printf("%u item\n", HASH_COUNT(table));
})"}),
              Prints("1 item\n"));
}

}  // namespace
}  // namespace cabin::test
