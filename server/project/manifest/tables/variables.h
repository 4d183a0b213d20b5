#pragma once

#include <string>

#include "common/variables.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// Leaves an error in `reader` unless a table of its kind may set that variable.
using VariableNameCheck = void (*)(TomlReader& reader,
                                   const Located<std::string>& name);

// The `env-vars` of `table`, which is a step or a layer of an environment.
inline Environment ReadVariables(TomlReader& reader, const TomlValue& table,
                                 VariableNameCheck check_name) {
  Environment variables;
  for (const TomlValue& item : reader.Table(table.Find("env-vars")).items) {
    check_name(reader, {item.key, reader.AtKey(item)});
    if (const auto text = reader.String(&item)) {
      variables[item.key] = text->value;
    }
  }
  return variables;
}

}  // namespace cabin
