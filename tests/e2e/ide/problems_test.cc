// What real compilers and linkers print, as the API gives it.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using nlohmann::json;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::IsSupersetOf;

class ProblemsTest : public ::testing::TestWithParam<const char*> {
 protected:
  ProblemsTest() { project_.environment["CXX"] = GetParam(); }

  json FirstProblem() const {
    const CommandResult build =
        project_.Cabin({"build", "--message-format", "json"});
    for (const json& line : JsonLines(build.out)) {
      if (line.contains("action_finished") &&
          !line["action_finished"]["problems"].empty()) {
        return line["action_finished"]["problems"][0];
      }
    }
    throw std::runtime_error(build.out);
  }

  std::string PlaceOf(const json& problem) const {
    const json& where = problem["location"];
    return Cat(ShortenedPath(where["file"].get<std::string>(),
                             project_.root().native()),
               ':', where["line"].get<int>());
  }

  ScratchProject project_;
};
INSTANTIATE_TEST_SUITE_P(Compilers, ProblemsTest,
                         ::testing::Values("g++", "clang++"));

TEST_P(ProblemsTest, RangesCountCharactersAfterTabsAndWideText) {
  project_.WriteApp("a: b.cc",
                    "int main() {\n\t/* é漢😀 */\treturn missing;\n}\n");
  const json problem = FirstProblem();
  EXPECT_EQ(PlaceOf(problem), "a: b.cc:2");
  EXPECT_EQ(problem["severity"], "error");
  EXPECT_EQ(problem["location"]["column"], 19);
  EXPECT_EQ(problem["range"],
            json({{"line", 2}, {"start_column", 19}, {"end_column", 26}}));
}

TEST_P(ProblemsTest, NotesLeadFromATemplateBackToItsUse) {
  project_.Write("src/inner.h",
                 "template <class T> int F(T t) {\n  return t.size();\n}\n");
  project_.Write("outer.h", "\n\n#include \"src/../src/inner.h\"\n");
  project_.WriteApp("main.cc", "#include \"outer.h\"\nint main() { F(1); }\n");
  const json problem = FirstProblem();
  EXPECT_EQ(PlaceOf(problem), "src/inner.h:2");
  Words places;
  for (const json& note : problem["notes"]) {
    if (note.contains("location")) places.push_back(PlaceOf(note));
  }
  EXPECT_THAT(places, IsSupersetOf({"outer.h:3", "main.cc:1", "main.cc:2"}));
  EXPECT_THAT(problem["original_text"].get<std::string>(),
              AllOf(::testing::StartsWith("In file included from "),
                    HasSubstr("  return t.size();\n")));
}

TEST_P(ProblemsTest, ALinkersErrorNamesTheSource) {
  project_.WriteApp("src/main.cc",
                    "int Absent();\nint main() {\n  return Absent();\n}\n");
  const json problem = FirstProblem();
  EXPECT_EQ(problem["code"], "cabin::linker::error");
  EXPECT_THAT(problem["message"].get<std::string>(), HasSubstr("Absent()"));
  EXPECT_EQ(PlaceOf(problem), "src/main.cc:3");
}

TEST_P(ProblemsTest, AWarningFromTheCacheIsInThisCheckout) {
  const ScratchDirectory& other = project_.outside;
  project_.WriteApp("main.cc", "#warning kept\nint main() {}\n");
  other.Write("twin/cabin.toml", project_.Read("cabin.toml"));
  other.Write("twin/main.cc", project_.Read("main.cc"));
  Build(project_, {}, {.directory = other.root() / "twin"});
  const json problem = FirstProblem();
  EXPECT_EQ(project_.DaemonStatus()["cache"]["hits"], 2);
  EXPECT_EQ(PlaceOf(problem), "main.cc:1");
  EXPECT_EQ(problem["range"]["start_column"], 2);
}

}  // namespace
}  // namespace cabin::test
