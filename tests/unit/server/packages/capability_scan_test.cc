#include <map>
#include <random>
#include <string>

#include "common/strings.h"
#include "gmock/gmock.h"
#include "server/packages/permissions/denial.h"
#include "server/packages/permissions/package_scan.h"
#include "server/packages/permissions/source/file_facts.h"
#include "server/project/manifest/parse.h"
#include "tests/support/scratch_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

using Files = std::map<std::string, std::string>;

constexpr char kLibrary[] =
    "[target.lib]\ntype = 'library'\nsources = ['a.cc', 'b.cc']\n"
    "include-dirs = ['.']\n";

// Each piece of evidence, as "CAPABILITIES: DESCRIPTION".
std::vector<std::string> Scan(const Files& files,
                              std::string_view tables = kLibrary) {
  ScratchWorld world;
  world.Write("cabin.toml",
              Cat("[package]\nname = 'lib'\nversion = '1.0.0'\nc-standard = "
                  "'c11'\ncxx-standard = 'c++17'\n",
                  tables));
  for (const auto& [name, text] : files) world.Write(name, text);
  View view = world.NewView();
  const Shared<Manifest> manifest =
      ReadManifest(view, world.root() / "cabin.toml").value();
  const std::vector<Evidence> all =
      SourceEvidence(view, *manifest->package).value();
  std::vector<std::string> lines;
  lines.reserve(all.size());
  for (const Evidence& evidence : all) {
    lines.push_back(Cat(Join(evidence.capabilities.Names(), " "), ": ",
                        DescribeEvidence(evidence, world.root())));
  }
  return lines;
}

struct Case {
  const char* code;
  const char* needs;
};

void ExpectNeeds(std::initializer_list<Case> cases) {
  for (const auto& [code, needs] : cases) {
    std::vector<std::string> found = Scan({{"a.cc", code}});
    for (std::string& line : found) line.resize(line.find(':'));
    EXPECT_EQ(Join(found, ", "), needs) << code;
  }
}

TEST(CapabilityScanTest, FindsEachKindOfUse) {
  ExpectNeeds({
      {"int f() { return socket(2, 1, 0); }", "net"},
      {"void f() { ::connect(s, (sockaddr*)&a, sizeof(a)); }", "net"},
      {"void f() { if (x) std::system(\"ls\"); else fork(); }", "exec, exec"},
      {"void f() { __builtin_fork(); }", "exec"},
      {"static std::string home(getenv(\"HOME\"));", "env"},
      {"const char* home = std::getenv(\"HOME\");", "env"},
      {"extern char** environ; char* f() { return environ[0]; }", "env"},
      {"void f() { environ = 0; }", "env"},
      {"void* f() { return dlopen(\"x\", 1); }", "ffi"},
      {"void f() { __asm__ volatile(\"nop\"); }", "ffi"},
      {"int f(int) asm(\"socket\");", "ffi"},
      {"int (*run)(const char*) = system;", "exec"},
      {"call table[] = {{\"u\", (call)unlink}};", "write"},
      {"void f() { apply(&system, x); }", "exec"},
      {"#define RUN(x) system(x)", "exec"},
      {"#define RUN system", "exec"},
      {"int i = recv(s,\n#if A\na, b,\n#else\nc, d,\n#endif\n0);", "net"},
      {"#define DIAL(...) connect(__VA_ARGS__)", "net"},
      {"#if 0\nvoid f() { popen(a, b); }\n#else\n#endif", "exec"},
      {"struct A { A() : fd(socket(1, 2, 3)) {} };", "net"},
      {"void f() { struct stat s; stat64(p, &s); }", "read"},
  });
}

TEST(CapabilityScanTest, ALiteralModeNarrowsWhatOpeningNeeds) {
  ExpectNeeds({
      {"void f() { fopen(name(a, b), \"rb\"); }", "read"},
      {"void f() { fopen(p, \"a\"); }", "write"},
      {"void f() { fopen(p, \"r+\"); }", "read write"},
      {"void f() { fopen(p, \"r\" PLUS); }", "read write"},
      {"void f() { fopen(p, mode); }", "read write"},
      {"void f() { open(p, O_RDONLY | O_CLOEXEC); }", "read"},
      {"void f() { openat(d, p, O_WRONLY | O_CREAT, 0600); }", "write"},
      {"void f() { open(p, O_RDONLY | more); }", "read write"},
      {"void f() { open(p, O_RDWR); }", "read write"},
      {"void f() { std::ifstream in(p); }", "read"},
      {"using namespace std; struct Log { ofstream out; };", "write"},
      {"void f() { std::filesystem::remove_all(p); }", "write"},
      {"namespace fs = std::filesystem; bool b = fs::exists(p);", "read"},
      {"using namespace std::filesystem; void f() { copy_file(a, b); }",
       "read write"},
  });
}

TEST(CapabilityScanTest, LexesAsACompilerDoes) {
  ExpectNeeds({
      {"// system(x)\n/* fork()\n */ char* s = \"getenv(x) \\\" fork()\";", ""},
      {"// goes on \\\n void f() { system(x); }", ""},
      {"auto s = R\"x( )\" system(x); )x\";", ""},
      {"auto s = R\"(\")\"; int i = system(x);", "exec"},
      {"auto s = R\"(a)\\\n\" system(x) )\";", ""},
      {"int i = sys\\\ntem(x);", "exec"},
      {"int i = sys\\\r\ntem(x);", "exec"},
      {"/* a *\\\n/ int i = system(x);", "exec"},
      {"/***/ int i = system(x); /* */", "exec"},
      {"// old Mac\rint i = system(x);", "exec"},
      {"int i = 1'000 + system(x) + 'a';", "exec"},
      {"int i = '\"' + system(x) + '\"';", "exec"},
      {"#if 0\nit's prose\n#endif\nint i = system(x);", "exec"},
      {"#include <a//b>\n#error no fork()\n#if defined(getenv)\n#endif", ""},
  });
  EXPECT_THAT(
      Scan({{"a.cc", "/*\n*/ auto s = R\"(\n)\";\\\n\nint i = fork();"}}),
      ElementsAre("exec: `fork` at a.cc:5"));
}

TEST(CapabilityScanTest, RaisesNoAlarmOverOtherThingsOfTheSameName) {
  ExpectNeeds({
      {"void f() { puts(a); fprintf(stderr, a); write(1, a, 2); std::cout << "
       "a; }",
       ""},
      {"void f() { db.open(a, b); db->connect(a, b, c); Db::unlink(a); }", ""},
      {"void f() { std::remove(a, b, c); std::bind(a, b, c); }", ""},
      {"using std::bind; void A::f() { auto g = bind(&A::h, this, _1); }", ""},
      {"void f() { for (auto& [name, stat] : all) g(name, stat); }", ""},
      {"void f() { const auto [link, a, system] = g(); h(link, system); }", ""},
      {"void f() { open(); boost::system::error_code e; }", ""},
      {"void f(int socket, int link) { g(socket, link); }", ""},
      {"void f(Accept accept) { accept(a, b, c); }", ""},
      {"struct Ops { int (*open)(char*, int); int fork(); } o = {.open = 0};",
       ""},
      {"enum Kind { link, socket }; Kind k = link;", ""},
      {"struct A { void remove(int); void f() { remove(1); } };", ""},
      {"struct A { void f(); void remove(int); }; void A::f() { remove(1); }",
       ""},
      {"struct A { A(); int a, b; void remove(int); };"
       "A::A() : a{1}, b{2} { remove(1); }",
       ""},
      {"struct A { void remove(int); }; struct B : A { void f() { remove(1); } "
       "};",
       ""},
      {"namespace n { int fork(); int f() { return fork(); } }", ""},
      {"static int connect(int, int, int) { return 0; } int i = connect(1, 2, "
       "3);",
       ""},
      {"extern \"C\" { char* getenv(const char*); }", ""},
      {"Entry table[] = {FUNCTION(f(1), glob), FUNCTION(link, 2)};", ""},
      {"#define OPEN __attribute__((enum_extensibility(open)))", ""},
      {"#define APPLY(system) system(1)", ""},
      {"void f(std::ofstream& out, std::filesystem::path p);", ""},
      {"void f() { asm volatile(\"\" ::: \"memory\"); }", ""},
      {"void f() { exists(a); status(b); }", ""},
  });
}

TEST(CapabilityScanTest, AnOwnNameHidesTheSystemsOnlyWhereItIsInScope) {
  ExpectNeeds({
      {"struct A { int fork() { return ::fork(); } };", "exec"},
      {"struct A { int fork(); }; int f() { return fork(); }", "exec"},
      {"void f(int socket) {} int g() { return socket(1, 2, 3); }", "net"},
      {"char* getenv(const char*); char* f() { return getenv(a); }", "env"},
      {"#ifdef ODD\nint fork() { return 0; }\n#endif\nint i = fork();", "exec"},
      {"struct A {\n#if X\nint f() {\n#else\nint f(int) {\n#endif\n} int "
       "fork(); };"
       "int i = fork();",
       "exec"},
  });
  const std::string call = "int i = fork();";
  EXPECT_THAT(Scan({{"a.cc", "int fork() { return 0; }"}, {"b.cc", call}}),
              IsEmpty());
  EXPECT_THAT(
      Scan({{"a.cc", "static int fork() { return 0; }"}, {"b.cc", call}}),
      ElementsAre("exec: `fork` at b.cc:1"));
  EXPECT_THAT(
      Scan({{"a.h",
             "#ifndef A\n#define A\nstatic int fork() { return 0; }\n#endif"},
            {"b.cc", call}}),
      IsEmpty());
}

TEST(CapabilityScanTest, ReadsWhatTheLibraryTargetsCouldCompile) {
  EXPECT_THAT(
      Scan({{"a.cc", "#include \"tests/shared.txt\"\n#include NEXT"},
            {"b.cc", "#define NEXT \"computed.txt\""},
            {"computed.txt", "int i = vfork();"},
            {"deep/unused.hpp", "int i = fork();"},
            {"Core", "#pragma once\nint i = system(a);"},
            {"README", "Call it as in i = popen(a, b);"},
            {"tests/shared.txt", "int i = execv(a, b);"},
            {"tests/unused.h", "int i = execl(a, b);"},
            {"main.cc", "int i = execlp(a, b);"}},
           Cat(kLibrary,
               "[target.tool]\ntype = 'executable'\nsources = ['main.cc']")),
      ElementsAre("exec: `system` at Core:2", "exec: `vfork` at computed.txt:1",
                  "exec: `fork` at deep/unused.hpp:1",
                  "exec: `execv` at tests/shared.txt:1"));
}

TEST(CapabilityScanTest, SeesTheGlobsAndSourcesOfEveryPlatform) {
  EXPECT_THAT(Scan({{"src/x/a.c", "int i = fork();"},
                    {"src/unused.c", "int i = vfork();"},
                    {"mac/b.c", "char* s = getenv(a);"},
                    {"mac/fast.S", ""}},
                   R"(
[target.lib]
type = 'library'
sources = ['src/**/*.c', '!src/unused.c']
[target.lib.'cfg(os = "macos")']
sources = ['mac/*.c', 'mac/fast.S']
)"),
              ElementsAre("env: `getenv` at mac/b.c:1",
                          "ffi: an assembly source in mac/fast.S",
                          "exec: `fork` at src/x/a.c:1"));
}

TEST(CapabilityScanTest, CodeFromElsewhereIsFfi) {
  EXPECT_THAT(Scan({}, R"(
[dependencies]
ssl = { system = true, version = '*' }
[dev-dependencies]
check = { system = true, version = '*' }
[target.'cfg(os = "macos")'.profile]
link-libs = ['m', 'pthread', 'curl']
)"),
              ElementsAre("ffi: the system dependency `ssl` at cabin.toml:8",
                          "ffi: the linked library `curl` in cabin.toml"));
}

TEST(CapabilityScanTest, FlagsThatRunOrLoadCodeAreExec) {
  const auto scan = [](std::string_view key, std::string_view flags) {
    return Scan({}, Cat("[target.'cfg(os = \"none\")'.profile]\n", key, " = ['",
                        Join(SplitWords(flags), "', '"), "']"));
  };
  for (const char* flag : {"-fplugin=x",
                           "-fpass-plugin=x",
                           "-B.",
                           "-specs=x",
                           "--specs=x",
                           "-wrapper",
                           "@more",
                           "-I@more",
                           "-Wl,@more",
                           "-Wl,-O1,-plugin,x",
                           "-Xlinker --plugin=x",
                           "-Wl,-load-pass-plugin=x",
                           "-Xclang -load",
                           "-Xclang",
                           "-Wp,-fplugin=x",
                           "-fuse-ld=/x",
                           "--ld-path=x",
                           "--config=x",
                           "--sysroot=x",
                           "-gcc-toolchain",
                           "-fmodule-mapper=|x",
                           "-mllvm",
                           "-iplugindir=x",
                           "-o",
                           "-Wa,-al=x",
                           "-fopt-info=../x",
                           "-Wl,--error-handling-script=x"}) {
    for (const char* key : {"cflags", "cxxflags", "ldflags"}) {
      EXPECT_THAT(scan(key, flag), ElementsAre(Cat("exec: the flag `", flag,
                                                   "` in cabin.toml")));
    }
  }
  EXPECT_THAT(scan("cflags",
                   "-fopenmp -O2 -g3 -Wall -mavx2 -pthread -std=gnu11 -DTO=a@b "
                   "-include x.h -fvisibility=hidden -ffile-prefix-map=/a=b "
                   "-Wp,-D_FORTIFY_SOURCE=2 -Wa,--noexecstack /utf-8 "
                   "--pedantic -EHsc -wd4996 -Wa,--compress-debug-sections"),
              IsEmpty());
  EXPECT_THAT(
      scan("ldflags",
           "-fuse-ld=lld -Wl,-z,now -Xlinker -Bsymbolic -lm "
           "-Wl,-gc-sections,--unresolved-symbols=ignore-all,--stack,8388608"),
      IsEmpty());
  for (const char* flags : {"-lz", "-l z", "-Wl,-Bstatic,-lz"}) {
    EXPECT_THAT(scan("ldflags", flags),
                ElementsAre("ffi: the linked library `z` in cabin.toml"));
  }
}

TEST(CapabilityScanTest, AConditionalIncludeDirectoryIsRead) {
  EXPECT_THAT(Scan({{"win/w.h", "int w() { return fork(); }"}},
                   "[target.lib]\ntype = 'header-only'\n"
                   "'cfg(os = \"windows\")'.include-dirs = ['win']"),
              ElementsAre("exec: `fork` at win/w.h:1"));
}

TEST(CapabilityScanTest, AFileWithTooMuchToKeepIsFfi) {
  std::string text;
  for (size_t i = 0; i < FileFacts::kMostUses; ++i) {
    Append(text, "int i = n", i, "::fork();");
  }
  EXPECT_THAT(Scan({{"a.cc", text}}),
              ElementsAre("ffi: a file too large to scan in a.cc"));
}

TEST(CapabilityScanTest, AnyTextLeavesTheCodeBeforeItFound) {
  const std::vector<std::string_view> pieces = SplitWords(
      "{ } ( ) ; , : :: < > = * & . \" ' \\ \n \n# /* */ // R\"( class "
      "namespace "
      "enum if else endif define include asm open fopen std filesystem using ~",
      " ");
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp): the test must repeat.
  for (int round = 0; round < 2000; ++round) {
    std::string text = "int i = fork();";
    for (int count = 0; count < 40; ++count) {
      Append(text, pieces[random() % pieces.size()], random() % 2 ? " " : "");
    }
    ASSERT_EQ(
        std::ranges::count(ReadFileFacts(text).uses, "fork", &NameUse::name), 1)
        << text;
  }
}

}  // namespace
}  // namespace cabin::test
