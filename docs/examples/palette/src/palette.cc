#include "palette/palette.h"

#include <string_view>

extern "C" const char palette_names[];

int palette_find(const char* name) {
  std::string_view rest = palette_names;
  for (int index = 0; index < PALETTE_SIZE; ++index) {
    const auto end = rest.find('\n');
    if (rest.substr(0, end) == name) return index;
    rest.remove_prefix(end + 1);
  }
  return -1;
}
