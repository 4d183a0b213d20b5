// A package in a git repository.
#pragma once

#include <array>
#include <compare>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "common/diagnostic.h"

namespace cabin {

struct GitSource {
  enum class Selector { kDefaultBranch, kBranch, kTag, kRev };

  std::string url;  // As written.
  Selector selector = Selector::kDefaultBranch;
  std::string reference;  // Empty for the default branch.

  // Fails unless git can take both texts for nothing but a repository and a
  // reference.
  absl::Status Check(const Location& where) const;
  // Whether the repository is reached without a connection.
  bool IsLocal() const;
  // "https://example.org/tiny.git, tag v1.2.0"
  std::string ToString() const;

  // Spellings of one URL are equal: a final `/` or `.git`, the case of the
  // host, `file://` and the user's name for HTTP make no difference.
  std::weak_ordering operator<=>(const GitSource& other) const;
  bool operator==(const GitSource& other) const {
    return std::is_eq(*this <=> other);
  }
};

// `url` without the user's name for HTTP, if that looks like an access token.
std::string WithoutToken(std::string_view url);

// Those that a key asks for.
inline constexpr std::array kGitSelectors = {GitSource::Selector::kBranch,
                                             GitSource::Selector::kTag,
                                             GitSource::Selector::kRev};

// "branch", "tag" or "rev"; empty for the default branch.
std::string_view GitSelectorKey(GitSource::Selector selector);

// Whether `text` is a whole commit id, in lower case.
bool IsCommitId(std::string_view text);

// The commit that a source stands for.
struct GitPin {
  GitSource source;
  std::string commit;

  auto operator<=>(const GitPin&) const = default;
};

}  // namespace cabin
