#include "server/packages/resolver/version_set.h"

#include <bit>

namespace cabin {
namespace {

constexpr size_t kWordBits = 64;

uint64_t BitOf(size_t member) { return uint64_t{1} << (member % kWordBits); }

}  // namespace

VersionSet::VersionSet(size_t version_count)
    : version_count_(version_count), words_(version_count / kWordBits + 1, 0) {}

VersionSet VersionSet::Only(size_t version, size_t version_count) {
  VersionSet set(version_count);
  set.Add(version);
  return set;
}

void VersionSet::Add(size_t version) {
  words_[version / kWordBits] |= BitOf(version);
}

bool VersionSet::Has(size_t version) const {
  return (words_[version / kWordBits] & BitOf(version)) != 0;
}

std::vector<size_t> VersionSet::Versions() const {
  std::vector<size_t> versions;
  versions.reserve(size());
  for (size_t version = 0; version < version_count_; ++version) {
    if (Has(version)) versions.push_back(version);
  }
  return versions;
}

size_t VersionSet::size() const {
  size_t members = 0;
  for (const uint64_t word : words_) members += std::popcount(word);
  return members;
}

VersionSet VersionSet::operator~() const {
  VersionSet complement = *this;
  for (uint64_t& word : complement.words_) word = ~word;
  const uint64_t absence = BitOf(version_count_);
  complement.words_.back() &= absence | (absence - 1);
  return complement;
}

VersionSet& VersionSet::operator&=(const VersionSet& other) {
  for (size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
  return *this;
}

VersionSet& VersionSet::operator|=(const VersionSet& other) {
  for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  return *this;
}

}  // namespace cabin
