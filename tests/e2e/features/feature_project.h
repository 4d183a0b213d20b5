#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>

#include "tests/support/scratch_project.h"

namespace cabin::test {

// Packages in directories of their own names. Each library has a function of
// its name that prints a word and calls those of its dependencies.
class FeatureProject : public ScratchProject {
 public:
  // `entries` are the lines of [dependencies], and more tables may follow.
  void WriteLibrary(const std::string& name, const Words& uses = {},
                    std::string_view entries = "") const {
    WriteWithTarget(name, "library", uses, entries);
    Write(Cat(name, '/', name, ".c"),
          Cat("#include <stdio.h>\nvoid ", name, "(void) { printf(\"", name,
              " \");", Calls(uses), "}\n"));
  }

  // Ends its line with the runtime whose macro it sees.
  void WriteProgram(const std::string& name, const Words& uses,
                    std::string_view entries) const {
    WriteWithTarget(name, "executable", uses, entries);
    Write(Cat(name, '/', name, ".c"),
          Cat("#include <stdio.h>\nint main(void) {", Calls(uses), R"(
#if CABIN_DB_RUNTIME_UV
  printf("[uv]");
#endif
#if CABIN_DB_RUNTIME_ASIO
  printf("[asio]");
#endif
#if CABIN_DB_RUNTIME_NONE
  printf("[none]");
#endif
  puts("");
})"));
  }

  // `db`, with the group `runtime` and the features `log` and `stats`, and the
  // libraries of two runtimes. It has those by path, or else from a registry.
  void WriteDb(bool by_path = true) const {
    const auto source = [&](std::string_view name) {
      return by_path ? Cat("path = '../", name, "'") : "version = '0.1'";
    };
    WriteLibrary("libuv");
    WriteLibrary("asio");
    WriteWithTarget("db", "library", {"libuv", "asio"},
                    Cat("libuv = { optional = true, ", source("libuv"),
                        " }\nasio = { optional = true, ", source("asio"), R"( }
[features]
log = []
stats = []
[exclusive-features.runtime]
default = "uv"
options = { uv = ["dep:libuv"], asio = ["dep:asio"], none = [] }
[target.'cfg(feature = "log")'.profile]
defines = ["LOG"]
[target.'cfg(feature = "stats")'.profile]
defines = ["STATS"]
[target.'cfg(feature = "runtime=none")'.profile]
defines = ["BLOCKING"]
)"));
    Write("db/db.c", R"(#include <stdio.h>
void libuv(void), asio(void);
void db(void) {
  printf("db ");
#ifdef LOG
  printf("log ");
#endif
#ifdef STATS
  printf("stats ");
#endif
#ifdef BLOCKING
  printf("blocking ");
#endif
#if CABIN_DB_RUNTIME_UV
  libuv();
#endif
#if CABIN_DB_RUNTIME_ASIO
  asio();
#endif
})");
  }

  // A line of [dependencies]; `keys` start with a comma.
  static std::string Entry(std::string_view name, std::string_view keys = "") {
    return Cat(name, " = { path = '../", name, "'", keys, " }\n");
  }
  static std::string Choosing(std::string_view runtime) {
    return Entry("db", Cat(", choose = { runtime = '", runtime, "' }"));
  }

  void WriteWorkspace(const Words& members) const {
    Write("cabin.toml",
          Cat("[workspace]\nmembers = ['", Join(members, "', '"), "']\n"));
  }

  // The directories under packages/, sorted, with each hash cut off.
  Words Built() const {
    Words names;
    for (const auto& entry :
         std::filesystem::directory_iterator(root() / "build/dev/packages")) {
      const std::string name = entry.path().filename();
      const size_t at = name.find('@');
      names.push_back(at == std::string::npos ? name : name.substr(0, at + 1));
    }
    std::ranges::sort(names);
    return names;
  }

  static Path ProgramOf(const std::string& name) {
    return Path("build/dev/packages") / name / name;
  }
  // What the program that is built already prints.
  std::string OutputOf(const std::string& name) const {
    return Successful(Run({root() / ProgramOf(name)})).out;
  }

 private:
  static std::string Calls(const Words& uses) {
    std::string calls;
    for (const std::string& use : uses) {
      Append(calls, "void ", use, "(void); ", use, "();");
    }
    return calls;
  }

  void WriteWithTarget(const std::string& name, std::string_view type,
                       const Words& uses, std::string_view entries) const {
    std::string deps;
    for (const std::string& use : uses) Append(deps, "'", use, "',");
    WritePackage(
        name, name,
        Cat("[target.", name, "]\ntype = '", type, "'\nsources = ['", name,
            ".c']\ndeps = [", deps, "]\n[dependencies]\n", entries));
  }
};

}  // namespace cabin::test
