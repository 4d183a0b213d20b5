#include "tests/e2e/reliability/scenarios.h"

#include <optional>

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using enum Place;

constexpr int kSourceFiles = 4;

// But for the daemon's temporary and lock files.
Files FilesIn(const ShopProject& project, const Path& directory) {
  Files files;
  for (const Path& path : PathsBelow(directory)) {
    if (!Contains(path.native(), "/.cabin")) files[path] = project.Read(path);
  }
  return files;
}

Files ManifestAndLock(const ShopProject& project) {
  Files files;
  for (const char* name : {"cabin.toml", "cabin.lock"}) {
    if (project.Exists(name)) files[project.root() / name] = project.Read(name);
  }
  return files;
}

// A program that prints `value` times the number of its library's sources.
void WriteSum(const ShopProject& project, int value) {
  std::string sum;
  std::string declarations;
  for (int i = 0; i < kSourceFiles; ++i) {
    project.Write(Cat("src/", i, ".c"),
                  Cat("#include \"value.h\"\nint v", i, " = VALUE;\n"));
    Append(declarations, "extern int v", i, ";\n");
    Append(sum, " + v", i);
  }
  project.Write("src/value.h", Cat("#define VALUE ", value, '\n'));
  project.WriteApp(
      "main.c",
      Cat(declarations,
          "int printf(const char*, ...);\nint main(void) { printf(\"=%d\",",
          sum, "); }\n"),
      "deps = ['terms']\n"
      "[target.terms]\ntype = 'library'\nsources = ['src/*.c']");
}

Scenario Build(const ShopProject& project) {
  // Values recur, so some rounds compile and some restore.
  const auto value = [](int round) {
    return round % 3 == 2 ? round - 2 : round;
  };
  return {.command = {"build"},
          .places = {kBuild, kState, kTemporary},
          .prepare =
              [&project, value](int round) {
                WriteSum(project, value(round));
                if (round % 2 == 0)
                  fs::remove_all(project.root() / "build/dev");
              },
          .check =
              [&project, value](int round) {
                EXPECT_THAT(project.Run({"build/dev/packages/app/app"}),
                            Prints(Cat('=', value(round) * kSourceFiles)));
              }};
}

Scenario CacheCollection(const ShopProject& project) {
  WriteSum(project, 1);
  Successful(project.Cabin({"build"}));
  return {.command = {"cache", "gc", "--max-size", "24K"},
          .places = {kState},
          .check =
              [&](int) {
                fs::remove_all(project.root() / "build/dev");
                EXPECT_THAT(project.Cabin({"run"}),
                            Prints(Cat('=', kSourceFiles)));
              },
          .needs_space = false};
}

Scenario FetchToPrint(const ShopProject& project, const std::string& output) {
  return {.command = {"fetch"},
          .places = {kProject, kSources},
          .prepare =
              [&](int) {
                fs::remove_all(project.root() / "cabin.lock");
                fs::remove_all(project.source_cache());
              },
          .kept = [&] { return ManifestAndLock(project); },
          .check =
              [&project, output](int) {
                EXPECT_THAT(project.Cabin({"run", "--frozen"}), Prints(output));
              }};
}

Scenario Fetch(const ShopProject& project) {
  return FetchToPrint(project, ShopProject::kShop);
}

Scenario FetchGitAndPort(const ShopProject& project) {
  return FetchToPrint(project, project.RequireEveryKindOfSource());
}

Scenario Vendor(const ShopProject& project) {
  return {.command = {"vendor"},
          .places = {kProject},
          .prepare = [&](int) { fs::remove_all(project.root() / "vendor"); },
          .kept = [&] { return FilesIn(project, project.root() / "vendor"); },
          .check =
              [&](int) {
                fs::remove_all(project.source_cache());
                EXPECT_THAT(project.Cabin(
                                {"run", "--offline", "--index-path", "vendor"}),
                            Prints(ShopProject::kShop));
              }};
}

Scenario Add(const ShopProject& project) {
  project.Publish("extra", "1.0.0");
  return {.command = {"add", "extra"},
          .places = {kProject, kSources},
          .prepare =
              [&](int) {
                project.Require({{"shop", "1"}});
                fs::remove_all(project.root() / "cabin.lock");
                fs::remove_all(project.source_cache());
                Successful(project.Cabin({"lock"}));
              },
          .kept = [&] { return ManifestAndLock(project); },
          .check =
              [&](int) {
                EXPECT_THAT(project.Cabin({"run"}), Prints(ShopProject::kShop));
                EXPECT_THAT(project.Locked(),
                            ::testing::StartsWith("extra 1.0.0, "));
              }};
}

std::string VersionIn(int round) { return Cat("1.", round, ".0"); }

Scenario Publish(const ShopProject& project) {
  return {.command = {"publish", "--manifest-path",
                      project.outside.root() / "mine/cabin.toml",
                      "--registry-dir", project.registry()},
          .places = {kRegistry},
          .prepare =
              [&](int round) {
                for (const auto& [name, text] :
                     RegistryProject::Library("mine", VersionIn(round))) {
                  project.outside.Write(Path("mine") / name, text);
                }
              },
          .kept = [&] { return FilesIn(project, project.registry()); },
          .check =
              [&](int round) {
                project.Require({{"mine", "=" + VersionIn(round)}});
                EXPECT_THAT(project.Cabin({"run"}),
                            Prints(Cat("mine-", VersionIn(round), '\n')));
              },
          .already_done = "already exists in the file registry"};
}

std::optional<std::string> Find(const Files& files, const std::string& name) {
  const auto found = files.find(name);
  if (found == files.end()) return std::nullopt;
  return found->second;
}

}  // namespace

std::vector<NamedScenario> AllScenarios() {
  return {{"Build", Build},    {"CacheCollection", CacheCollection},
          {"Fetch", Fetch},    {"FetchGitAndPort", FetchGitAndPort},
          {"Vendor", Vendor},  {"Add", Add},
          {"Publish", Publish}};
}

void ScenarioTest::ExpectRecovery(const ShopProject& project,
                                  const Scenario& scenario, int round,
                                  const Files& before) {
  const Files left = scenario.kept();
  const CommandResult again = project.Cabin(scenario.command);
  if (scenario.already_done.empty() ||
      !Contains(again.err, scenario.already_done)) {
    ASSERT_THAT(again, Succeeds());
  }
  const Files after = scenario.kept();
  Files names = before;
  names.insert(left.begin(), left.end());
  for (const auto& [name, unused] : names) {
    EXPECT_THAT(Find(left, name),
                ::testing::AnyOf(Find(before, name), Find(after, name)))
        << name;
  }
  scenario.check(round);
}

}  // namespace cabin::test
