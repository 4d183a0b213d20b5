#pragma once

#include <string>
#include <string_view>

#include "server/build/graph/action_graph.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

// What debug information has for the directories of a checkout.
enum class DebugPaths {
  kAbsolute,
  kSlots,  // See debug_paths.h.
  // In every output, and never filled, so that two builds can be compared.
  kEmptySlots,
};

// Where a build takes place. Keys and cache entries name files in a portable
// form, with markers for these three directories, so that checkouts share them.
class Checkout {
 public:
  // `debug_paths` stands only if the graph allows slots.
  explicit Checkout(const ActionGraph& graph,
                    DebugPaths debug_paths = DebugPaths::kSlots);

  const std::string& root() const { return root_; }
  const std::string& work_directory() const { return work_directory_; }
  // As in ActionGraph.
  const std::string& source_cache() const { return source_cache_; }
  DebugPaths debug_paths() const { return debug_paths_; }
  // Differs between checkouts.
  const Digest& identity() const { return identity_; }

  // Matches plain prefixes, as the compilers' prefix maps do.
  std::string PortablePath(std::string_view path) const;
  std::string LocalPath(std::string_view portable) const;

  // The same for every path inside a tool's output.
  std::string PortableText(std::string_view text) const;
  std::string LocalText(std::string_view portable) const;

 private:
  std::string root_;
  std::string work_directory_;
  std::string source_cache_;
  Digest identity_;
  DebugPaths debug_paths_;
};

}  // namespace cabin
