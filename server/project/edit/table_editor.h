// Changes one entry of a top-level TOML table in a manifest's text. Every other
// byte stays: comments, layout, line endings and a byte-order mark.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"

namespace cabin {

struct EntryName {
  std::string_view table;
  std::string_view key;
};

// `bytes`, the contents of `file`, with the entry set to the TOML `value`. A
// sorted table stays sorted; in another the entry goes last. A missing table
// is appended.
absl::StatusOr<std::string> WithEntry(const Path& file, std::string_view bytes,
                                      const EntryName& name,
                                      std::string_view value);

// `bytes` with the entry's `workspace = true` spelled out as the TOML `value`,
// which becomes its `version` if it has other keys too. The entry must exist.
absl::StatusOr<std::string> WithInheritedValue(const Path& file,
                                               std::string_view bytes,
                                               const EntryName& name,
                                               std::string_view value);

struct AllowChange {
  std::string name;
  Location where;     // Of the entry's key, in any table.
  std::string value;  // TOML.
};

// `bytes` with `allow` set in each of those entries. One that is a bare
// requirement becomes a table. Fails if one is not there.
absl::StatusOr<std::string> WithAllow(const Path& file, std::string_view bytes,
                                      std::span<const AllowChange> changes);

// `bytes` without the entry, and without its table if it was the only one.
// They come back unchanged if it is absent.
absl::StatusOr<std::string> WithoutEntry(const Path& file,
                                         std::string_view bytes,
                                         const EntryName& name);

}  // namespace cabin
