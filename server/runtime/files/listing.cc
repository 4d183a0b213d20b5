#include <algorithm>

#include "absl/strings/ascii.h"
#include "server/runtime/files/file_table.h"

namespace cabin {
namespace {

// FNV-1a, blind to case and to anything outside ASCII, which some file systems
// fold or normalise.
size_t FoldedHash(std::string_view name) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char c : name) {
    if (c >= 0x80) continue;
    hash = (hash ^ static_cast<unsigned char>(absl::ascii_tolower(c))) *
           0x100000001B3;
  }
  return hash;
}

}  // namespace

Listing::Listing(std::vector<std::string> names) : names_(std::move(names)) {
  std::ranges::sort(names_);
  folded_hashes_.reserve(names_.size());
  for (const std::string& name : names_) {
    folded_hashes_.push_back(FoldedHash(name));
  }
  std::ranges::sort(folded_hashes_);
}

bool Listing::MayContain(std::string_view name) const {
  return std::ranges::binary_search(folded_hashes_, FoldedHash(name));
}

}  // namespace cabin
