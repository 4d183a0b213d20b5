#include "tests/e2e/libraries/checkouts.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

constexpr char kDuplicate[] = "cabin::build::duplicate_library";

// `app` uses `left` and `right`, which both use the static library `state`.
class SharedLibraryTest : public ::testing::Test {
 protected:
  SharedLibraryTest() {
    WriteLibrary("state", "static");
    project_.Write("state/state.c", R"(
int puts(const char*);
int counter;
__attribute__((constructor)) static void Start(void) { puts("start"); }
int next(void) { return ++counter; })");
    for (const char* side : {"left", "right"}) {
      project_.Write(
          Cat(side, '/', side, ".c"),
          Cat("int next(void);\nint ", side, "(void) { return next(); }\n"));
    }
    project_.WriteApp("main.c", R"(
int printf(const char*, ...), left(void), right(void), next(void);
int main(void) { left(); right(); printf("%d\n", next()); })",
                      R"(deps = ['state', 'left', 'right']
[dependencies]
left.path = 'left'
right.path = 'right'
state.path = 'state'
)");
  }

  void WriteLibrary(const std::string& name, std::string_view linkage,
                    const Words& deps = {},
                    const std::string& target = "") const {
    std::string rest = Cat("[target.", target.empty() ? name : target,
                           "]\ntype = 'library'\nlinkage = '", linkage,
                           "'\nsources = ['", name, ".c']\ndeps = [");
    for (const std::string& dep : deps) Append(rest, '\'', dep, "',");
    rest += "]\n[dependencies]\n";
    for (const std::string& dep : deps)
      Append(rest, dep, ".path = '../", dep, "'\n");
    project_.WritePackage(name, name, rest);
  }

  std::string Output(const RunOptions& options = {}) const {
    return Successful(project_.Cabin({"run", "-q"}, options)).out;
  }

  ScratchProject project_;
};

TEST_F(SharedLibraryTest, AStaticLibraryIsInTheProcessOnce) {
  const struct {
    const char* state;
    const char* left;
    const char* right;
    Words right_uses;
  } kCases[] = {
      {"static", "shared", "static", {"state"}},
      {"static", "static", "shared", {"state"}},
      {"static", "shared", "shared", {"state", "left"}},
      {"shared", "shared", "shared", {"state"}},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(Cat(c.state, ' ', c.left, ' ', c.right));
    WriteLibrary("state", c.state);
    WriteLibrary("left", c.left, {"state"});
    WriteLibrary("right", c.right, c.right_uses);
    EXPECT_EQ(Output(), "start\n3\n");
  }
}

TEST_F(SharedLibraryTest, TwoCopiesAndTwoOfOneNameAreRefused) {
  WriteLibrary("left", "shared", {"state"});
  WriteLibrary("right", "shared", {"state"});
  EXPECT_THAT(
      project_.Cabin({"build"}),
      FailsWith(kDuplicate, "two copies of the static library `state:state`"));
  WriteLibrary("state", "shared");
  WriteLibrary("right", "shared", {"state"}, "left");
  EXPECT_THAT(project_.Cabin({"build"}),
              FailsWith(kDuplicate, "have the same file name"));
}

TEST_F(SharedLibraryTest,
       LinksAreSharedBetweenCheckoutsAndLoadTheirOwnLibraries) {
  WriteLibrary("left", "shared", {"state"});
  WriteLibrary("right", "shared", {"left"});
  const BuildWork first = Build(project_);
  EXPECT_THAT(project_
                  .Run({"readelf", "-d",
                        "build/dev/packages/left/shared@left/libleft.so"})
                  .out,
              HasSubstr("soname: [libleft.so]"));
  const RunOptions second = SecondCheckout(project_);
  EXPECT_EQ(Build(project_, {}, second), BuildWork{.restored = first.ran});

  project_.Write("left/left.c", "int left(void) { return 0; }\n");
  EXPECT_EQ(Output(), "start\n2\n");
  EXPECT_EQ(Output(second), "start\n3\n");
}

TEST(ExampleTest, ThePaletteRunsAndPassesItsTestWithBothCompilersAndBackends) {
  const ScratchProject project;
  CopyExample(project, "palette");
  for (const auto& [cc, cxx] :
       {std::pair("gcc", "g++"), std::pair("clang", "clang++")}) {
    for (const char* backend : {"native", "ninja"}) {
      SCOPED_TRACE(Cat(cc, ' ', backend));
      const RunOptions options = {.environment = {{"CC", cc},
                                                  {"CXX", cxx},
                                                  {"CABIN_BACKEND", backend}}};
      EXPECT_THAT(project.Cabin({"run"}, options),
                  Prints("blue is colour 3 of 3\n"));
      EXPECT_THAT(project.Cabin({"test"}, options).out,
                  HasSubstr("ok. 1 passed"));
    }
  }
  for (const char* profile : {"checked", "dist"}) {
    EXPECT_THAT(project.Cabin({"run", "--profile", profile}),
                Prints("blue is colour 3 of 3\n"));
  }
}

TEST(ExampleTest, ThePalettesKeysAreInItsMetadata) {
  const ScratchProject project;
  CopyExample(project, "palette");
  nlohmann::json metadata =
      project.CabinJson({"metadata", "--profile", "dist"});
  nlohmann::json targets = metadata["packages"][0]["targets"];
  EXPECT_EQ(targets[1]["private_include_dirs"], Words{"data"});
  EXPECT_FALSE(targets[1].contains("linkage"));
  EXPECT_EQ(targets[3]["linkage"], "shared");
  EXPECT_EQ(targets[3]["public_defines"], Words{"PALETTE_SIZE=3"});
  EXPECT_EQ(targets[3]["precompiled_header"], "src/prefix.h");
  nlohmann::json profiles = metadata["profiles"];
  EXPECT_EQ(profiles["selected"]["lto"], "full");
  EXPECT_EQ(profiles["selected"]["linker"], "mold");
  EXPECT_EQ(profiles["definitions"]["checked"]["sanitize"],
            (Words{"address", "undefined"}));
}

TEST(RunPathTest, AProgramLoadsTheLibraryItWasLinkedToAndNoNamesake) {
  const ScratchProject project;
  const auto shared = [](std::string_view name) {
    return Cat("[target.", name,
               "]\ntype = 'library'\nlinkage = 'shared'\nsources = ['", name,
               ".c']\n");
  };
  const auto write_app = [&](std::string_view rest) {
    project.WriteApp("main.c",
                     "int printf(const char*, ...), core(void);\nint "
                     "main(void) { printf(\"=%d\", core()); }",
                     Cat(rest, shared("util")));
  };
  project.Write("util.c", "int util;");
  project.Write("core.c", "int core(void) { return 1; }");
  write_app("deps = ['core', 'util']\n" + shared("core"));
  ASSERT_THAT(project.Cabin({"run"}), Prints("=1"));

  project.WritePackage("core", "core", shared("core"));
  project.Write("core/core.c", "int core(void) { return 2; }");
  for (const char* deps : {"'core', 'util'", "'util', 'core'"}) {
    write_app(Cat("deps = [", deps, "]\n[dependencies]\ncore.path = 'core'\n"));
    EXPECT_THAT(project.Cabin({"run"}), Prints("=2"));
  }
}

}  // namespace
}  // namespace cabin::test
