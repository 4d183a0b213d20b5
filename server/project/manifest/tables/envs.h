// Readers for environments and constraints, in the manner of tables.h.
#pragma once

#include <memory>
#include <string>

#include "server/project/manifest/manifest.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// The two `requires-` keys of `table`, which people know as `layer`. Null if it
// has neither.
std::shared_ptr<const Requirements> ReadRequirements(TomlReader& reader,
                                                     const TomlValue& table,
                                                     std::string layer);

// Needs the profiles in `root`.
void ReadEnvs(TomlReader& reader, const TomlValue* value, RootSettings& root);

// Whether `axis` is named after a setting and lists bare values of it, as in
// `profile = ["dev", "release"]`. Each then sets what it names.
bool NamesAreSettings(const TomlValue& axis,
                      const ProfileDefinitions& profiles);

}  // namespace cabin
