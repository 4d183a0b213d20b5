#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/version.h"

namespace cabin {

// One condition on a version, such as ">=1.2".
struct Comparator {
  enum class Op {
    kExact,
    kGreater,
    kGreaterOrEqual,
    kLess,
    kLessOrEqual,
    kTilde,
    kCaret,     // Also a version with no operator.
    kWildcard,  // "1.*" or "1.2.*".
  };

  Op op = Op::kCaret;
  Version version;  // Numbers that were not written are 0.
  int parts = 3;    // How many numbers were written, from 1 to 3.

  // The operator as it is written; empty for kWildcard.
  std::string_view OpText() const;
  // The version with only the parts that were written, such as "1.2".
  std::string VersionText() const;
  // For kTilde, kCaret and kWildcard: the first release that is too new.
  Version UpperBound() const;

  bool operator==(const Comparator&) const = default;
};

// A set of versions: those that meet every comparator.
class VersionReq {
 public:
  // Any release, as "*".
  VersionReq() = default;

  // Fails with cabin::version::invalid_requirement, placed at `where`.
  static absl::StatusOr<VersionReq> Parse(std::string_view text,
                                          const Location& where = {});

  // A pre-release matches only if some comparator names a pre-release of the
  // same three numbers.
  bool Matches(const Version& version) const;

  // As Matches, but any pre-release within the bounds will do.
  bool Spans(const Version& version) const;

  // Normalised: "1.2" gives "^1.2", and ">=1 <2" gives ">=1, <2".
  std::string ToString() const;

  // Empty for "*".
  const std::vector<Comparator>& comparators() const { return comparators_; }

  bool operator==(const VersionReq&) const = default;

 private:
  std::vector<Comparator> comparators_;
};

}  // namespace cabin
