#include "common/env_matrix.h"

#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Matrix Square() { return {{{"os", {"b", "a"}}, {"cc", {"gcc", "clang"}}}}; }

std::vector<std::string> NamesOf(const std::vector<MatrixCell>& cells) {
  std::vector<std::string> names;
  names.reserve(cells.size());
  for (const MatrixCell& cell : cells) names.push_back(cell.name);
  return names;
}

Matrix PowerOfTwo(int axes) {
  Matrix matrix;
  for (int i = 0; i < axes; ++i)
    matrix.axes.push_back({Cat('a', i), {"0", "1"}});
  return matrix;
}

TEST(EnvMatrixTest, TablesFollowEachOtherAndTheLastAxisVariesFastest) {
  EXPECT_THAT(NamesOf(ExpandEnv({"e", {Square(), {{{"cc", {"gcc"}}}}}})),
              ElementsAre("e[os=b,cc=gcc]", "e[os=b,cc=clang]",
                          "e[os=a,cc=gcc]", "e[os=a,cc=clang]", "e[cc=gcc]"));
  EXPECT_THAT(NamesOf(ExpandEnv({"plain"})), ElementsAre("plain"));
}

TEST(EnvMatrixTest, ACellIsSelectedInAnyAxisOrder) {
  const std::vector<EnvShape> envs = {{"e", {{{{"cc", {"gcc"}}}}, Square()}}};
  const auto cell = SelectCells(envs, "e[cc=clang, os=a]");
  ASSERT_THAT(cell, IsOk());
  EXPECT_THAT(NamesOf(cell->cells), ElementsAre("e[os=a,cc=clang]"));
  EXPECT_EQ(cell->cells[0].matrix, 1U);
  EXPECT_THAT(cell->cells[0].values, ElementsAre(1, 1));
  EXPECT_THAT(CheckOneCell(*cell), IsOk());
  EXPECT_THAT(CheckOneCell(SelectCells(envs, "e").value()),
              IsError("cabin::env::not_one_cell", "matrix of 5 cells"));
  EXPECT_THAT(NamesOf(SelectCells(envs, "default").value().cells),
              ElementsAre("default"));
}

TEST(EnvMatrixTest, ABadSelectorIsNamedWithTheChoices) {
  const std::vector<EnvShape> envs = {
      {"e", {Square()}}, {"plain"}, {"two", {Square(), {{{"x", {"1"}}}}}}};
  const struct {
    const char* selector;
    const char* code;
    const char* help;
  } kCases[] = {
      {"plan", "unknown_env", "`plain`? The environments are e, plain, two"},
      {"", "unknown_env", "e, plain, two"},
      {"e[os=a,cxx=gcc]", "unknown_axis", "axes are os, cc"},
      {"e[os=a,cc=icc]", "unknown_value", "values are gcc, clang"},
      {"e[os=a]", "invalid_cell", "gcc, clang"},
      {"e[os=a,os=b]", "invalid_cell", "e[os=b,cc=gcc]"},
      {"e[os]", "invalid_cell", "e[os=b,cc=gcc]"},
      {"e[", "invalid_cell", "e[os=b,cc=gcc]"},
      {"e[]", "invalid_cell", "e[os=b,cc=gcc]"},
      {"plain[os=a]", "unknown_axis", "select it as `plain`"},
      {"two[os=a,x=1]", "invalid_cell", "env list --expanded two"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.selector);
    const auto selected = SelectCells(envs, c.selector);
    EXPECT_THAT(selected, IsError(Cat("cabin::env::", c.code),
                                  Cat('`', c.selector, '`')));
    EXPECT_THAT(DiagnosticOf(selected.status()).help, HasSubstr(c.help));
  }
}

TEST(EnvMatrixTest, DuplicatesAreFoundInOneTableAndAcrossAxisOrders) {
  constexpr char kCode[] = "cabin::env::duplicate_cell";
  EXPECT_THAT(CheckMatrices({"e", {{{{"a", {"1"}}, {"b", {"x", "y", "y"}}}}}}),
              IsError(kCode, "`e[a=1,b=y]`"));
  EXPECT_THAT(
      CheckMatrices({"e", {Square(), {{{"cc", {"gcc"}}, {"os", {"c", "a"}}}}}}),
      IsError(kCode, "`e[cc=gcc,os=a]`"));
  EXPECT_THAT(
      CheckMatrices({"e", {Square(), {{{"cc", {"gcc"}}, {"os", {"c"}}}}}}),
      IsOk());
}

TEST(EnvMatrixTest, TheLimitCountsAllTablesAndCannotOverflow) {
  constexpr char kCode[] = "cabin::env::too_many_cells";
  EXPECT_THAT(CheckMatrices({"e", {PowerOfTwo(12)}}), IsOk());
  EXPECT_EQ(ExpandEnv({"e", {PowerOfTwo(12)}}).size(), kMostCells);
  EXPECT_THAT(CheckMatrices({"e", {PowerOfTwo(12), {{{"x", {"1"}}}}}}),
              IsError(kCode, "over 4096 cells"));
  EXPECT_THAT(CheckMatrices({"e", {PowerOfTwo(64)}}), IsError(kCode, "`e`"));
}

}  // namespace
}  // namespace cabin::test
