// Readers for steps, in the manner of tables.h.
#pragma once

#include "server/project/manifest/package.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// Reads the [step] table, if there is one, into `package`.
void ReadSteps(TomlReader& reader, const TomlValue* value,
               PackageManifest& package);

// Reads the `steps` of a target. Needs the package's own.
void ReadTargetSteps(TomlReader& reader, const TomlValue& table,
                     const PackageManifest& package, Target& target);

}  // namespace cabin
