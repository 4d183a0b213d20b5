#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/build/inputs/checkout.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The directories in which a tool looks for headers or libraries.
class SearchPath {
 public:
  // Relative `directories` start at the work directory. Memoised.
  static Shared<SearchPath> Of(View& view, const Checkout& checkout,
                               const std::vector<std::string>& directories);

  // Equal for the same directories in the same checkout.
  const Digest& identity() const { return identity_; }

  // Makes `view` depend on which names the directories hold. Whoever keeps a
  // result of FindAll must call this.
  void RecordIn(View& view) const { view.Use(trace_); }

  // Appends every match, not just the first: `#include_next` can reach each.
  void FindAll(View& view, std::string_view name,
               std::vector<File>& found) const;

 private:
  struct Directory {
    File file;
    Shared<Listing> listing;  // Null if it cannot be listed.
  };

  Digest identity_;
  std::vector<Directory> existing_;
  Shared<Trace> trace_;
};

}  // namespace cabin
