// Finds what a manifest says in vain, as far as its own text can tell.
#pragma once

#include "server/project/manifest/manifest.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// `manifest` is what `reader` made of `document`, without an error.
ManifestReview ReviewManifest(const TomlReader& reader,
                              const TomlValue& document,
                              const Manifest& manifest);

}  // namespace cabin
