#include "client/programs/test_outcome.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

// Both ends, escaped, stay under the 10 MB that XML parsers allow one text.
constexpr size_t kBytesAtEachEnd = size_t{900} << 10;

}  // namespace

void KeptOutput::Add(std::string_view bytes) {
  total_ += bytes.size();
  const size_t room = std::min(kBytesAtEachEnd - head_.size(), bytes.size());
  head_ += bytes.substr(0, room);
  tail_ += bytes.substr(room);
  if (tail_.size() > 2 * kBytesAtEachEnd) {
    tail_.erase(0, tail_.size() - kBytesAtEachEnd);
  }
}

std::string KeptOutput::Text() const {
  if (total_ <= 2 * kBytesAtEachEnd) return head_ + tail_;
  return Cat(head_, "\n[", Counted(total_ - (2 * kBytesAtEachEnd), "byte"),
             " left out]\n", tail_.substr(tail_.size() - kBytesAtEachEnd));
}

}  // namespace cabin
