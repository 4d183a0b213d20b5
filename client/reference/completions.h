#pragma once

#include <span>
#include <string>
#include <string_view>

#include "client/reference/command_place.h"

namespace cabin {

struct Shell {
  std::string_view name;
  std::string_view
      file_name;  // What the shell expects its script to be called.
  std::string (*render_completions)(const CommandPlace& root);
};

std::span<const Shell> Shells();

}  // namespace cabin
