#include <algorithm>

#include "tests/e2e/libraries/checkouts.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class InstallTest : public ::testing::Test {
 protected:
  CommandResult Install(Words arguments = {}) const {
    arguments.insert(arguments.begin(), {"install", "--prefix", prefix_});
    return project_.Cabin(arguments);
  }

  // Leaves nothing that the installed files could still lean on.
  void MovePrefix() {
    const Path moved = project_.outside.root() / "moved here";
    fs::rename(prefix_, moved);
    prefix_ = moved;
    project_.Remove("build");
  }

  Words FilesUnder(const Path& directory) const {
    Words files;
    for (const auto& entry :
         fs::recursive_directory_iterator(prefix_ / directory)) {
      if (!entry.is_directory())
        files.push_back(entry.path().lexically_relative(prefix_ / directory));
    }
    std::ranges::sort(files);
    return files;
  }

  // Each builds and runs the program in consumer/.
  CommandResult UseWithCMake() const {
    return project_.Shell(
        "cmake -G Ninja -S consumer -B used -DCMAKE_PREFIX_PATH=\"$P\" >&2\n"
        "cmake --build used >&2\nused/consumer",
        {.environment = {{"P", prefix_}}});
  }
  CommandResult UseWithPkgConfig(std::string_view module) const {
    return project_.Shell(
        Cat("eval \"cc consumer/main.c $(pkg-config --cflags --libs ", module,
            ") -o linked\"\n./linked"),
        {.environment = {{"PKG_CONFIG_PATH", prefix_ / "lib/pkgconfig"},
                         {"LD_LIBRARY_PATH", prefix_ / "lib"}}});
  }

  ScratchProject project_;
  Path prefix_ = project_.outside.root() / "prefix";
};

TEST_F(InstallTest, AMovedPrefixServesItsProgramCMakeAndPkgConfig) {
  CopyExample(project_, "palette");
  ASSERT_THAT(Install(), Succeeds());
  EXPECT_TRUE(project_.Exists("build/release"));
  MovePrefix();
  EXPECT_THAT(FilesUnder("."),
              ElementsAre("bin/paint", "include/palette/palette.h",
                          "lib/cmake/palette/paletteConfig.cmake",
                          "lib/cmake/palette/paletteConfigVersion.cmake",
                          "lib/libnames.a", "lib/libpalette.so",
                          "lib/pkgconfig/palette-names.pc",
                          "lib/pkgconfig/palette-palette.pc",
                          "lib/pkgconfig/palette.pc"));
  EXPECT_THAT(project_.Run({prefix_ / "bin/paint"}),
              Prints("blue is colour 3 of 3\n"));
  EXPECT_THAT(UseWithCMake(), Prints("2 of 3\n"));
  EXPECT_THAT(UseWithPkgConfig("palette"), Prints("2 of 3\n"));
}

TEST_F(InstallTest, AStaticLibraryBringsAllThatItsUsersNeed) {
  project_.WritePackage(".", "top", R"(description = "two\nLibs: -lnothing ${x}"
[dependencies]
base.path = 'base'
zlib = { system = true, version = '*' }
[target.top]
type = 'library'
sources = ['top.cc']
public-defines = ["WORDS=\"it's a\\\\b\""]
deps = ['base']
)");
  project_.Write("top.cc", R"(
#include <zlib.h>
#include <base.h>
extern "C" int top() { delete new int; return base() + (zlibVersion() != nullptr); })");
  project_.WritePackage("base", "base",
                        "[target.base]\ntype = 'library'\nsources = "
                        "['base.cc']\ninclude-dirs = ['.']\n"
                        "public-defines = ['BASE=4']");
  project_.Write("base/base.h", "int base(void);\n");
  project_.Write("base/base.cc", "int base() { return BASE; }\n");
  project_.Write("consumer/main.c", R"(
#include <base.h>
int printf(const char*, ...), top(void);
int main(void) { printf("%d %d %s\n", top(), BASE, WORDS); })");
  project_.Write("consumer/CMakeLists.txt", R"(
cmake_minimum_required(VERSION 3.16)
project(consumer C)
find_package(top REQUIRED)
add_executable(consumer main.c)
target_link_libraries(consumer top::top))");
  ASSERT_THAT(Install({"--profile", "dev"}), Succeeds());
  MovePrefix();
  EXPECT_THAT(UseWithCMake(), Prints("5 4 it's a\\b\n"));
  EXPECT_THAT(UseWithPkgConfig("top"), Prints("5 4 it's a\\b\n"));
}

TEST_F(InstallTest, LibrariesThatNeedEachOtherStillLink) {
  project_.WritePackage(".", "h", R"(
[profile]
link-libs = ['low', 'high', 'low']
[target.h]
type = 'header-only')");
  project_.Write("low.c", "int low(void) { return 0; }");
  project_.Write("back.c", "int high(void); int back(void) { return high(); }");
  project_.Write("high.c", "int low(void); int high(void) { return low(); }");
  project_.Write("consumer/main.c",
                 "int back(void); int main(void) { return back(); }");
  project_.Write("consumer/CMakeLists.txt", R"(
cmake_minimum_required(VERSION 3.16)
project(consumer C)
find_package(h REQUIRED)
add_executable(consumer main.c)
target_link_libraries(consumer h::h))");
  Successful(project_.Shell(
      "cc -c *.c; ar crs liblow.a low.o back.o; ar crs libhigh.a high.o"));
  project_.environment["LIBRARY_PATH"] = project_.root();
  ASSERT_THAT(Install(), Succeeds());
  EXPECT_THAT(UseWithCMake(), Succeeds());
  EXPECT_THAT(UseWithPkgConfig("h"), Succeeds());
}

TEST_F(InstallTest, APartialInstallDescribesAllThatThePrefixHolds) {
  project_.WritePackage(".", "kit", R"(
[target]
a = { type = 'library', sources = ['a.c'] }
b = { type = 'library', sources = ['b.c'] }
h = { type = 'header-only', public-defines = ['H'] })");
  project_.Write("a.c", "int a;");
  project_.Write("b.c", "int b;");
  const auto descriptions = [&] {
    return project_.Read(prefix_ / "lib/pkgconfig/kit.pc") +
           project_.Read(prefix_ / "lib/cmake/kit/kitConfig.cmake");
  };
  ASSERT_THAT(Install({"a"}), Succeeds());
  EXPECT_THAT(descriptions(), HasSubstr("Libs: -L${libdir} -la\n"));
  EXPECT_FALSE(Contains(descriptions(), "kit::b"));
  ASSERT_THAT(Install({"h"}), Succeeds());
  ASSERT_THAT(Install({"b"}), Succeeds());
  const std::string piecemeal = descriptions();
  ASSERT_THAT(Install(), Succeeds());
  EXPECT_EQ(descriptions(), piecemeal);
  ASSERT_THAT(Install({"a"}), Succeeds());
  EXPECT_EQ(descriptions(), piecemeal);
}

TEST_F(InstallTest, CMakeTakesTheVersionsThatACaretWould) {
  project_.WritePackage(".", "h", "[target.h]\ntype = 'header-only'");
  project_.Write("consumer/CMakeLists.txt", R"(
cmake_minimum_required(VERSION 3.19)
project(consumer NONE)
foreach(wanted 0 0.1 0.2 0.2.3 0.2.4 1 1.0 1.2.3 1.3 2 0.1...1.2.3 0.1...<1.2.3)
  find_package(h ${wanted} QUIET)
  if(h_FOUND)
    string(APPEND taken " ${wanted}")
  endif()
endforeach()
message("[${taken} ]"))");
  const std::string manifest = project_.Read("cabin.toml");
  for (const auto& [version, taken] :
       {std::pair("0.2.3", "[ 0 0.2 0.2.3 0.1...1.2.3 0.1...<1.2.3 ]"),
        std::pair("1.2.3", "[ 1 1.0 1.2.3 0.1...1.2.3 ]")}) {
    project_.Write("cabin.toml", ReplaceAll(manifest, "0.1.0", version));
    ASSERT_THAT(Install(), Succeeds());
    EXPECT_THAT(project_
                    .Run({"cmake", "-G", "Ninja", "-S", "consumer", "-B",
                          version, Cat("-DCMAKE_PREFIX_PATH=", prefix_)})
                    .err,
                HasSubstr(taken));
  }
}

TEST_F(InstallTest, OnlyPublicHeadersAreTaken) {
  project_.WritePackage(".", "h", R"(
[target.h]
type = 'library'
sources = ['h.c']
include-dirs = ['.', 'api']
private-include-dirs = ['api/inner']
)");
  for (const char* file :
       {"h.c", "h.h", "LICENSE", ".git/x.h", "build/x.h", "api/Dense",
        "api/Makefile", "api/LICENSE", "api/notes.txt", "api/inner/x.h",
        "other/cabin.toml", "other/x.h"}) {
    project_.Write(file, "");
  }
  project_.Symlink(".", "api/loop");
  ASSERT_THAT(Install(), Succeeds());
  EXPECT_THAT(FilesUnder("include"), ElementsAre("Dense", "h.h"));
  project_.Write("new.hpp", "first");
  project_.Write("new.txx", "");
  project_.Write("api/new.hpp", "shadowed");
  ASSERT_THAT(Install(), Succeeds());
  EXPECT_THAT(FilesUnder("include"),
              ElementsAre("Dense", "api/new.hpp", "h.h", "new.hpp", "new.txx"));
  EXPECT_EQ(project_.Read(prefix_ / "include/new.hpp"), "first");
}

TEST_F(InstallTest, GeneratedHeadersAreMadeAndTaken) {
  project_.WritePackage(".", "h", R"(
[step.make]
tool = 'cp'
args = ['value.in', '{out}/h/value.h']
inputs = ['value.in']
outputs = ['h/value.h']
[target.h]
type = 'header-only'
steps = ['make']
)");
  project_.Write("value.in", "#define VALUE 1\n");
  ASSERT_THAT(Install(), Succeeds());
  EXPECT_EQ(project_.Read(prefix_ / "include/h/value.h"), "#define VALUE 1\n");
}

TEST_F(InstallTest, ANamedProgramBringsOnlyItsSharedLibraries) {
  CopyExample(project_, "palette");
  ASSERT_THAT(Install({"paint", "--backend", "ninja"}), Succeeds());
  EXPECT_THAT(FilesUnder("."), ElementsAre("bin/paint", "lib/libpalette.so"));
}

TEST_F(InstallTest, DestdirStagesFilesForEveryoneAndLeavesUnchangedOnesAlone) {
  project_.WriteApp("main.c", "int main(void) { return 0; }\n");
  const Path staged =
      project_.root() / "stage" / prefix_.relative_path() / "bin/app";
  const auto install = [&] {
    return project_.Shell(
        "umask 077; DESTDIR=stage cabin install --prefix \"$P\"",
        {.environment = {{"P", prefix_}}});
  };
  ASSERT_THAT(install(), Succeeds());
  EXPECT_FALSE(fs::exists(prefix_));
  EXPECT_EQ(fs::status(staged).permissions(), fs::perms(0755));
  EXPECT_EQ(fs::status(staged.parent_path()).permissions(), fs::perms(0755));
  const auto earlier = fs::last_write_time(staged) - std::chrono::hours(1);
  fs::last_write_time(staged, earlier);
  EXPECT_THAT(install().out, HasSubstr("(1 unchanged)"));
  EXPECT_EQ(fs::last_write_time(staged), earlier);
}

TEST_F(InstallTest, NothingIsWrittenAfterAFault) {
  const std::string one =
      "[target.a]\ntype = 'header-only'\ninclude-dirs = ['a']\n";
  project_.Write("a/x.h", "a");
  project_.Write("b/x.h", "b");
  project_.WritePackage(
      ".", "h", one + "[target.b]\ntype = 'header-only'\ninclude-dirs = ['b']");
  EXPECT_THAT(Install(), FailsWith("cabin::install::conflict",
                                   "`a/x.h` of `h:a` and `b/x.h` of `h:b`"));
  project_.WritePackage(".", "h", one + "public-defines = ['X=${HOME}']");
  EXPECT_THAT(Install(), FailsWith("cabin::install::unwritable", "X=${HOME}"));
  project_.WritePackage(
      ".", "h", one + "[target.b]\ntype = 'executable'\nsources = ['b.c']");
  project_.Write("b.c", "not C");
  EXPECT_THAT(Install(), FailsWith("cabin::build::error", "could not compile"));
  EXPECT_FALSE(fs::exists(prefix_));
}

TEST(InstallScopeTest, NeitherAGeneratorNorAnEarlierInstallIsInstalled) {
  const ScratchProject project;
  project.WritePackage("", "kit", R"(
[target.gen]
type = 'executable'
sources = ['gen.c']
[step.table]
tool = 'gen'
args = ['{out}/table.c']
outputs = ['table.c']
[target.kit]
type = 'library'
include-dirs = ['.']
steps = ['table'])");
  project.Write("gen.c",
                "#include <stdio.h>\nint main(int c, char** v) { return "
                "fputs(\"int t;\", fopen(v[c - 1], \"w\")) < 0; }");
  project.Write("kit.h", "");
  for (int run = 0; run < 2; ++run) {
    ASSERT_THAT(project.Cabin({"install", "--prefix", "stage"}), Succeeds());
  }
  EXPECT_TRUE(project.Exists("stage/include/kit.h"));
  EXPECT_FALSE(project.Exists("stage/include/stage"));
  EXPECT_FALSE(project.Exists("stage/bin"));
}

TEST_F(InstallTest, WarnsOfAnEarlierSharedLibraryThatHidesTheArchive) {
  constexpr char kLibrary[] =
      "[target.tiny]\ntype = 'library'\nsources = ['t.c']\n";
  project_.Write("t.c", "int t(void) { return 2; }\n");
  project_.WritePackage("", "tiny", Cat(kLibrary, "linkage = 'shared'\n"));
  ASSERT_THAT(Install(), Succeeds());
  project_.WritePackage("", "tiny", kLibrary);
  const CommandResult hidden = Install();
  EXPECT_THAT(hidden, Succeeds());
  EXPECT_THAT(hidden.err, HasSubstr("lib/libtiny.so` was there already, and "
                                    "hides the new `lib/libtiny.a`"));
  ASSERT_TRUE(fs::remove(prefix_ / "lib/libtiny.so"));
  EXPECT_FALSE(Contains(Install().err, "hides"));
}

}  // namespace
}  // namespace cabin::test
