#include "server/packages/permissions/object_scan.h"

#include <string>
#include <vector>

#include "common/strings.h"
#include "gmock/gmock.h"
#include "server/packages/permissions/object/symbol_names.h"
#include "server/packages/permissions/object/symbol_tables.h"
#include "tests/support/scratch_project.h"
#include "tests/support/scratch_world.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::UnorderedElementsAre;

TEST(ObjectScanTest, KnowsEachFormOfASymbol) {
  const struct {
    const char* symbol;
    const char* name;
  } kCases[] = {
      {"fopen64", "fopen"},
      {"__open64_2", "open"},
      {"__realpath_chk", "realpath"},
      {"__lxstat64", "lstat"},
      {"__stat64_time64", "stat"},
      {"_IO_popen", "popen"},
      {"posix_spawn@GLIBC_2.15", "posix_spawn"},
      {"_environ", "environ"},
      {"_ZNSt14basic_ifstreamIcSt11char_traitsIcEEC1EPKcSt13_Ios_Openmode",
       "basic_ifstream"},
      {"_ZNSt13basic_filebufIcSt11char_traitsIcEE4openEPKcSt13_Ios_Openmode",
       "basic_filebuf"},
      {"_ZNSt10filesystem10remove_allERKNS_7__cxx114pathE", "remove_all"},
      {"_ZNSt10filesystem7__cxx1118directory_iteratorC2ERKNS0_4pathE",
       "directory_iterator"},
      {"_ZNSt3__14__fs10filesystem8__statusERKNS1_4pathEPNS_10error_codeE",
       "status"},
      {"_ZNSt14basic_ifstreamIcSt11char_traitsIcEED1Ev", ""},
      {"_ZNSt10filesystem7__cxx114path14_M_split_cmptsEv", ""},
      {"_ZN2my7connectEv", ""},
      {"_ZNSt99999999999999999999999", ""},
      {"__fprintf_chk", ""},
      {"ifstream", ""},
  };
  for (const auto& [symbol, name] : kCases) {
    const SystemName* found = FindSystemSymbol(symbol);
    EXPECT_EQ(found == nullptr ? "" : found->name, name) << symbol;
  }
}

TEST(ObjectScanTest, SettingTheTimeOfAFileIsWriting) {
  const std::string getter =
      "_ZNSt10filesystem15last_write_timeERKNS_7__cxx114pathE";
  EXPECT_EQ(FindSystemSymbol(getter)->capabilities,
            CapabilitySet{Capability::kRead});
  EXPECT_EQ(FindSystemSymbol(getter + "NSt6chrono10time_pointI")->capabilities,
            CapabilitySet{Capability::kWrite});
}

class CompiledObjectTest : public ::testing::TestWithParam<const char*>,
                           protected ScratchWorld {
 protected:
  void Compile(const std::string& name, std::string_view code) const {
    Write(name + ".c", code);
    Successful(ChildProcess({"sh", "-c", Cat(GetParam(), " -c ", name, ".c")},
                            request.environment, root())
                   .Finish());
  }

  Words Found(const Words& names) {
    Words paths;
    for (const std::string& name : names) paths.push_back(root() / name);
    std::vector<CompiledObject> objects;
    for (const std::string& path : paths) objects.push_back({path, path});
    View view = NewView();
    Words found;
    for (const Evidence& evidence : ObjectEvidence(view, objects)) {
      found.push_back(evidence.what);
    }
    return found;
  }
};

TEST_P(CompiledObjectTest, ShowsTheSymbolsThatThePackageDoesNotDefine) {
  Compile("a",
          "int socket(void), connect(void), printf(const char*, ...);"
          "extern char** environ; __attribute__((weak)) int dlopen(void);"
          "int f(void) { return socket() + connect() + dlopen() + "
          "printf(\"%p\", environ); }");
  Compile("b", "int connect(void) { return 0; }");
  EXPECT_THAT(
      Found({"a.o", "b.o"}),
      UnorderedElementsAre("the symbol `socket`", "the symbol `environ`",
                           "the symbol `dlopen`"));

  const std::string whole = Read("a.o");
  Write("cut.o", whole.substr(0, whole.size() / 2));
  EXPECT_THAT(Found({"cut.o"}), ElementsAre("symbols that cannot be read"));

  for (size_t at = 0; at < whole.size(); ++at) {
    std::string damaged = whole;
    damaged[at] = '\xFF';
    for (const auto read : {ReadElfSymbols, ReadBitcodeSymbols}) {
      for (const ObjectSymbol& symbol : read(damaged).value_or(SymbolTable())) {
        ASSERT_LE(std::to_address(symbol.name.end()),
                  std::to_address(damaged.end()));
      }
    }
  }
}

TEST(ObjectScanTest, WaitingOnAnAtomicIsNotFfi) {
  ScratchWorld world;
  world.Write("a.cc",
              "#include <atomic>\nvoid F(std::atomic<int>& a) { a.wait(1); }");
  Successful(ChildProcess({"g++", "-std=c++20", "-c", "a.cc"},
                          world.request.environment, world.root())
                 .Finish());
  const std::string path = world.root() / "a.o";
  const CompiledObject object = {path, path};
  View view = world.NewView();
  EXPECT_THAT(ObjectEvidence(view, {&object, 1}), ::testing::IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Formats, CompiledObjectTest,
                         ::testing::Values("gcc", "gcc -flto",
                                           "gcc -flto -ffat-lto-objects",
                                           "clang --target=i386-linux-gnu",
                                           "clang -flto", "clang -flto=thin"));

}  // namespace
}  // namespace cabin::test
