// Makes sense of pkg-config's words by looking at the directories they name.
#pragma once

#include <string>
#include <vector>

#include "server/build/system_deps/pkg_config_tool.h"
#include "server/build/system_deps/system_library.h"

namespace cabin {

// `words` answer --cflags, and do not end in a bare -I.
SystemFlags ReadCompileFlags(View& view, const std::vector<std::string>& words);

// `words` answer --libs.
LinkLine ReadLinkLine(View& view, const PkgConfig& tool,
                      std::vector<std::string> words);

// Whether the module's own library, which comes first, is only an archive. It
// then needs its private libraries in any link.
bool IsArchiveOnly(View& view, const PkgConfig& tool, const LinkLine& line);

// The line for such a module: its static one, but for private libraries that
// are not installed. Those serve the shared libraries that it requires.
LinkLine WithPrivateLibraries(View& view, const PkgConfig& tool,
                              const SystemLibrary& library);

}  // namespace cabin
