// Tries each limit of docs/limits.md on a daemon that has little memory and
// processor time to spare.
#include <sys/resource.h>

#include <filesystem>
#include <string>
#include <string_view>

#include "tests/e2e/packages/registry_project.h"
#include "tests/support/mock_http_server.h"

// These reserve terabytes, so a cap on memory would stop them.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define CABIN_HAS_SHADOW_MEMORY
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define CABIN_HAS_SHADOW_MEMORY
#endif
#endif

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

constexpr size_t kMiB = size_t{1} << 20;
// Enough to poll a few, and fewer than the daemon has open.
constexpr rlim_t kFewDescriptors = 4;
constexpr char kMain[] = "int main(void) { return 0; }\n";
constexpr char kParseError[] = "cabin::manifest::parse_error";
constexpr char kIndexTooLarge[] = "cabin::index::too_large";

std::string Repeated(std::string_view text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

// `text`, with spaces after it.
std::string Padded(std::string text, size_t size) {
  text.resize(size, ' ');
  return text;
}

// `release` holds the keys of its one version.
std::string IndexFile(std::string_view name, std::string_view release = "") {
  return Cat(R"({"schema": 1, "name": ")", name,
             R"(", "versions": {"1.0.0": {)", release, "}}}");
}

class LimitsTest : public ::testing::Test {
 protected:
  void SetUp() override {
    project_.StartDaemon();
    daemon_ = project_.DaemonStatus()["pid"];
#ifdef CABIN_HAS_SHADOW_MEMORY
    const rlimit seconds = {300, 300};
#else
    const rlimit seconds = {60, 60};
    // The stacks of its threads count as well.
    const rlimit bytes = {1024 * kMiB, 1024 * kMiB};
    ASSERT_EQ(prlimit(daemon_, RLIMIT_DATA, &bytes, nullptr), 0);
#endif
    ASSERT_EQ(prlimit(daemon_, RLIMIT_CPU, &seconds, nullptr), 0);
    project_.WriteApp("main.c", kMain);
  }

  // Had it died, the next command would have started another.
  void TearDown() override {
    EXPECT_EQ(project_.DaemonStatus()["pid"], daemon_);
  }

  CommandResult Tree() const { return project_.Cabin({"tree"}); }
  CommandResult Build() const { return project_.Cabin({"build"}); }
  CommandResult Resolve() const { return project_.Cabin({"update"}); }

  void WriteIndexFile(std::string_view name, std::string_view text) const {
    project_.outside.Write(Cat("registry/packages/", name, ".json"), text);
  }

  // Serves `entry(name)` as the index file of each package.
  template <typename Entry>
  MockHttpServer::Handler Index(Entry entry) const {
    return [=, config = project_.outside.Read("registry/config.json")](
               const MockRequest& request) {
      const std::string name = Path(request.target).stem();
      return name == "config" ? MockReply{.body = config} : entry(name);
    };
  }

  RegistryProject project_;
  pid_t daemon_ = 0;
};

TEST_F(LimitsTest, SizeOfTomlFiles) {
  project_.Publish("money", "1.0.0");
  project_.Require({{"money", "1"}});
  ASSERT_THAT(Resolve(), Succeeds());
  for (const auto& [file, code] :
       {std::pair("cabin.toml", "cabin::manifest::unreadable"),
        std::pair(".cabin/config.toml", "cabin::config::load_failed"),
        std::pair("cabin.lock", "cabin::io::too_large")}) {
    SCOPED_TRACE(file);
    const std::string text = project_.Read(file);
    project_.Write(file, Padded(text, 8 * kMiB));
    EXPECT_THAT(project_.Cabin({"resolve"}), Succeeds());
    for (const size_t size : {8 * kMiB + 1, 4096 * kMiB}) {
      std::filesystem::resize_file(project_.root() / file, size);
      EXPECT_THAT(project_.Cabin({"resolve"}),
                  FailsWith(code, "larger than 8 MiB"));
    }
    project_.Write(file, text);
  }
}

TEST_F(LimitsTest, NestingOfToml) {
  const auto with_arrays = [&](int depth) {
    project_.WritePackage(
        "", "app", Cat("odd = ", Repeated("[", depth), Repeated("]", depth)));
    return Tree();
  };
  const auto with_dots = [&](int dots) {
    project_.WritePackage("", "app", Cat("odd", Repeated(".a", dots), " = 1"));
    return Tree();
  };
  // No key takes such a value, so to get as far as the key is to pass.
  EXPECT_THAT(with_arrays(32), FailsWith(kParseError, "unknown field `odd`"));
  EXPECT_THAT(with_dots(32), FailsWith(kParseError, "unknown field `odd`"));
  for (const int depth : {33, 200'000}) {
    EXPECT_THAT(with_arrays(depth), FailsWith(kParseError, "nested"));
    EXPECT_THAT(with_dots(depth), FailsWith(kParseError, "nested"));
  }
}

TEST_F(LimitsTest, ValuesInToml) {
  const auto with_authors = [&](int count) {
    project_.WritePackage("", "app",
                          Cat("authors = [", Repeated("'',", count), ']'));
    return Tree();
  };
  // The rest of the manifest has five separators.
  EXPECT_THAT(with_authors(500'000 - 5), Succeeds());
  for (const int count : {500'000 - 4, 2'500'000}) {
    EXPECT_THAT(with_authors(count), FailsWith(kParseError, "keys and values"));
  }
}

TEST_F(LimitsTest, NestingOfConditions) {
  const auto nested = [&](int depth) {
    project_.WritePackage(
        "", "app",
        Cat("[target.'cfg(", Repeated("not(", depth), "os = \"linux\"",
            Repeated(")", depth), ")'.dependencies]"));
    return Tree();
  };
  EXPECT_THAT(nested(64), Succeeds());
  EXPECT_THAT(nested(65),
              FailsWith("cabin::manifest::invalid_cfg", "nested too deeply"));
  EXPECT_THAT(nested(100'000),
              FailsWith("cabin::manifest::invalid_cfg", "too long"));
}

TEST_F(LimitsTest, Members) {
  project_.Write("cabin.toml", "[workspace]\nmembers = ['all/*']\n");
  for (int i = 0; i < 1000; ++i) {
    project_.WritePackage(Cat("all/p", i), Cat('p', i), "");
  }
  // Links count too, and some disks take half a minute over as many
  // directories.
  for (int i = 1000; i < 10'000; ++i) {
    std::filesystem::create_symlink(Cat('p', i % 1000),
                                    project_.root() / Cat("all/p", i));
  }
  EXPECT_THAT(project_.Cabin({"tree", "-p", "p999"}), Succeeds());
  project_.WritePackage("all/extra", "extra", "");
  EXPECT_THAT(Tree(),
              FailsWith("cabin::workspace::too_many_members", "10001 members"));
}

TEST_F(LimitsTest, DepthOfPackages) {
  const auto write_link = [&](int i) {
    project_.WritePackage(
        Cat("all/p", i), Cat('p', i),
        Cat("[dependencies]\np", i + 1, ".path = '../p", i + 1, "'"));
  };
  project_.WritePackage("", "app", "[dependencies]\np1.path = 'all/p1'");
  for (int i = 1; i < 2048; ++i) write_link(i);
  project_.WritePackage("all/p2048", "p2048", "");
  EXPECT_TRUE(Contains(Successful(Tree()).out, "p2048 v0.1.0"));

  project_.Write("all/cabin.toml", "[workspace]\nmembers = ['./*']\n");
  // As members, they have two million dependencies in all.
  EXPECT_THAT(project_.Cabin({"metadata", "--manifest-path", "all/cabin.toml"}),
              Succeeds());

  write_link(2048);
  project_.WritePackage("all/p2049", "p2049", "");
  EXPECT_THAT(Tree(), FailsWith("cabin::workspace::too_deep", "2048 levels"));
}

TEST_F(LimitsTest, TotalReachOfTargets) {
  // Each library reaches a chain of a thousand.
  std::string targets = "[target.h1000]\ntype = 'header-only'\n";
  for (int i = 1; i < 1000; ++i) {
    Append(targets, "[target.h", i, "]\ntype = 'header-only'\ndeps = ['h",
           i + 1, "']\n");
  }
  const auto add_libraries = [&](int first, int end) {
    for (int i = first; i < end; ++i) {
      Append(targets, "[target.l", i,
             "]\ntype = 'library'\nsources = ['main.c']\ndeps = ['h1']\n");
    }
  };
  add_libraries(0, 1001);
  project_.WriteApp("main.c", kMain, targets);
  EXPECT_THAT(project_.Cabin({"run"}), Succeeds());
  add_libraries(1001, 10'000);
  project_.WriteApp("main.c", kMain, "deps = ['h1000']\n" + targets);
  EXPECT_THAT(Build(),
              FailsWith("cabin::workspace::too_many_dependencies", "targets"));
}

TEST_F(LimitsTest, ChainsOfFeaturesAndProfilesNeedNoLimit) {
  constexpr int kLength = 20'000;
  std::string features = "[features]\ndefault = ['f0']\n";
  std::string profiles;
  for (int i = 0; i < kLength; ++i) {
    Append(features, 'f', i, " = ['f", i + 1, "']\n");
    Append(profiles, "[profile.p", i, "]\ninherits = 'p", i + 1, "'\n");
  }
  Append(features, 'f', kLength, " = []\n");
  Append(profiles, "[profile.p", kLength, "]\ninherits = 'dev'\n");
  project_.WriteApp(
      "main.c", kMain,
      Cat("required-features = ['f", kLength, "']\n", features, profiles));
  EXPECT_THAT(project_.Cabin({"run", "--profile", "p0"}), Succeeds());
}

TEST_F(LimitsTest, CellsOfAMatrix) {
  const auto with_axes = [&](int count) {
    std::string axes;
    for (int i = 0; i < count; ++i) Append(axes, 'a', i, " = ['x', 'y']\n");
    project_.WriteApp("main.c", kMain, "[[envs.ci.matrix]]\n" + axes);
    return project_.Cabin({"env", "list", "--expanded"});
  };
  EXPECT_THAT(with_axes(12), Succeeds());
  for (const int count : {13, 32}) {
    EXPECT_THAT(with_axes(count),
                FailsWith("cabin::env::too_many_cells", "4096 cells"));
  }
}

TEST_F(LimitsTest, LocalIndexFile) {
  project_.Require({{"money", "1"}});
  const auto with = [&](const std::string& text) {
    WriteIndexFile("money", text);
    return Resolve();
  };
  EXPECT_THAT(with(Padded(IndexFile("money"), 16 * kMiB)), Succeeds());
  EXPECT_THAT(with(Padded(IndexFile("money"), 16 * kMiB + 1)),
              FailsWith("cabin::io::too_large", "larger than 16 MiB"));

  // The file itself has three levels, and six values with this one.
  const auto nested = [](int depth) {
    return IndexFile("money", Cat(R"("build": )", Repeated("[", depth - 3),
                                  Repeated("]", depth - 3)));
  };
  const auto listing = [](int values) {
    return IndexFile("money",
                     Cat(R"("build": [0)", Repeated(",0", values - 6), ']'));
  };
  EXPECT_THAT(with(nested(64)), Succeeds());
  EXPECT_THAT(with(nested(65)), FailsWith(kIndexTooLarge, "64 levels"));
  EXPECT_THAT(with(nested(500'000)), FailsWith(kIndexTooLarge, "64 levels"));
  EXPECT_THAT(with(listing(1'000'000)), Succeeds());
  EXPECT_THAT(with(listing(1'000'001)), FailsWith(kIndexTooLarge, "values"));
}

TEST_F(LimitsTest, PublishingKeepsTheIndexReadable) {
  const std::string full = IndexFile(
      "app", Cat(R"("build": ")", std::string(16 * kMiB - 100, 'x'), '"'));
  WriteIndexFile("app", full);
  EXPECT_THAT(
      project_.Cabin({"publish", "--registry-dir", project_.registry()}),
      FailsWith(kIndexTooLarge, "16 MiB"));
  EXPECT_TRUE(project_.outside.Read("registry/packages/app.json") == full);
}

TEST_F(LimitsTest, HttpIndexFile) {
  const std::string packed =
      ArchiveMadeBy("head -c 32M /dev/zero | gzip -1 > out", {});
  const MockHttpServer server(Index([&](const std::string& name) {
    if (name == "packed") {
      return MockReply{.headers = {"Content-Encoding: gzip"}, .body = packed};
    }
    return MockReply{
        .body = Padded(IndexFile(name), 16 * kMiB + (name == "full" ? 0 : 1)),
        .fault = name == "unsized" ? MockReply::Fault::kNoLength
                                   : MockReply::Fault::kNone};
  }));
  project_.UseIndex("index-url", server.url());
  project_.Require({{"full", "1"}});
  EXPECT_THAT(Resolve(), Succeeds());
  for (const char* name : {"over", "unsized"}) {
    project_.Require({{name, "1"}});
    EXPECT_THAT(Resolve(), FailsWith("cabin::http::too_large", "16777216"));
  }
  // Compression is never asked for, so nothing is expanded.
  project_.Require({{"packed", "1"}});
  EXPECT_THAT(Resolve(),
              FailsWith("cabin::text::unsupported_encoding", "packed.json"));
}

TEST_F(LimitsTest, PackagesOfAnIndex) {
  const auto write_link = [&](int i) {
    WriteIndexFile(Cat('p', i),
                   IndexFile(Cat('p', i), Cat(R"("dependencies": {"p)", i + 1,
                                              R"(": "1"})")));
  };
  project_.Require({{"p1", "1"}});
  for (int i = 1; i < 10'000; ++i) write_link(i);
  WriteIndexFile("p10000", IndexFile("p10000"));
  EXPECT_THAT(Resolve(), Succeeds());
  write_link(10'000);
  EXPECT_THAT(Resolve(),
              FailsWith("cabin::resolver::too_many_packages", "`p10001`"));
}

TEST_F(LimitsTest, AServerThatInventsDependenciesForEver) {
  const MockHttpServer server(Index([](const std::string& name) {
    nlohmann::json needs;
    for (int i = 0; i < 100; ++i) needs[Cat(name, '_', i)] = "1";
    return MockReply{
        .body = IndexFile(name, Cat(R"("dependencies": )", needs.dump()))};
  }));
  project_.UseIndex("index-url", server.url());
  project_.Require({{"p", "1"}});
  EXPECT_THAT(Resolve(), FailsWith("cabin::resolver::too_many_packages",
                                   "more than 10000"));
}

TEST_F(LimitsTest, ExpansionOfAnArchive) {
  project_.Require({{"money", "1"}});
  const auto fetch = [&](const std::string& version, const std::string& fill) {
    const std::string archive =
        ArchiveMadeBy(Cat("cd in; ", fill, "; tar -cSzf ../out *"),
                      RegistryProject::Library("money", version));
    const std::string path = Cat("money-", version, ".tar.gz");
    project_.outside.Write("registry/packages/" + path, archive);
    project_.Amend(
        "money", version,
        {{"checksum", "sha256:" + Digest::Of(archive).Hex()},
         {"source",
          {{"type", "archive"}, {"path", path}, {"format", "tar.gz"}}}});
    project_.Require({{"money", "=" + version}});
    return project_.Cabin({"fetch"});
  };
  constexpr char kCode[] = "cabin::artifact::error";
  EXPECT_THAT(fetch("1.0.0", "mkdir -p " + Repeated("d/", 64)), Succeeds());
  EXPECT_THAT(fetch("1.0.1", "mkdir -p " + Repeated("d/", 65)),
              FailsWith(kCode, "more than 64 directories"));
  EXPECT_THAT(fetch("1.0.2", "truncate -s 4G zeros"),
              FailsWith(kCode, "more than 268435456 bytes"));
  // With the manifest and the header.
  EXPECT_THAT(fetch("1.0.3", "seq 9999 | xargs touch"),
              FailsWith(kCode, "more than 10000 entries"));
  EXPECT_THAT(fetch("1.0.4", "truncate -s 256M w x y z"),
              FailsWith(kCode, "more than 1073741824 bytes"));
}

TEST_F(LimitsTest, SizeOfADownload) {
  const MockHttpServer server(Index([](const std::string& name) {
    if (!name.ends_with(".tar")) {
      return MockReply{
          .body = IndexFile(
              name,
              Cat(R"("checksum": "sha256:)", Digest::Of(name).Hex(),
                  R"(", "source": {"type": "archive", "format": "tar.gz", "path": ")",
                  name, R"(.tar.gz"})"))};
    }
    return MockReply{
        .body = Padded("", 64 * kMiB + (name == "full.tar" ? 0 : 1)),
        .fault = name == "unsized.tar" ? MockReply::Fault::kNoLength
                                       : MockReply::Fault::kNone};
  }));
  project_.UseIndex("index-url", server.url());
  const auto fetch = [&](const char* name) {
    project_.Require({{name, "1"}});
    return project_.Cabin({"fetch"});
  };
  // To get as far as the checksum is to pass.
  EXPECT_THAT(fetch("full"),
              FailsWith("cabin::artifact::error", "checksum mismatch"));
  for (const char* name : {"over", "unsized"}) {
    EXPECT_THAT(fetch(name), FailsWith("cabin::http::too_large", "67108864"));
  }
}

TEST_F(LimitsTest, EntriesOfARepository) {
  const Path repository = project_.outside.root() / "tiny";
  project_.WritePackage(repository, "tiny", "");
  project_.WriteApp("main.c", kMain,
                    Cat("[dependencies]\ntiny.git = '", repository, "'\n"));
  // Links and directories of one name all count as entries, but take no time to
  // unpack. Each directory comes to 500.
  const auto with_links = [&](int count) {
    Successful(project_.Shell(Cat("git init -q; count=", count, R"(
blob=$(git hash-object -w cabin.toml)
link=$(printf x | git hash-object -w --stdin)
repeat() { seq $1 | sed "s/.*/$2/"; }
directory=$(repeat 499 "120000 blob $link\tlink" | git mktree)
tree=$({ printf '100644 blob %s\tcabin.toml\n' $blob
         repeat $((count / 500)) "040000 tree $directory\td"
         repeat $((count % 500)) "120000 blob $link\tlink"
       } | git mktree)
git config user.name A; git config user.email a@example.org
git update-ref HEAD $(git commit-tree -m change $tree))"),
                              {repository}));
    return Resolve();
  };
  EXPECT_THAT(with_links(200'000 - 1), Succeeds());
  EXPECT_THAT(with_links(200'000),
              FailsWith("cabin::artifact::error", "more than 200000 entries"));
}

TEST_F(LimitsTest, AClientWaitsWhileThereIsNoDescriptorForIt) {
  rlimit usual = {};
  ASSERT_EQ(prlimit(daemon_, RLIMIT_NOFILE, nullptr, &usual), 0);
  const rlimit scarce = {kFewDescriptors, usual.rlim_max};
  ASSERT_EQ(prlimit(daemon_, RLIMIT_NOFILE, &scarce, nullptr), 0);
  const auto build = project_.StartCabin({"build"});
  WaitUntil("the daemon says why", [&] {
    return Contains(project_.outside.Read("state/cabind.log"),
                    "Too many open files");
  });
  ASSERT_EQ(prlimit(daemon_, RLIMIT_NOFILE, &usual, nullptr), 0);
  EXPECT_THAT(build->Finish(), Succeeds());
}

TEST_F(LimitsTest, SizeOfARequest) {
  // The kernel takes arguments up to a quarter of the stack's size.
  const auto with_words = [&](int count) {
    return project_.Shell(
        Cat("ulimit -s 32768; word=$(printf %065536d 0); for i in $(seq ",
            count, R"(); do set -- "$@" "$word"; done; cabin test )",
            R"(--allow-no-tests "$@")"));
  };
  EXPECT_THAT(with_words(63), Succeeds());
  EXPECT_THAT(with_words(64),
              FailsWith("cabin::daemon::over_limit", "larger than max"));
}

TEST_F(LimitsTest, OutputOfATool) {
  const auto printing = [&](size_t bytes) {
    const std::string name = Cat("cc-", bytes);
    project_.outside.Write(name, Cat("#!/bin/sh\nbytes=", bytes, R"(
case "$*" in *main.c*) yes $(printf %01023d 0) | head -c $bytes; exit 1;; esac
exec cc "$@"
)"));
    const Path compiler = project_.outside.root() / name;
    std::filesystem::permissions(compiler, std::filesystem::perms::owner_all);
    const CommandResult result = project_.Cabin({"build", "--cc", compiler});
    EXPECT_EQ(result.code, 1);
    return result.out + result.err;
  };
  constexpr char kNotice[] = "[output cut after 16 MiB]";
  const std::string whole = printing(16 * kMiB - 1);
  EXPECT_GT(whole.size(), 16 * kMiB);
  EXPECT_FALSE(Contains(whole, kNotice));

  const std::string cut = printing(1100 * kMiB);
  EXPECT_LT(cut.size(), 17 * kMiB);
  EXPECT_THAT(cut.substr(16 * kMiB), HasSubstr(kNotice));
}

}  // namespace
}  // namespace cabin::test
