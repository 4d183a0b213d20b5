#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr char kViolation[] = "cabin::language::standard_compat_violation";

// app -> dep:dep -> dep:base, with extra keys on each.
struct Chain {
  const char* app = R"(sources = ["m.cc"], cxx-standard = "c++17")";
  const char* entry = "";
  const char* dep = "";
  const char* base = "";
  bool is_public = false;

  void WriteTo(const PlanningWorld& world) const {
    world.Package(
        "dep",
        Cat(R"(target.base = { type = "library", sources = ["b.cc"], )", base,
            " }\n", R"(target.dep = { type = "library", sources = ["d.cc"], )",
            R"(deps = [{ name = "base", public = )",
            is_public ? "true" : "false", " }], ", dep, " }"));
    world.Package(
        ".", Cat(R"(dependencies.dep = { path = "dep", )", entry, " }\n",
                 R"(target.app = { type = "executable", deps = ["dep"], )", app,
                 " }"));
  }
};

auto Reported(Severity severity, const char* code, const char* phrase) {
  return Contains(AllOf(Field(&Diagnostic::severity, severity),
                        Field(&Diagnostic::code, code),
                        Field(&Diagnostic::message, HasSubstr(phrase))));
}

TEST(StandardChecksTest, AConsumerMustReachEveryLibraryBelowIt) {
  PlanningWorld world;
  Chain{.base = R"(cxx-standard = "c++20")"}.WriteTo(world);
  EXPECT_THAT(world.Plan(),
              IsError("cabin::build::error",
                      "`dep:base` requires `c++20` for consumers of its public "
                      "interface"));

  Chain{.base = R"(cxx-standard = "c++20", interface-cxx-standard = "c++17")"}
      .WriteTo(world);
  EXPECT_THAT(world.Plan(), IsOk());
  EXPECT_THAT(world.reports, IsEmpty());
}

TEST(StandardChecksTest, ARefusalSaysOnceWhereTheDemandIsWritten) {
  PlanningWorld world;
  Chain{.dep = R"(cxx-standard = "c++20", interface-cxx-standard = "c++20")"}
      .WriteTo(world);
  EXPECT_THAT(world.Plan(), IsError("cabin::build::error", "dep/cabin.toml:4"));
  EXPECT_THAT(world.reports, IsEmpty());
}

TEST(StandardChecksTest, AnUndeclaredConsumerIsOnlyWarned) {
  PlanningWorld world;
  Chain{.app = R"(sources = ["m.cc"])",
        .dep = R"(cxx-standard = "c++20", interface-cxx-standard = "c++20")"}
      .WriteTo(world);
  EXPECT_THAT(world.Plan(), IsOk());
  EXPECT_THAT(world.reports,
              Reported(Severity::kWarning, kViolation,
                       "requires C++ consumers at `c++20` or newer"));
}

TEST(StandardChecksTest, UsingACxxLibraryFromCIsAWarning) {
  PlanningWorld world;
  Chain{.app = R"(sources = ["m.c"])"}.WriteTo(world);
  EXPECT_THAT(world.Plan(), IsOk());
  EXPECT_THAT(world.reports, Reported(Severity::kWarning, kViolation,
                                      "cannot be consumed from C"));
}

TEST(StandardChecksTest, ACSourceAmongCxxOnesIsNoReasonToWarn) {
  PlanningWorld world;
  Chain{.app = R"(sources = ["m.c", "n.cc"])"}.WriteTo(world);
  EXPECT_THAT(world.Plan(), IsOk());
  EXPECT_THAT(world.reports,
              testing::Not(Reported(Severity::kWarning, kViolation, "")));
}

TEST(StandardChecksTest, NoneForbidsThroughPublicEdgesOnly) {
  Chain chain = {.app = R"(sources = ["m.c"])",
                 .dep = R"(interface-c-standard = "c99")",
                 .base = R"(interface-c-standard = "none")"};
  PlanningWorld world;
  chain.WriteTo(world);
  EXPECT_THAT(world.Plan(), IsOk());

  chain.is_public = true;
  chain.WriteTo(world);
  EXPECT_THAT(world.Plan(),
              IsError(kViolation, "1 standard compatibility violation"));
  EXPECT_THAT(world.reports,
              Reported(Severity::kError, kViolation,
                       "`dep:base`, which cannot be consumed from C"));
  EXPECT_THAT(world.Plan({.goal = {Goal::Kind::kLint}}), IsOk());

  chain.entry = "ignore-interface-standard = true";
  chain.WriteTo(world);
  EXPECT_THAT(world.Plan(), IsOk());
  EXPECT_THAT(world.reports,
              Reported(Severity::kNote,
                       "cabin::language::standard_compat_unchecked_edge",
                       "is unchecked"));
}

TEST(StandardChecksTest, CheckCountsOnlyTheSourcesThatItReads) {
  PlanningWorld world;
  Chain{.dep = R"(cxx-standard = "c++11")", .base = R"(cxx-standard = "c++14")"}
      .WriteTo(world);
  EXPECT_FALSE(world.Plan().ok());
  EXPECT_THAT(world.Plan({.goal = {Goal::Kind::kCheck}}), IsOk());
}

TEST(StandardChecksTest, AStdFlagConflictsOnlyWithADeclaredStandard) {
  const std::string target =
      R"(target.app = { type = "executable", sources = ["m.cc"] }
)";
  const std::string flag = "profile.cxxflags = ['-std=c++20']\n";
  const std::string declared = "package.cxx-standard = 'c++17'\n";
  PlanningWorld world;
  world.Package(".", target + flag);
  EXPECT_THAT(world.Plan(), IsOk());

  world.Package(".", target + flag + declared);
  EXPECT_THAT(world.Plan(),
              IsError("cabin::language::standard_flag_conflict", "-std=c++20"));

  world.Package(".", target + declared);
  world.request.environment["CXXFLAGS"] = "-std=c++20";
  EXPECT_THAT(world.Plan(), IsOk());
}

}  // namespace
}  // namespace cabin::test
