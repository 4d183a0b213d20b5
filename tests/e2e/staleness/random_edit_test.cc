// After any run of changes, an incremental build equals a clean, uncached one.
#include <csignal>
#include <random>
#include <set>

#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;

constexpr int kSteps = 40;
constexpr int kNames = 3;

// A workspace of a library and a program. Numbers and names come from small
// ranges, so that states recur and the cache is used.
class RandomWorkspace {
 public:
  RandomWorkspace(const ScratchProject& project, uint32_t seed)
      : project_(project), random_(seed) {
    project_.Write("cabin.toml", "[workspace]\nmembers = ['app', 'lib']");
    project_.WritePackage("app", "app", R"(
[dependencies]
lib = { path = "../lib" }
[target.app]
type = "executable"
sources = ["main.c"]
deps = ["lib"])");
    project_.Write("app/main.c",
                   "#include \"h0.h\"\nint Lib(void);\n"
                   "int main(void) { return Lib() + H0; }");
    project_.Write("lib/lib.c",
                   "#include <h1.h>\nint Lib(void) { return H1; }");
    for (int name = 0; name < kNames; ++name) WriteHeader("lib/base", name);
    WriteManifest();
  }

  // Returns what it did.
  std::string Change() {
    const int name = Below(kNames);
    const std::string source = Cat('s', name, ".c");
    const Path header = Path(AnyShadowingDirectory()) / Cat('h', name, ".h");
    switch (Below(10)) {
      case 0:
        return WriteHeader("lib/base", name);
      case 1:
      case 2:
        return WriteHeader(header.parent_path(), name);
      case 3:
        fs::remove(project_.root() / header);
        return Cat("remove ", header);
      case 4:
        return WriteSource(source);
      case 5:
        return MoveSource(source);
      case 6:
        flags_ = std::array{"", "'-O1'", "'-DEXTRA=1'",
                            "'-iquote', '../../quoted'"}[Below(4)];
        WriteManifest();
        return Cat("flags ", flags_);
      case 7:
        return SwapDirectories();
      case 8:
        return Restart();
      default:
        return DamageOutputs();
    }
  }

 private:
  int Below(int bound) { return static_cast<int>(random_() % bound); }

  const char* AnyShadowingDirectory() {
    return std::array{"lib/first", "lib/second", "lib", "app",
                      "quoted"}[Below(5)];
  }

  // Sometimes keeps the old modification time, or saves by renaming.
  void Save(const Path& path, const std::string& text) {
    const Path full = project_.root() / path;
    const bool existed = fs::exists(full);
    const auto time =
        existed ? fs::last_write_time(full) : fs::file_time_type();
    if (Below(2) == 0) {
      project_.Write(path, text);
    } else {
      project_.Write(Cat(path, '~'), text);
      project_.Rename(Cat(path, '~'), path);
    }
    if (existed && Below(2) == 0) fs::last_write_time(full, time);
  }

  std::string WriteHeader(const Path& directory, int name) {
    std::string text = Cat("#ifndef H", name, '\n');
    std::string value = Cat(Below(3));
    if (name + 1 < kNames && Below(2) == 0) {
      Append(text, "#include \"h", name + 1, ".h\"\n");
      Append(value, "+H", name + 1);
    }
    const Path path = directory / Cat('h', name, ".h");
    Save(path, Cat(text, "#define H", name, " (", value, ")\n#endif\n"));
    return Cat("write ", path);
  }

  std::string WriteSource(const std::string& source) {
    const int header = Below(kNames);
    Save(Path("lib") / source,
         Cat("#include \"h", header,
             ".h\"\n#if __has_include(\"first/h0.h\") || EXTRA\n",
             "static int more = 1;\n#endif\nstatic int value = H", header, '+',
             Below(2), ';'));
    sources_.insert(source);
    WriteManifest();
    return Cat("write ", source);
  }

  std::string MoveSource(const std::string& source) {
    if (sources_.erase(source) == 0) return WriteSource(source);
    const std::string to = Cat('s', Below(kNames), ".c");
    if (to == source) {
      project_.Remove(Path("lib") / source);
    } else {
      project_.Rename(Path("lib") / source, Path("lib") / to);
      sources_.insert(to);
    }
    WriteManifest();
    return Cat("move or remove ", source);
  }

  std::string SwapDirectories() {
    fs::create_directories(project_.root() / "lib/first");
    fs::create_directories(project_.root() / "lib/second");
    project_.Rename("lib/first", "lib/spare");
    project_.Rename("lib/second", "lib/first");
    project_.Rename("lib/spare", "lib/second");
    return "swap directories";
  }

  std::string Restart() {
    project_.StartDaemon();
    if (Below(2) == 0) {
      project_.StopDaemon();
      return "stop the daemon";
    }
    const pid_t daemon = project_.DaemonStatus()["pid"];
    kill(daemon, SIGKILL);
    WaitUntil("the daemon is gone", [&] { return !IsRunning(daemon); });
    return "kill the daemon";
  }

  std::string DamageOutputs() {
    if (Below(2) == 0) {
      fs::remove_all(project_.root() / "build/dev/packages/app");
      return "remove outputs";
    }
    project_.Write("build/dev/packages/lib/obj/lib/lib.c.o", "junk");
    return "overwrite an object";
  }

  void WriteManifest() const {
    std::string list = "'lib.c'";
    for (const std::string& source : sources_)
      Append(list, ", '", source, '\'');
    project_.WritePackage(
        "lib", "lib",
        Cat("[profile]\ncflags = [", flags_,
            "]\n[target.lib]\ntype = 'library'\n"
            "include-dirs = ['first', 'second', 'base']\nsources = [",
            list, ']'));
  }

  const ScratchProject& project_;
  std::mt19937 random_;
  std::set<std::string> sources_;
  std::string flags_;
};

using RandomEditTest = WatcherTest;
CABIN_WITH_AND_WITHOUT_WATCHER(RandomEditTest);

// `--gtest_random_seed=N` tries another history.
TEST_P(RandomEditTest, EveryBuildEqualsACleanOne) {
  const uint32_t seed = GTEST_FLAG_GET(random_seed);
  RandomWorkspace workspace(project_, seed);
  const ScratchDirectory reference;
  std::string history = Cat("seed ", seed);
  size_t restored = 0;
  for (int step = 0; step < kSteps; ++step) {
    for (int change = 0; change <= step % 3; ++change) {
      Append(history, change == 0 ? "\n" : "; ", workspace.Change());
    }
    restored +=
        (step % 2 == 0 ? Build() : test::Build(project_)).restored.size();

    const Path clean = reference.root() / Cat(step);
    test::Build(project_,
                {"--no-daemon", "--no-cache", "--build-dir", clean / "build"},
                {.environment = {{"CABIN_STATE_DIR", clean / "state"}}});
    int compared = 0;
    for (const auto& entry :
         fs::recursive_directory_iterator(clean / "build/dev/packages")) {
      if (!entry.is_regular_file()) continue;
      const Path output = entry.path().lexically_relative(clean);
      ASSERT_TRUE(project_.Read(output) == reference.Read(entry.path()))
          << output << " differs after\n"
          << history;
      ++compared;
    }
    ASSERT_GE(compared, 4);
  }
  EXPECT_GT(restored, 0U);
}

}  // namespace
}  // namespace cabin::test
