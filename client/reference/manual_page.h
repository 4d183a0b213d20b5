#pragma once

#include <string>
#include <vector>

#include "client/reference/command_place.h"

namespace cabin {

struct ManualPage {
  std::string file_name;  // "cabin-build.1"
  std::string roff;
};

// The root's page, and then one for each of its commands but `help`. A
// command's page describes its subcommands too.
std::vector<ManualPage> RenderManual(const CommandPlace& root);

}  // namespace cabin
