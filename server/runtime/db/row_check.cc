#include "server/runtime/db/row_check.h"

#include <array>
#include <bit>
#include <cstddef>
#include <functional>

namespace cabin {
namespace {

using Check = std::array<char, sizeof(size_t)>;

// A restart checks a row for every file, so this must be quick. Should another
// standard library hash differently, the rows are only computed again.
Check CheckOf(std::string_view value, OtherColumns others) {
  const std::hash<std::string_view> hash;
  size_t sum = hash(value);
  for (const std::string_view other : others) sum = sum * 31 + hash(other);
  return std::bit_cast<Check>(sum);
}

}  // namespace

std::string WithRowCheck(std::string_view value, OtherColumns others) {
  const Check check = CheckOf(value, others);
  return std::string(value).append(check.data(), check.size());
}

std::optional<std::string_view> CheckedValue(std::string_view column,
                                             OtherColumns others) {
  if (column.size() < sizeof(Check)) return std::nullopt;
  const std::string_view value =
      column.substr(0, column.size() - sizeof(Check));
  const Check check = CheckOf(value, others);
  if (!column.ends_with({check.data(), check.size()})) return std::nullopt;
  return value;
}

}  // namespace cabin
