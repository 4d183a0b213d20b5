#include "common/suggest.h"

#include <algorithm>
#include <numeric>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kLongestSlip = 100;

// Edits from `a` to `b`, counting a swap of neighbours as one.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> old(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1,
                         old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row[b.size()];
}

}  // namespace

std::string DidYouMean(std::string_view typed,
                       const std::vector<std::string>& candidates,
                       std::string_view otherwise) {
  std::string help(otherwise);
  if (typed.size() > kLongestSlip) return help;
  size_t best = std::max<size_t>(typed.size() / 3, 1) + 1;
  for (const std::string& candidate : candidates) {
    const size_t distance =
        EditDistance(Lowercase(typed), Lowercase(candidate));
    if (distance < best && distance < typed.size() && candidate != typed) {
      best = distance;
      help = Cat("did you mean `", candidate, "`?");
    }
  }
  return help;
}

std::string ListChoices(std::string_view plural, std::string_view typed,
                        const std::vector<std::string>& choices) {
  const std::string guess = DidYouMean(typed, choices);
  return Cat(guess, guess.empty() ? "the " : " The ", plural, " are ",
             Join(choices, ", "));
}

}  // namespace cabin
