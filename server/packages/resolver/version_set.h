#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/container/inlined_vector.h"

namespace cabin {

// What may become of one package: some of its versions, which are numbered from
// the oldest, and perhaps being left out. Counting absence as a member makes
// "not in this range" an ordinary complement.
//
// Only sets of the same package may be combined.
class VersionSet {
 public:
  // The empty set, for a package with this many versions.
  explicit VersionSet(size_t version_count);
  static VersionSet Only(size_t version, size_t version_count);

  size_t version_count() const { return version_count_; }

  void Add(size_t version);
  bool Has(size_t version) const;
  bool HasAbsence() const { return Has(version_count_); }
  // Oldest first.
  std::vector<size_t> Versions() const;

  // These three count absence too.
  size_t size() const;
  bool empty() const { return size() == 0; }
  bool full() const { return size() == version_count_ + 1; }

  // Inline, since the solver spends most of its time in these two.
  bool IsSubsetOf(const VersionSet& other) const {
    for (size_t i = 0; i < words_.size(); ++i) {
      if ((words_[i] & ~other.words_[i]) != 0) return false;
    }
    return true;
  }
  bool Intersects(const VersionSet& other) const {
    for (size_t i = 0; i < words_.size(); ++i) {
      if ((words_[i] & other.words_[i]) != 0) return true;
    }
    return false;
  }

  VersionSet operator~() const;
  VersionSet& operator&=(const VersionSet& other);
  VersionSet& operator|=(const VersionSet& other);

 private:
  size_t version_count_;
  // A bit for each version, and then the one for absence.
  absl::InlinedVector<uint64_t, 2> words_;
};

}  // namespace cabin
