#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// A pattern for paths. The component `**` stands for any number of directories,
// and the others are as in a shell. No wildcard matches a leading dot.
class Glob {
 public:
  static bool HasWildcard(std::string_view text) {
    return text.find_first_of("*?") != std::string_view::npos;
  }

  explicit Glob(std::string_view pattern);

  // The directories before the first wildcard. Empty, or ends in a slash.
  const std::string& prefix() const { return prefix_; }

  // Whether it matches `path` or a directory above it.
  bool Covers(std::string_view path) const;

  // The regular files that match, from `base`, sorted bytewise. Never enters a
  // directory of outputs. `**` follows no link, and enters no other package.
  // Stops short if the request is cancelled, so check that before using them.
  std::vector<std::string> Find(
      View& view, const Path& base,
      const std::optional<Path>& build_directory) const;

 private:
  class Walk;
  // For each component, and for the end, whether a match may go on from there.
  using State = std::vector<bool>;
  // A boundary is a link to a directory, or the directory of a package.
  enum class Entry { kPlain, kBoundary };

  State Start() const;
  State After(const State& state, std::string_view name, Entry entry) const;
  void SkipEmptyRuns(State& state) const;

  bool is_pattern_;  // Without a wildcard, brackets mean nothing either.
  std::string prefix_;
  std::vector<std::string> components_;  // After the prefix.
};

// `path` without "." or empty components.
std::string TidyPath(std::string_view path);

}  // namespace cabin
