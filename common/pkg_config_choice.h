// What the client and the daemon must agree on about the user's pkg-config. An
// SDK's is often a script that reads variables of the SDK's own.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/path.h"
#include "common/variables.h"

namespace cabin {

// The program that CABIN_PKG_CONFIG names, else the words of PKG_CONFIG, else
// pkg-config. `variable` gives a variable's value unless that is empty.
std::vector<std::string> PkgConfigCommand(
    absl::FunctionRef<std::optional<std::string>(std::string_view)> variable);

// Each $NAME and ${NAME} in `program`, if it is a script.
std::set<std::string> VariablesNamedBy(const Path& program);

// The part of this process's `environment` that its pkg-config names.
Environment VariablesForPkgConfig(const Environment& environment);

}  // namespace cabin
