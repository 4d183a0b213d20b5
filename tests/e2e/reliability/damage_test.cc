// Damages what Cabin has stored, in seeded random ways. All of it can be made
// again, so the next build must succeed, and give what a clean one gives.
#include <algorithm>
#include <array>
#include <fstream>
#include <random>

#include "tests/e2e/reliability/shop_project.h"
#include "tests/support/build_work.h"
#include "tests/support/mock_http_server.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

constexpr char kProgram[] = "build/dev/packages/app/app";
constexpr char kWarning[] = "#warning mind the gap";

enum class Harm { kTruncate, kZero, kFlip, kDelete, kReplace };
constexpr std::array kHarms = {Harm::kTruncate, Harm::kZero, Harm::kFlip,
                               Harm::kDelete, Harm::kReplace};
enum class Daemon { kRunning, kStopped, kKilled };

// In place, so that whoever has the file open or mapped is hit too.
void Overwrite(const Path& file, std::string_view bytes) {
  fs::permissions(file, fs::perms::owner_write, fs::perm_options::add);
  std::fstream(file, std::ios::in | std::ios::out | std::ios::binary) << bytes;
  fs::resize_file(file, bytes.size());
}

class DamageTest : public ::testing::Test {
 protected:
  DamageTest() {
    project_.UseIndex("index-url", server_.url());
    output_ = project_.RequireEveryKindOfSource();
    project_.Write("main.c", Cat(project_.Read("main.c"), kWarning,
                                 "\n#include \"value.h\"\nint v = VALUE;\n"));
    project_.Write("cabin.toml",
                   ReplaceAll(project_.Read("cabin.toml"), "deps = [",
                              "include-dirs = ['include']\ndeps = ["));
    SetValue(0);
  }

  void SetValue(size_t value) const {
    project_.Write("include/value.h", Cat("#define VALUE ", value, '\n'));
  }

  ShopProject project_;
  MockHttpServer server_{[this](const MockRequest& request) -> MockReply {
    const std::string file = "registry" + request.target;
    if (!project_.outside.Exists(file)) return {.status = 404};
    return {.body = project_.outside.Read(file)};
  }};
  std::string output_;
};

// Valid rows with other words in them.
class DamagedRowTest : public DamageTest {
 protected:
  void BuildAndEditDatabase(std::string_view from, std::string_view to) const {
    Build(project_);
    project_.StopDaemon();
    const Path file = project_.state() / "v1/state.sqlite";
    ASSERT_TRUE(Contains(project_.Read(file), from));
    Overwrite(file, ReplaceAll(project_.Read(file), from, to));
  }
};

TEST_F(DamagedRowTest, AnIncludedNameStillFindsTheHeaderThatShadowsIt) {
  BuildAndEditDatabase("value.h", "valuf.h");
  Build(project_);
  project_.Write("value.h", "#error shadowed\n");
  EXPECT_THAT(project_.Cabin({"build"}).out, HasSubstr("#error shadowed"));
}

TEST_F(DamagedRowTest, AWarningIsNotGarbled) {
  BuildAndEditDatabase("mind the gap", "find the map");
  project_.Remove("build");
  EXPECT_THAT(project_.Cabin({"build"}).out, HasSubstr(kWarning));
}

TEST_F(DamagedRowTest, ARenamedColumnDoesNotEndCaching) {
  BuildAndEditDatabase("messages BLOB", "massages BLOB");
  project_.Remove("build");
  Build(project_);
  project_.Remove("build");
  EXPECT_EQ(Build(project_).ran, Words());
}

// The files of one kind are those with `pattern` in their paths.
struct Kind {
  const char* name;
  const char* pattern;
  // A daemon that is stopped removes them.
  bool is_transient = false;
};

void PrintTo(const Kind& kind, std::ostream* stream) { *stream << kind.name; }

constexpr Kind kKinds[] = {
    {"Database", "/state.sqlite\n"},
    {"WriteAheadLog", "/state.sqlite-wal", true},
    {"SharedMemory", "/state.sqlite-shm", true},
    {"Blobs", "/v1/blobs/"},
    {"Archives", "/archives/sha256/"},
    {"RegistrySources", "/sources/sources/"},
    {"PortSources", "/ports/sources/"},
    {"GitSources", "/git/sha256/"},
    {"IndexCopies", "/sources/index/"},
    {"BuildOutputs", "/build/dev/"},
};

class RandomDamageTest : public DamageTest,
                         public ::testing::WithParamInterface<Kind> {
 protected:
  std::vector<Path> FilesOfKind() const {
    std::vector<Path> files;
    for (const Path& top : {project_.state(), project_.source_cache(),
                            project_.root() / "build"}) {
      for (const Path& file : PathsBelow(top)) {
        if (Contains(Cat(file, '\n'), GetParam().pattern))
          files.push_back(file);
      }
    }
    return files;
  }

  // Harms one file, and each of the others by chance.
  void Damage(Harm harm) {
    const std::vector<Path> files = FilesOfKind();
    ASSERT_FALSE(files.empty());
    const Path& surely = files[random_() % files.size()];
    for (const Path& file : files) {
      if (file != surely && random_() % 3 != 0) continue;
      if (harm == Harm::kDelete) {
        fs::remove(file);
      } else if (harm == Harm::kReplace) {
        // With a file of the same kind, if there is another.
        const Path& other = files[random_() % files.size()];
        const std::string bytes =
            project_.Read(other == file ? "main.c" : other);
        fs::remove(file);
        project_.Write(file, bytes);
      } else {
        Overwrite(file, Garbled(project_.Read(file), harm));
      }
    }
  }

  std::string Garbled(std::string bytes, Harm harm) {
    if (bytes.empty()) return "x";
    const size_t at = random_() % 3 == 0 ? 0 : random_() % bytes.size();
    if (harm == Harm::kTruncate) return bytes.substr(0, at);
    if (harm == Harm::kZero) {
      return bytes.substr(0, at).append(bytes.size() - at, '\0');
    }
    for (size_t flips = 1 + random_() % (1 + bytes.size() / 1000); flips > 0;
         --flips) {
      char& byte = bytes[random_() % bytes.size()];
      byte = static_cast<char>(byte ^ (1 << random_() % 8));
    }
    return bytes;
  }

  // Lets it finish its housekeeping first, so that the files stand still.
  void Leave(Daemon daemon) const {
    WaitForWatches(project_);
    if (daemon == Daemon::kRunning) return;
    if (daemon == Daemon::kKilled || GetParam().is_transient) {
      KillDaemon(project_.Daemon());
    } else {
      project_.StopDaemon();
    }
  }

  void ExpectVendoredCopyBuilds() const {
    ASSERT_THAT(project_.Cabin({"vendor", "--index-path", project_.registry()}),
                Succeeds());
    EXPECT_THAT(project_.Cabin({"run", "--offline", "--index-path", "vendor",
                                "--cache-dir", "empty"}),
                Prints(output_));
  }

  std::mt19937 random_{Seed()};
};

TEST_P(RandomDamageTest, TheNextBuildEqualsACleanOne) {
  std::array<Digest, 2> clean;
  for (size_t value = 0; value < clean.size(); ++value) {
    SetValue(value);
    fs::remove_all(project_.root() / "build");
    ASSERT_THAT(project_.Cabin({"run"}), Prints(output_));
    clean[value] = Digest::Of(project_.Read(kProgram));
  }
  const std::string lockfile = project_.Read("cabin.lock");

  size_t value = clean.size() - 1;
  for (const Daemon daemon : {Daemon::kRunning, Daemon::kStopped,
                              Daemon::kKilled, Daemon::kRunning}) {
    for (const Harm harm : kHarms) {
      SCOPED_TRACE(Cat("daemon ", static_cast<int>(daemon), ", harm ",
                       static_cast<int>(harm)));
      // A daemon makes a deleted database anew only when it next starts.
      if (FilesOfKind().empty()) project_.StopDaemon();
      const pid_t pid = project_.Daemon();
      Leave(daemon);
      Damage(harm);
      if (random_() % 2 == 0) SetValue(value ^= 1);
      if (random_() % 3 == 0) project_.Remove("build");

      ASSERT_THAT(project_.Cabin({"run"}), Prints(output_));
      ASSERT_EQ(Digest::Of(project_.Read(kProgram)).Hex(), clean[value].Hex());
      ASSERT_EQ(project_.Read("cabin.lock"), lockfile);
      ASSERT_EQ(IsRunning(pid), daemon == Daemon::kRunning);
    }
  }

  // Nothing is left out of order for good. A first build may meet old damage.
  ExpectVendoredCopyBuilds();
  for (int build = 0; build < 2; ++build) {
    project_.Remove("build");
    EXPECT_THAT(project_.Cabin({"build"}).out, HasSubstr(kWarning));
  }
  project_.Remove("build");
  EXPECT_EQ(Build(project_).ran, Words());
}

INSTANTIATE_TEST_SUITE_P(Stored, RandomDamageTest, ::testing::ValuesIn(kKinds),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace cabin::test
