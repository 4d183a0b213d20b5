#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/index/index_entry.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Where the resolver learns what has been published.
class Catalog {
 public:
  // Null if there is no such package.
  using Answer = absl::StatusOr<Shared<IndexEntry>>;

  virtual ~Catalog() = default;

  // An answer for each name, in order. Names that are asked for together may be
  // looked up in parallel.
  virtual std::vector<Answer> Find(std::span<const std::string> names) = 0;

  // For messages: "index `/srv/registry`".
  virtual std::string Label() const = 0;
  // For suggestions; empty if the names cannot be listed.
  virtual std::vector<std::string> Names() { return {}; }
};

}  // namespace cabin
