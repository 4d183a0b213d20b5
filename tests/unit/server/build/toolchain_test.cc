#include "server/build/toolchain/toolchain.h"

#include "gmock/gmock.h"
#include "server/build/toolchain/tool_support.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::StartsWith;

constexpr std::string_view kCxxProgram =
    R"(target.app = { type = "executable", sources = ["m.cc"] }
)";
constexpr std::string_view kCProgram =
    R"(target.app = { type = "executable", sources = ["m.c"] })";

struct Banner {
  const char* program;
  const char* text;
  ToolKind kind;
  const char* version;
};

TEST(ToolIdentityTest, CompilersAreKnownByTheirBanners) {
  using enum ToolKind;
  const Banner kCases[] = {
      {"c++", "Apple clang version 15.0.0 (clang-1500.3.9.4)", kAppleClang,
       "15.0.0"},
      {"cc", "Apple LLVM version 10.0.1 (clang-1001)", kAppleClang, "10.0.1"},
      {"clang", "Ubuntu clang version 14.0.0-1ubuntu1", kClang, "14.0.0"},
      {"cc", "OpenBSD clang version 16.0.6", kClang, "16.0.6"},
      {"clang-cl", "clang version 19.1.0git", kClangCl, "19.1.0"},
      {"cl", "Microsoft (R) C/C++ Compiler Version 19.39.1 for x64", kMsvc,
       "19.39.1"},
      {"c++", "c++ (Debian 12.2.0-14) 12.3.0\nFree Software Foundation, Inc.",
       kGcc, "12.3.0"},
      {"cc", "cc (GCC) 14.2.1 20240910", kGcc, "14.2.1"},
      {"g++", "g++ 9.4", kGcc, "9.4"},
      {"gcc", "gcc (custom)", kGcc, ""},
      {"gcc", "tcc version 0.9.27", kUnknown, ""},
  };
  for (const Banner& c : kCases) {
    SCOPED_TRACE(c.text);
    const ToolIdentity identity = IdentifyCompiler(c.program, c.text);
    EXPECT_EQ(identity.kind, c.kind);
    EXPECT_EQ(identity.version, c.version);
  }
  EXPECT_EQ(IdentifyCompiler("cc", "clang version 1\nTarget: a-b-c\n").target,
            "a-b-c");
}

TEST(ToolIdentityTest, ArchiversAreKnownByBannerOrName) {
  using enum ToolKind;
  const Banner kCases[] = {
      {"x", "GNU ar (GNU Binutils for Debian) 2.40", kAr, "2.40"},
      {"ar", "LLVM (http://llvm.org/):\n  LLVM version 14.0.6", kLlvmAr,
       "14.0.6"},
      {"ar-13", "illegal option", kAr, ""},
      {"llvm-ar-19", "", kLlvmAr, ""},
      {"tar", "tar (GNU tar) 1.34", kUnknown, "1.34"},
  };
  for (const Banner& c : kCases) {
    SCOPED_TRACE(c.text);
    const ToolIdentity identity = IdentifyArchiver(c.program, c.text);
    EXPECT_EQ(identity.kind, c.kind);
    EXPECT_EQ(identity.version, c.version);
  }
}

TEST(ToolSupportTest, EachStandardHasAFirstVersion) {
  using enum Standard;
  const struct {
    Standard standard;
    std::array<int, 3> first;
  } kCases[] = {
      {kC11, {0, 0, 0}},      {kC17, {8, 6, 10}},     {kC23, {14, 18, 17}},
      {kCxx14, {5, 0, 0}},    {kCxx17, {5, 0, 0}},    {kCxx20, {10, 10, 12}},
      {kCxx23, {11, 17, 16}}, {kCxx26, {14, 17, 16}},
  };
  constexpr std::array kKinds = {ToolKind::kGcc, ToolKind::kClang,
                                 ToolKind::kAppleClang};
  for (const auto& c : kCases) {
    const Language language =
        c.standard < kCxx98 ? Language::kC : Language::kCxx;
    for (size_t i = 0; i < kKinds.size(); ++i) {
      SCOPED_TRACE(Cat(StandardName(c.standard), ' ', ToolKindName(kKinds[i])));
      const auto check = [&](std::string version) {
        return CheckStandardSupport(
            {}, {.kind = kKinds[i], .version = std::move(version)}, language,
            {.standard = c.standard});
      };
      EXPECT_THAT(check(""), IsOk());
      EXPECT_THAT(check(Cat(c.first[i], ".0")), IsOk());
      if (c.first[i] == 0) continue;
      EXPECT_THAT(
          check(Cat(c.first[i] - 1, ".9")),
          IsError(kToolchainError, Cat("does not support the requested ",
                                       LanguageName(language), " standard")));
    }
  }
}

TEST(ToolchainTest, TheStrongestSettingChoosesTheCompiler) {
  PlanningWorld world;
  PlanOptions options;
  const auto expect_compiler = [&](const char* name) {
    world.Tool(name, kGccBanner);
    EXPECT_THAT(world.Command(*world.MustPlan(options), "m.cc.o"),
                StartsWith(Cat("bin/", name, ' ')));
  };
  world.Package(".", kCxxProgram);
  world.Remove("bin/c++");
  expect_compiler("g++");
  expect_compiler("clang++");
  expect_compiler("c++");

  const std::string plain = Cat(kCxxProgram, "toolchain.cxx = 'plain'\n");
  world.Package(".", plain);
  expect_compiler("plain");
  world.Package(
      ".", plain + R"(target.'cfg(family = "unix")'.toolchain.cxx = 'cfg')");
  expect_compiler("cfg");
  world.Write(".cabin/config.toml", "toolchain.cxx = 'config'");
  expect_compiler("config");
  world.request.environment["CXX"] = "variable";
  expect_compiler("variable");
  options.tools.tools.cxx = "bin/flag";
  expect_compiler("flag");
}

TEST(ToolchainTest, ANamedToolHasNoFallback) {
  for (const char* variable : {"CC", "CXX", "AR", "CABIN_COMPILER_WRAPPER"}) {
    PlanningWorld world;
    world.Package(".", kCxxProgram);
    world.request.environment[variable] = "absent";
    EXPECT_THAT(world.Plan(),
                IsError(kToolchainError, "but could not be found"));
    world.request.environment[variable] = "absent -m32";
    EXPECT_THAT(world.Plan(), IsError(kToolchainError, "could not be found"));
  }
}

TEST(ToolchainTest, AToolMayBeACommand) {
  const struct {
    const char* value;
    const char* compile;
    const char* link;
  } kCases[] = {
      {"cc -m32 '-DA=b c'", "bin/cc -m32 -DA=b c -std", "bin/cc -m32 -DA=b c "},
      {"ccache cc -m32", "bin/ccache bin/cc -m32 -std", "bin/cc -m32 "},
      {"zig cc", "bin/zig cc -std", "bin/zig cc "},
      {"bin/my cc", "bin/my cc -std", "bin/my cc "},
      {"'bin/my cc' -m32", "bin/my cc -m32 -std", "bin/my cc -m32 "},
  };
  PlanningWorld world;
  world.Package(".", kCProgram);
  for (const char* name : {"ccache", "zig", "my cc"})
    world.Tool(name, kGccBanner);
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.value);
    world.request.environment["CC"] = c.value;
    const auto plan = world.MustPlan();
    EXPECT_THAT(world.Command(*plan, "m.c.o"), StartsWith(c.compile));
    EXPECT_THAT(world.Command(*plan, "app/app"), StartsWith(c.link));
  }
  world.request.environment["CC"] = "ccache cc";
  EXPECT_THAT(
      world.Command(*world.MustPlan({.tools = {.compiler_wrapper = "none"}}),
                    "m.c.o"),
      StartsWith("bin/cc "));
  world.request.environment["CC"] = "ccache absent";
  EXPECT_THAT(world.Plan(),
              IsError(kToolchainError, "`absent` could not be found"));
}

TEST(ToolchainTest, AnArchiveHoldsNoTimesOrOwners) {
  PlanningWorld world;
  world.Package(".", R"(target.z = { type = "library", sources = ["z.c"] })");
  world.Tool("ar", "GNU ar (GNU Binutils) 2.40");
  world.request.environment["AR"] = "ar --thin";
  EXPECT_THAT(world.Command(*world.MustPlan(), "libz.a"),
              StartsWith("bin/ar --thin crsD "));
}

TEST(ToolchainTest, MissingOrStrangeToolsAreRefused) {
  const struct {
    const char* tool;
    const char* banner;  // Null removes the tool.
    const char* code;
    const char* phrase;
  } kCases[] = {
      {"c++", nullptr, kToolchainError, "no usable C++ compiler found on PATH"},
      {"ar", nullptr, kToolchainError, "no usable archiver found on PATH"},
      {"cc", nullptr, "cabin::build::error", "no C compiler is available"},
      {"c++", "who knows", kToolchainError, "could not be identified"},
      {"cc", "who knows", kToolchainError, "could not be identified"},
      {"c++", "Microsoft (R) C/C++", kToolchainError, "is msvc"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.phrase);
    PlanningWorld world;
    world.Package(".", kCProgram);
    world.Remove(Path("bin") / c.tool);
    if (c.banner != nullptr) world.Tool(c.tool, c.banner);
    EXPECT_THAT(world.Plan(), IsError(c.code, c.phrase));

    world.Package(".", kCxxProgram);
    EXPECT_EQ(world.Plan().ok(), std::string_view(c.tool) == "cc");
  }
}

TEST(ToolchainTest, AnUnknownArchiverIsRefused) {
  PlanningWorld world;
  world.Package(".", kCxxProgram);
  EXPECT_THAT(world.Plan({.tools = {.tools = {.ar = "cc"}}}),
              IsError(kToolchainError, "could not be identified"));
}

TEST(ToolchainTest, DetectionRunsOnceUntilTheToolChanges) {
  PlanningWorld world;
  world.Package(".", Cat(kCxxProgram, "package.cxx-standard = 'c++20'"));
  world.WriteScript("bin/c++", Cat("echo run >>", world.root(),
                                   "/log; echo 'g++ (GCC) 10.1' >&2"));
  ASSERT_THAT(world.Plan(), IsOk());
  ASSERT_THAT(world.Plan({.project = {.profile = "release"}}), IsOk());
  EXPECT_EQ(world.Read("log"), "run\n");

  world.Tool("c++", "g++ (GCC) 9.5");
  EXPECT_THAT(world.Plan(), IsError(kToolchainError, "does not support"));
}

TEST(ToolchainTest, AWrapperMayFailToStateItsVersion) {
  PlanningWorld world;
  View view = world.NewView();
  const auto identity = DetectWrapper(
      view, {.path = world.WriteScript("wrap", "echo wrap v4.7.5; exit 3")});
  ASSERT_THAT(identity, IsOk());
  EXPECT_EQ(identity->version, "4.7.5");
  EXPECT_EQ(identity->version_line, "wrap v4.7.5");
}

}  // namespace
}  // namespace cabin::test
