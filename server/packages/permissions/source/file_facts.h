// What one source or header says about the names in the table. Whether such a
// name means the system's or the package's own takes all its files to decide.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "server/packages/permissions/system_names.h"

namespace cabin {

struct NameUse {
  std::string name;
  uint32_t line = 0;
  // What comes before `::`, which is empty for the global namespace.
  std::optional<std::string> qualifier;
  std::vector<std::string> enclosing;  // Classes and namespaces.
  bool is_call = false;
  size_t arguments = 0;
  // What it is if it is the system's; either may be null.
  const SystemName* system = nullptr;
  const SystemName* filesystem = nullptr;
  CapabilitySet system_needs;
};

// A function, variable or type of the package's own.
struct OwnName {
  std::string name;
  std::string scope;  // A class or a namespace; empty for the global one.
  size_t parameters = SIZE_MAX;
  bool is_static = false;
};

using NameSets = std::map<std::string, std::set<std::string>>;

struct FileFacts {
  static constexpr size_t kMostUses = 10000;

  // The first of each kind. It is incomplete if it has reached kMostUses.
  std::vector<NameUse> uses;
  std::vector<OwnName> own_names;
  std::set<std::string> variables;  // In any scope.
  NameSets bases;                   // By derived class.
  std::set<std::string> filesystem_aliases;
  bool opens_filesystem = false;  // With `using namespace`.
  uint32_t assembly_line = 0;     // The first, or 0.

  std::set<std::string> includes;
  std::set<std::string> included_macros;  // `#include MACRO`
  NameSets macro_strings;
  bool starts_with_directive = false;
};

FileFacts ReadFileFacts(std::string_view bytes);

}  // namespace cabin
