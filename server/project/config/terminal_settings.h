#pragma once

#include <optional>

#include "server/runtime/memo/view.h"

namespace cabin {

// The [term] table.
struct TerminalSettings {
  enum class Color { kAuto, kAlways, kNever };

  std::optional<Color> color;
  bool verbose = false;  // Never together with `quiet`.
  bool quiet = false;

  bool operator==(const TerminalSettings&) const = default;
};

// From the user's or the explicit config file. A broken file sets nothing and
// is not reported: the commands that need the rest of it do that.
TerminalSettings LoadTerminalSettings(View& view);

}  // namespace cabin
