// Readers for steps, in the manner of tables.h.
#pragma once

#include <string>
#include <vector>

#include "server/project/manifest/package.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// Reads the [step] table, if there is one, into `package`.
void ReadSteps(TomlReader& reader, const TomlValue* value,
               PackageManifest& package);

// The `steps` in `table`, one of `target`, which learns what languages they
// write. Needs the package's own.
std::vector<std::string> ReadTargetSteps(TomlReader& reader,
                                         const TomlValue& table,
                                         const PackageManifest& package,
                                         Target& target);

}  // namespace cabin
