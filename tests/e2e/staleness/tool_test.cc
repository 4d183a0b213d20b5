// Tools, flags and the files that flags name are inputs like any other.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

class ToolTest : public WatcherTest {
 protected:
  // Writes lib<name>.a, whose `value` is `value`, outside the project.
  void WriteLibrary(const Path& directory, int value) const {
    project_.outside.Write(directory / "v.c", Cat("int value = ", value, ';'));
    ASSERT_THAT(
        project_.Shell("gcc -c v.c; rm -f libv.a; ar crs libv.a v.o",
                       {.directory = project_.outside.root() / directory}),
        Succeeds());
  }

  // pkg-config must search pc/, outside the project.
  void ExpectModuleIsAnInput() const {
    WriteValueApp("", "[dependencies]\nv = { system = true, version = '1' }");
    for (const char* value : {"1", "2"}) {
      project_.outside.Write(
          "pc/v.pc",
          Cat("Name: v\nDescription: v\nVersion: 1.0\nCflags: -DVALUE=", value,
              '\n'));
      EXPECT_EQ(Output(), value);
    }
  }

  void PutFirstOnPath(const Path& directory) {
    project_.environment["PATH"] = Cat(project_.outside.root() / directory, ':',
                                       project_.environment["PATH"]);
  }
};
CABIN_WITH_AND_WITHOUT_WATCHER(ToolTest);

constexpr char kExternalValue[] = "extern int value;\n#define VALUE value";
constexpr char kSymbolValue[] =
    "extern char value[];\n#define VALUE (int)(long)value";

TEST_P(ToolTest, ACompilerThatIsReplacedOrShadowedIsNoticed) {
  WriteValueApp("");
  PutFirstOnPath("second");
  PutFirstOnPath("first");
  project_.outside.WriteScript("second/cc", R"(exec gcc -DVALUE=1 "$@")");
  ASSERT_EQ(Output(), "1");
  project_.outside.WriteScript("second/cc", R"(exec gcc -DVALUE=2 "$@")");
  EXPECT_EQ(Output(), "2");
  project_.outside.WriteScript("first/cc", R"(exec clang -DVALUE=3 "$@")");
  EXPECT_EQ(Output(), "3");
}

TEST_P(ToolTest, TheCompilerProperBehindTheDriverIsNoticed) {
  WriteValueApp(
      "", Cat("[profile]\ncflags = ['-B", project_.outside.root(), "/b/']"));
  for (const char* value : {"1", "2"}) {
    project_.outside.WriteScript("b/cc1",
                                 Cat("exec \"$(/usr/bin/env -i /usr/bin/gcc "
                                     "-print-prog-name=cc1)\" -DVALUE=",
                                     value, " \"$@\""));
    EXPECT_EQ(Output(), value);
  }
}

TEST_P(ToolTest, AnAssemblerLinkerOrArchiverThatIsReplacedOrShadowedIsNoticed) {
  WriteValueApp(
      "#define VALUE 1",
      "deps = ['x']\n[target.x]\ntype = 'library'\nsources = ['x.c']");
  project_.Write("x.c", "int x;");
  PutFirstOnPath("bin");
  Build();
  for (const auto& [tool, action] :
       {std::pair("as", "main.c"), std::pair("ld", "app"),
        std::pair("ar", "libx.a")}) {
    for (const char* remark : {"# appears", "# is replaced"}) {
      project_.outside.WriteScript(
          Cat("bin/", tool), Cat(remark, "\nexec /usr/bin/", tool, " \"$@\""));
      EXPECT_THAT(Build().ran, testing::Contains(action)) << tool << remark;
    }
  }
}

TEST_P(ToolTest, ASharedLibraryOfAToolIsPartOfTheTool) {
  WriteValueApp("#define VALUE 1");
  project_.outside.Write("cc.c", R"(
#include <unistd.h>
extern int release;
int main(int argc, char** argv) { return release + execv(argv[0] = "/usr/bin/gcc", argv); })");
  const RunOptions outside = {.directory = project_.outside.root()};
  const std::string library = "gcc -shared -fPIC -xc - -o libr.so";
  ASSERT_THAT(project_.Shell(Cat("echo 'int release = 1;' | ", library,
                                 "; gcc cc.c -L. -lr -Wl,-rpath,$PWD -o cc"),
                             outside),
              Succeeds());
  project_.environment["CC"] = project_.outside.root() / "cc";
  Build();
  ASSERT_THAT(
      project_.Shell(Cat("echo 'int release = 2;' | ", library), outside),
      Succeeds());
  EXPECT_THAT(Build().ran, testing::Contains("main.c"));
}

// The script stands for a compiler whose state directory moves to another CPU.
TEST_P(ToolTest, MarchNativeIsKeyedOnWhatItExpandsTo) {
  WriteValueApp("", "[profile]\ncflags = ['-march=native']");
  project_.environment["CC"] = project_.outside.WriteScript("cc", R"sh(
for word; do
  shift
  [ "$word" = -march=native ] && word=-DVALUE=$(cat "${0%/*}/cpu")
  set -- "$@" "$word"
done
exec gcc "$@")sh");
  for (const char* cpu : {"1", "2"}) {
    project_.outside.Write("cpu", cpu);
    EXPECT_EQ(Output(), cpu);
    project_.StopDaemon();
  }
}

TEST_P(ToolTest, TheTimeOfDayIsNotServedFromTheCacheUnlessPinned) {
  const RunOptions pinned = {.environment = {{"SOURCE_DATE_EPOCH", "86400"}}};
  for (const std::string macro : {"__DATE__", "__TIME__", "__TIMESTAMP__"}) {
    SCOPED_TRACE(macro);
    WriteValueApp(R"(#include "when.h")");
    project_.Write("src/when.h", Cat("#define VALUE ", macro, "[0]"));
    Build();
    EXPECT_EQ(Build(), BuildWork());
    EXPECT_THAT(Rebuild().ran, testing::Contains("main.c"));
    Build({}, pinned);
    // No variable pins the file's own modification time.
    EXPECT_EQ(Rebuild(pinned).ran.empty(), macro != "__TIMESTAMP__");
  }
  WriteValueApp("// __DATE__\n#define VALUE \"__TIME__\"[0]");
  Build();
  EXPECT_EQ(Rebuild().ran, Words());
}

TEST_P(ToolTest, TimestampFollowsTheModificationTime) {
  WriteValueApp("#define VALUE (__TIMESTAMP__[23] - '0')");
  for (const char* digit : {"1", "2"}) {
    ASSERT_THAT(project_.Shell(Cat("touch -d 200", digit, "-06-01 src/main.c")),
                Succeeds());
    EXPECT_EQ(Output(), digit);
  }
}

TEST_P(ToolTest, AFileThatTheAssemblerReadsIsAnInput) {
  const std::string path = project_.root() / "data.bin";
  for (const std::string& operand :
       {Cat("\\\"", path, "\\\"\""), Cat("\\\"\" \"", path, "\" \"\\\"\"")}) {
    SCOPED_TRACE(operand);
    WriteValueApp(Cat("__asm__(\".section .rodata\\ndata: .incbin ", operand,
                      " \"\\n.text\");\nextern const char data[];\n"
                      "#define VALUE (data[0] - '0')"));
    for (const char* value : {"1", "2"}) {
      project_.Write("data.bin", value);
      EXPECT_EQ(Output(), value);
    }
  }
}

TEST_P(ToolTest, AFileThatIsAssembledAtLinkTimeIsAnInputOfTheLink) {
  WriteValueApp("int Value(void);\n#define VALUE Value()", R"(deps = ["data"]
[target.data]
type = "library"
sources = ["data.c"]
[profile.dev]
lto = true)");
  project_.Write("data.c", R"(#include "data.h"
extern const char data[];
int Value(void) { return data[0] - '0'; })");
  for (const std::string_view name : {"", R"(" ")"}) {
    project_.Write("data.h", Cat(R"(__asm__(".section .rodata\n.globl data\n"
"data: .incbin \"../../)",
                                 name, R"(data.bin\"\n.text");)"));
    for (const char* value : {"1", "2"}) {
      project_.Write("data.bin", value);
      // The link must notice by itself.
      Build({"data"});
      EXPECT_EQ(Output(), value);
    }
    EXPECT_EQ(Build().ran.empty(), name.empty());
  }
}

TEST_P(ToolTest, AFileThatADefineAssemblesIsReadInEveryBuild) {
  for (const char* lto : {"false", "true"}) {
    WriteValueApp(
        "__asm__(BLOB);\nextern const char data[];\n#define VALUE (data[0] - "
        "'0')",
        Cat(R"(defines = ['BLOB=".data; data: .incbin \"../../data.bin\"; .text"'])",
            "\n[profile.dev]\nlto = ", lto));
    for (const char* value : {"1", "2"}) {
      project_.Write("data.bin", value);
      EXPECT_EQ(Output(), value) << lto;
    }
  }
}

TEST_P(ToolTest, ResponseFilesAreInputsAtAnyDepth) {
  WriteValueApp("", "[profile]\ncflags = ['@../../outer.rsp']");
  project_.Write("outer.rsp", "@../../inner.rsp");
  for (const char* value : {"1", "2"}) {
    project_.Write("inner.rsp", Cat("-DVALUE=", value));
    EXPECT_EQ(Output(), value);
  }
  EXPECT_EQ(Build(), BuildWork());
}

TEST_P(ToolTest, ALinkerScriptAndWhatItIncludesAreInputs) {
  WriteValueApp(kSymbolValue,
                "[profile]\ncflags = ['-fno-pie']\n"
                "ldflags = ['-no-pie', '../../outer.ld']");
  project_.Write("outer.ld", "INCLUDE ../../inner.ld");
  for (const char* value : {"1", "2"}) {
    project_.Write("inner.ld", Cat("value = ", value, ";"));
    EXPECT_EQ(Output(), value);
  }
}

TEST_P(ToolTest, AScriptOrSpecsThatTheLinkSearchesForIsAnInput) {
  const struct {
    const char* flags;
    const char* before_value;
    const char* after_value;
  } kCases[] = {
      {"'-L../../found', '../../outer.ld'", "value = ", ";"},
      {"'-L../../found', '-Tinner'",
       "value = ", "; SECTIONS { .more : { *(.more) } } INSERT AFTER .text;"},
      {"'-B../../found', '-specs=inner'", "*link:\n+ --defsym=value=", "\n\n"},
  };
  project_.Write("outer.ld", "INCLUDE inner");
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.flags);
    WriteValueApp(kSymbolValue, Cat("[profile]\ncflags = ['-fno-pie']\n"
                                    "ldflags = ['-no-pie', ",
                                    c.flags, ']'));
    for (const char* value : {"1", "2"}) {
      project_.Write("found/inner", Cat(c.before_value, value, c.after_value));
      EXPECT_EQ(Output(), value);
    }
    EXPECT_EQ(Build(), BuildWork());
  }
}

TEST_P(ToolTest, ALibraryBeyondALinkAndItsParentIsAnInput) {
  const Path& outside = project_.outside.root();
  Successful(
      project_.Shell("mkdir -p sdk/bin; ln -s sdk/bin tools", {outside}));
  WriteValueApp(
      kExternalValue,
      Cat("[profile]\nlink-libs = ['v']\nldflags = ['-fuse-ld=lld', '-L",
          outside, "/tools/../lib']"));
  for (const int value : {1, 2}) {
    WriteLibrary("sdk/lib", value);
    EXPECT_EQ(Output(), Cat(value));
  }
  EXPECT_EQ(Build(), BuildWork());
}

TEST_P(ToolTest, ASharedLibraryThatAppearsWhereOnlyTheLinkerLooksRelinks) {
  const Path directory = project_.outside.root() / "hidden";
  project_.Write("search.ld", Cat("SEARCH_DIR(", directory, ") INPUT(-lv)"));
  WriteValueApp(kExternalValue, "[profile]\nldflags = ['../../search.ld']");
  WriteLibrary(directory, 1);
  ASSERT_EQ(Output(), "1");
  Successful(project_.Shell(
      "echo 'int value = 2;' | gcc -shared -xc - -o libv.so", {directory}));
  project_.environment["LD_LIBRARY_PATH"] = directory;
  EXPECT_EQ(Output(), "2");
}

TEST_P(ToolTest, ASanitizerIgnoreListIsAnInput) {
  project_.environment["CC"] = "clang";
  WriteValueApp("volatile int most = 2147483647;\n#define VALUE (most + 1 < 0)",
                "[profile]\ncflags = ['-fsanitize=undefined', "
                "'-fsanitize-trap=undefined', "
                "'-fsanitize-ignorelist=../../ignore.txt']");
  project_.Write("ignore.txt", "fun:main\n");
  EXPECT_EQ(Output(), "1");
  project_.Write("ignore.txt", "fun:other\n");
  Build();
  EXPECT_EQ(project_.Cabin({"run"}).code, 1);
}

TEST_P(ToolTest, ProfileDataThatTheCompilerFindsItselfIsReadInEveryBuild) {
  WriteValueApp("#define VALUE 1", "[profile]\ncflags = ['-fprofile-use']");
  Build();
  EXPECT_EQ(Build(), BuildWork{.ran = {"main.c"}});
}

TEST_P(ToolTest, SideOutputsAreAlwaysThereAndOfThisCheckout) {
  WriteValueApp("#define VALUE 1",
                "[profile]\ncflags = ['--coverage', '-gsplit-dwarf']\n"
                "ldflags = ['--coverage', '-Wl,-Map=app.map']");
  Build();
  EXPECT_EQ(Build(), BuildWork());
  const std::string stem = "build/dev/packages/app/obj/app/src/main.c";
  for (const std::string& file :
       {stem + ".gcno", stem + ".dwo", std::string("build/dev/app.map")}) {
    project_.Remove(file);
    Build();
    EXPECT_TRUE(project_.Exists(file)) << file;
  }
  const Path second = project_.outside.root() / "second";
  ASSERT_THAT(
      project_.Shell(Cat("mkdir ", second, "; cp -r cabin.toml src ", second)),
      Succeeds());
  Output({.directory = second});
  for (const char* extension : {".gcno", ".dwo", ".gcda"}) {
    EXPECT_TRUE(project_.Exists(second / Cat(stem, extension))) << extension;
  }
  EXPECT_FALSE(project_.Exists(stem + ".gcda"));
}

TEST_P(ToolTest, ALibraryThatChangesOrIsShadowedRelinks) {
  const Path& outside = project_.outside.root();
  for (const char* linker : {"bfd", "gold", "mold"}) {
    SCOPED_TRACE(linker);
    WriteValueApp(
        kExternalValue,
        Cat("[profile]\nlink-libs = ['v']\nldflags = ['-fuse-ld=", linker,
            "', '-L", outside, "/early', '-L", outside, "/late dir']"));
    WriteLibrary("late dir", 1);
    ASSERT_EQ(Output(), "1");
    EXPECT_EQ(Build(), BuildWork());
    WriteLibrary("late dir", 2);
    EXPECT_EQ(Output(), "2");
    WriteLibrary("early", 3);
    EXPECT_EQ(Output(), "3");
    project_.outside.Remove("early");
  }
}

TEST_P(ToolTest, TheMembersOfAThinArchiveAreNotForgotten) {
  WriteValueApp(kExternalValue, "[profile]\nldflags = ['../../libv.a']");
  for (const char* value : {"1", "2"}) {
    project_.Write("v.c", Cat("int value = ", value, ';'));
    ASSERT_THAT(project_.Shell("gcc -c v.c; rm -f libv.a; ar crsT libv.a v.o"),
                Succeeds());
    EXPECT_EQ(Output(), value);
  }
}

TEST_P(ToolTest, LibraryPathIsAnInput) {
  WriteValueApp(kExternalValue, "[profile]\nlink-libs = ['v']");
  for (const int value : {1, 2}) {
    WriteLibrary(Cat(value), value);
    EXPECT_EQ(Output({.environment = {{"LIBRARY_PATH",
                                       project_.outside.root() / Cat(value)}}}),
              Cat(value));
  }
}

TEST_P(ToolTest, WhereTheLinkerFindsWhatALibraryNeedsIsAnInput) {
  Successful(project_.Shell(R"(mkdir far
library() { gcc -shared -fPIC -xc - "$@"; }
echo 'int Inner(void) { return 1; }' | library -o far/libinner.so
echo 'int Inner(void); int Outer(void) { return Inner(); }' |
  library -Lfar -linner -o libouter.so)",
                            {project_.outside.root()}));
  WriteValueApp("int Outer(void);\n#define VALUE Outer()",
                Cat("[profile]\nldflags = ['", project_.outside.root(),
                    "/libouter.so']"));
  EXPECT_EQ(Output({.environment = {{"LD_LIBRARY_PATH",
                                     project_.outside.root() / "far"}}}),
            "1");
  EXPECT_EQ(project_.Cabin({"build"}).code, 1);
}

TEST_P(ToolTest, AModuleOfAPkgconfPersonalityIsAnInput) {
  const Path& outside = project_.outside.root();
  project_.outside.Write(
      "cross.personality",
      Cat("Triplet: cross\nDefaultSearchPaths: ", outside, "/pc\n"));
  project_.environment["CABIN_PKG_CONFIG"] = project_.outside.WriteScript(
      "cross",
      Cat("exec pkgconf --personality=", outside, "/cross.personality \"$@\""));
  ExpectModuleIsAnInput();
}

TEST_P(ToolTest, APkgConfigFileIsAnInput) {
  project_.environment["PKG_CONFIG_PATH"] = project_.outside.root() / "pc";
  ExpectModuleIsAnInput();
}

TEST_P(ToolTest, AVariableThatIsPassedOnIsAnInput) {
  WriteValueApp("");
  project_.environment["CC"] =
      project_.outside.WriteScript("cc", R"(exec gcc -DVALUE=${MINE:-0} "$@")");
  EXPECT_EQ(Output({.environment = {{"MINE", "1"}}}), "0");
  for (const char* value : {"1", "2"}) {
    EXPECT_EQ(
        Output({.environment = {{"MINE", value}, {"CABIN_PASS_ENV", "MINE"}}}),
        value);
  }
}

TEST_P(ToolTest, AConfigFileThatAppearsOrChangesIsNoticed) {
  WriteValueApp(
      "#ifdef NDEBUG\n#define VALUE 2\n#else\n#define VALUE 1\n#endif");
  ASSERT_EQ(Output(), "1");
  project_.Write(".cabin/config.toml", "[build]\nprofile = 'release'");
  EXPECT_EQ(Output(), "2");
  project_.Write(".cabin/config.toml", "[build]\nprofile = 'dev'");
  EXPECT_EQ(Output(), "1");
}

}  // namespace
}  // namespace cabin::test
