#include "server/build/inputs/assembly_inputs.h"

#include "gtest/gtest.h"

namespace cabin::test {
namespace {

TEST(ScanAssemblyTest, FindsEachDirectiveAndItsFileIfThatIsPlain) {
  const struct {
    const char* text;
    std::vector<AssemblyDirective> found;
  } kCases[] = {
      {".include \"a.s\"", {{false, "a.s"}}},
      {"x:\t.IncBin\t\"a b\", 4; .incbin\"c\"", {{true, "a b"}, {true, "c"}}},
      {".incbin NAME", {{true, ""}}},
      {R"(.incbin "\name")", {{true, ""}}},
      {".incbin \"open\n\"", {{true, ""}}},
      {".include", {{false, ""}}},
      {".included \"a\"\n#include \"b\"\n.", {}},
  };
  for (const auto& [text, found] : kCases) {
    EXPECT_EQ(ScanAssembly(text), found) << text;
  }
}

}  // namespace
}  // namespace cabin::test
