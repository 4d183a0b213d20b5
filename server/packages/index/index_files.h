// The two kinds of document in an index.
#pragma once

#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/packages/index/index_entry.h"

namespace cabin {

inline constexpr std::string_view kRegistryConfigName = "config.json";
inline constexpr std::string_view kIndexEntryExtension = ".json";

// How one kind of document words its errors.
struct IndexFormat {
  std::string_view error_code;
  std::string_view error_prefix;
};

inline constexpr IndexFormat kLocalFormat = {
    .error_code = "cabin::index::error",
    .error_prefix = "failed to parse index entry"};

// The directories of a file registry. Both are relative, and have no "..".
struct RegistryLayout {
  std::string packages = "packages";
  std::string artifacts = "artifacts";
};

// `origin` is the path or URL of `bytes`, here and below.
absl::StatusOr<RegistryLayout> ParseRegistryConfig(std::string_view error_code,
                                                   const std::string& origin,
                                                   std::string_view bytes);

// Turns a `source.path` into Release::archive.
using ArchiveLocator =
    absl::FunctionRef<absl::StatusOr<std::string>(const std::string&)>;

// Fails unless the document is about the package `name`.
absl::StatusOr<IndexEntry> ParseIndexEntry(const IndexFormat& format,
                                           const std::string& name,
                                           const std::string& origin,
                                           std::string bytes,
                                           ArchiveLocator locate);

}  // namespace cabin
