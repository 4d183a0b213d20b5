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

struct FileFacts {
  std::vector<NameUse> uses;
  std::vector<OwnName> own_names;
  std::set<std::string> variables;                // In any scope.
  std::multimap<std::string, std::string> bases;  // By derived class.
  std::set<std::string> filesystem_aliases;
  bool opens_filesystem = false;  // With `using namespace`.
  std::optional<uint32_t> assembly_line;

  std::set<std::string> includes;
  std::set<std::string> included_macros;  // `#include MACRO`
  std::multimap<std::string, std::string> macro_strings;
  bool starts_with_directive = false;
};

FileFacts ReadFileFacts(std::string_view bytes);

}  // namespace cabin
