// Settles which index a command uses, and opens it.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/packages/index/sparse_index.h"
#include "server/project/project.h"

namespace cabin {

// What flags say about where packages come from and are kept.
struct SourceOverrides {
  std::optional<std::string> index_path;
  std::optional<std::string> index_url;
  std::optional<std::string> cache_directory;

  // Fails if the flags contradict each other or hold a password.
  absl::Status Check() const;
  std::string MemoKey() const;
};

enum class SourceReplacement { kApply, kIgnore };

inline SourceReplacement ReplacementUnder(const ProjectOptions& options) {
  return options.no_patches ? SourceReplacement::kIgnore
                            : SourceReplacement::kApply;
}

struct ChosenIndex {
  IndexSource source;    // A path is absolute.
  Location where;        // Empty if a flag chose it.
  Path cache_directory;  // Only for a URL.

  bool is_remote() const { return source.kind == IndexSource::Kind::kUrl; }
};

// A flag's index, else the config's, after source replacement. Nothing if
// neither names one.
absl::StatusOr<std::optional<ChosenIndex>> ChooseIndex(
    View& view, const Config& config, const SourceOverrides& overrides,
    SourceReplacement replacement);

// The error for needing the package `name` without an index.
absl::Status NoIndexFor(const std::string& name, const Location& where);

// The result reads through `view`, which must outlive it.
absl::StatusOr<std::unique_ptr<Catalog>> OpenIndex(View& view,
                                                   const ChosenIndex& index,
                                                   Revalidate revalidate);

}  // namespace cabin
