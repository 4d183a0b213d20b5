#include "server/packages/index/index_limits.h"

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

// The library copies and prints a document by recursion.
constexpr int kDeepestNesting = 64;
// A value that takes three bytes as text can take a hundred once parsed.
constexpr size_t kMostValues = 1'000'000;

// The offset of the quote that ends the string that opens at `at`.
size_t EndOfString(std::string_view json, size_t at) {
  for (++at; at < json.size() && json[at] != '"'; ++at) {
    if (json[at] == '\\') ++at;
  }
  return at;
}

}  // namespace

absl::Status CheckIndexLimits(const std::string& origin,
                              std::string_view json) {
  const auto refuse = [&](std::string_view excess) {
    return InvalidInput(
        {.code = "cabin::index::too_large",
         .message =
             Cat("the index file `", origin, "` passes the limit of ", excess),
         .help = "whoever runs the index must remove old versions from it, or "
                 "correct it"});
  };
  if (json.size() > kLargestIndexFileMiB << 20) {
    return refuse(Cat(kLargestIndexFileMiB, " MiB"));
  }
  int depth = 0;
  size_t values = 0;
  for (size_t at = 0; at < json.size(); ++at) {
    const char c = json[at];
    const bool opens = c == '[' || c == '{';
    if (c == '"') at = EndOfString(json, at);
    if (c == ']' || c == '}') --depth;
    if (opens && ++depth > kDeepestNesting) {
      return refuse(Cat(kDeepestNesting, " levels of nesting"));
    }
    if ((opens || c == ',') && ++values > kMostValues) {
      return refuse(Cat(kMostValues, " values"));
    }
  }
  return absl::OkStatus();
}

}  // namespace cabin
