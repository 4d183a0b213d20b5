#include "common/version_req.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "common/strings.h"

namespace cabin {
namespace {

using Op = Comparator::Op;

constexpr size_t kMostComparators = 32;

// Longer spellings come first, so that the first prefix to match is right.
constexpr std::pair<std::string_view, Op> kOperators[] = {
    {">=", Op::kGreaterOrEqual}, {"<=", Op::kLessOrEqual},
    {">", Op::kGreater},         {"<", Op::kLess},
    {"=", Op::kExact},           {"~", Op::kTilde},
    {"^", Op::kCaret},
};

bool IsWildcard(std::string_view text) {
  return text == "*" || text == "x" || text == "X";
}

std::optional<Op> CutOperator(std::string_view& text) {
  for (const auto& [spelling, op] : kOperators) {
    if (text.starts_with(spelling)) {
      text.remove_prefix(spelling.size());
      return op;
    }
  }
  return std::nullopt;
}

std::optional<Comparator> ParseComparator(std::optional<Op> op,
                                          std::string_view text) {
  Comparator comparator{.op = op.value_or(Op::kCaret)};
  if (std::optional<Version> full = Version::Parse(text)) {
    comparator.version = *std::move(full);
    comparator.version.build.clear();
    return comparator;
  }
  std::vector<std::string_view> parts = Split(text, '.');
  if (parts.size() > 3) return std::nullopt;
  while (parts.size() > 1 && IsWildcard(parts.back())) {
    parts.pop_back();
    comparator.op = op.value_or(Op::kWildcard);
  }
  if (parts.empty() || parts.size() > 2) return std::nullopt;
  const std::optional<uint64_t> major = ParseVersionNumber(parts[0]);
  const std::optional<uint64_t> minor =
      ParseVersionNumber(parts.size() > 1 ? parts[1] : "0");
  if (!major || !minor) return std::nullopt;
  comparator.version = {.major = *major, .minor = *minor};
  comparator.parts = static_cast<int>(parts.size());
  return comparator;
}

std::optional<std::vector<Comparator>> ParseComparators(std::string_view text) {
  std::vector<Comparator> comparators;
  for (const std::string_view group : Split(text, ',')) {
    const std::vector<std::string_view> words = SplitWords(group);
    if (words.empty()) return std::nullopt;
    for (size_t i = 0; i < words.size(); ++i) {
      std::string_view word = words[i];
      const std::optional<Op> op = CutOperator(word);
      if (word.empty() && i + 1 < words.size()) word = words[++i];
      std::optional<Comparator> comparator = ParseComparator(op, word);
      if (!comparator) return std::nullopt;
      comparators.push_back(*std::move(comparator));
    }
  }
  if (comparators.empty() || comparators.size() > kMostComparators) {
    return std::nullopt;
  }
  return comparators;
}

// Compares only the first `parts` numbers.
std::strong_ordering ComparePrefix(const Version& a, const Version& b,
                                   int parts) {
  if (parts == 1 || a.major != b.major) return a.major <=> b.major;
  if (parts == 2 || a.minor != b.minor) return a.minor <=> b.minor;
  return a.patch <=> b.patch;
}

// How many leading numbers a range such as "^0.2.3" holds still.
int FixedParts(const Comparator& range) {
  if (range.op != Op::kCaret) return std::min(range.parts, 2);
  if (range.version.major > 0) return 1;
  return std::min(range.parts, range.version.minor > 0 ? 2 : 3);
}

bool Holds(const Comparator& comparator, const Version& version) {
  const std::weak_ordering order =
      comparator.parts == 3
          ? version <=> comparator.version
          : ComparePrefix(version, comparator.version, comparator.parts);
  // "=1.2" stands for the releases of 1.2, and none of its pre-releases.
  const bool equal = std::is_eq(order) &&
                     (comparator.parts == 3 || version.prerelease.empty());
  const bool in_range = std::is_eq(
      ComparePrefix(version, comparator.version, FixedParts(comparator)));
  switch (comparator.op) {
    case Op::kExact:
    case Op::kWildcard:
      return equal;
    case Op::kGreater:
      return std::is_gt(order);
    case Op::kGreaterOrEqual:
      return equal || std::is_gt(order);
    case Op::kLess:
      return std::is_lt(order);
    case Op::kLessOrEqual:
      return equal || std::is_lt(order);
    case Op::kTilde:
      return in_range && (equal || std::is_gt(order));
    case Op::kCaret:
      return in_range && std::is_gteq(order);
  }
  return false;
}

}  // namespace

std::string_view Comparator::OpText() const {
  for (const auto& [spelling, known] : kOperators) {
    if (known == op) return spelling;
  }
  return "";
}

std::string Comparator::VersionText() const {
  if (parts == 1) return Cat(version.major);
  if (parts == 2) return Cat(version.major, '.', version.minor);
  return version.ToString();
}

Version Comparator::UpperBound() const {
  const int fixed = FixedParts(*this);
  // A number that cannot grow carries into the one before it.
  constexpr uint64_t kMost = std::numeric_limits<uint64_t>::max();
  if (fixed == 3 && version.patch < kMost) {
    return {version.major, version.minor, version.patch + 1};
  }
  if (fixed >= 2 && version.minor < kMost) {
    return {version.major, version.minor + 1};
  }
  if (version.major < kMost) return {version.major + 1};
  return {kMost, kMost, kMost};
}

absl::StatusOr<VersionReq> VersionReq::Parse(std::string_view text,
                                             const Location& where) {
  VersionReq requirement;
  if (IsWildcard(Trim(text))) return requirement;
  std::optional<std::vector<Comparator>> comparators = ParseComparators(text);
  if (!comparators) {
    return InvalidInput(
        {.code = "cabin::version::invalid_requirement",
         .message = Cat("invalid version requirement `", text, "`"),
         .where = where,
         .help = "write `*`, or up to 32 comparators such as `1.2`, `~1.2.3` "
                 "or `>=1.2, <2`"});
  }
  requirement.comparators_ = *std::move(comparators);
  return requirement;
}

bool VersionReq::Spans(const Version& version) const {
  return std::ranges::all_of(
      comparators_, [&](const Comparator& c) { return Holds(c, version); });
}

bool VersionReq::Matches(const Version& version) const {
  const auto admits_prerelease = [&](const Comparator& c) {
    return !c.version.prerelease.empty() &&
           std::is_eq(ComparePrefix(version, c.version, 3));
  };
  return Spans(version) &&
         (version.prerelease.empty() ||
          std::ranges::any_of(comparators_, admits_prerelease));
}

std::string VersionReq::ToString() const {
  if (comparators_.empty()) return "*";
  std::vector<std::string> pieces;
  pieces.reserve(comparators_.size());
  for (const Comparator& comparator : comparators_) {
    pieces.push_back(Cat(comparator.OpText(), comparator.VersionText(),
                         comparator.op == Op::kWildcard ? ".*" : ""));
  }
  return Join(pieces, ", ");
}

}  // namespace cabin
