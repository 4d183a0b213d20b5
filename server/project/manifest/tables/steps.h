// Readers for what a manifest says about sources that it does not name
// outright.
#pragma once

#include "server/project/manifest/package.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// Reads the [step] table, if there is one, into `package`.
void ReadSteps(TomlReader& reader, const TomlValue* value,
               PackageManifest& package);

// Reads `steps` and the 'cfg(..)' tables of a target. Needs the package's
// steps.
void ReadFurtherSources(TomlReader& reader, const TomlValue& table,
                        const PackageManifest& package, Target& target);

}  // namespace cabin
