#include "server/build/system_deps/version_constraints.h"

#include <algorithm>

#include "common/strings.h"
#include "common/version_req.h"

namespace cabin {
namespace {

using Constraints = std::vector<VersionConstraint>;

Constraints FromSemVer(const VersionReq& requirement) {
  Constraints constraints;
  for (const Comparator& comparator : requirement.comparators()) {
    using enum Comparator::Op;
    if (comparator.op == kCaret || comparator.op == kTilde ||
        comparator.op == kWildcard) {
      constraints.push_back({">=", comparator.VersionText()});
      constraints.push_back({"<", comparator.UpperBound().ToString()});
    } else if (comparator.parts < 3 && comparator.op != kLess &&
               comparator.op != kGreaterOrEqual) {
      // "1.2" stands for every 1.2.x, and to pkg-config for one version.
      if (comparator.op == kExact) {
        constraints.push_back({">=", comparator.VersionText()});
      }
      Comparator series = comparator;
      series.op = kWildcard;
      constraints.push_back({comparator.op == kGreater ? ">=" : "<",
                             series.UpperBound().ToString()});
    } else {
      constraints.push_back(
          {std::string(comparator.OpText()), comparator.VersionText()});
    }
  }
  return constraints;
}

std::optional<Constraints> FromPairs(std::string_view text) {
  constexpr std::string_view kOperators[] = {"=", "!=", "<", "<=", ">", ">="};
  const std::vector<std::string_view> words = SplitWords(text, " \t,");
  if (words.size() % 2 != 0) return std::nullopt;
  Constraints constraints;
  for (size_t i = 0; i < words.size(); i += 2) {
    // A version that began with a dash would reach pkg-config as an option.
    if (std::ranges::count(kOperators, words[i]) == 0 ||
        words[i + 1].find_first_of("-<>=!") == 0) {
      return std::nullopt;
    }
    constraints.push_back({std::string(words[i]), std::string(words[i + 1])});
  }
  return constraints;
}

}  // namespace

absl::StatusOr<Constraints> VersionConstraints(
    const SystemDependency& dependency) {
  if (const auto semver = VersionReq::Parse(dependency.requirement);
      semver.ok()) {
    return FromSemVer(*semver);
  }
  if (std::optional<Constraints> pairs = FromPairs(dependency.requirement)) {
    return *std::move(pairs);
  }
  return InvalidInput(
      {.code = "cabin::system_deps::invalid_version_requirement",
       .message = Cat("invalid version requirement `", dependency.requirement,
                      "` for system dependency `", dependency.name, '`'),
       .where = dependency.where,
       .help = "write a range such as `^1.2`, or operators and versions with "
               "spaces between, such as `>= 1.1.1k`"});
}

}  // namespace cabin
