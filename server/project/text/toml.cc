#include "server/project/text/toml.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "common/strings.h"

namespace cabin {

const TomlValue* TomlValue::Find(std::string_view name) const {
  if (!is_table()) return nullptr;
  const auto found = std::ranges::lower_bound(items, name, {}, &TomlValue::key);
  return found != items.end() && found->key == name ? &*found : nullptr;
}

std::vector<const TomlValue*> TomlValue::ItemsInFileOrder() const {
  std::vector<const TomlValue*> ordered;
  ordered.reserve(items.size());
  for (const TomlValue& item : items) ordered.push_back(&item);
  std::ranges::stable_sort(ordered, {}, &TomlValue::key_position);
  return ordered;
}

std::string TomlString(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (absl::ascii_iscntrl(c)) {
      quoted += absl::StrFormat("\\u%04X", c);
    } else {
      Append(quoted, c == '"' || c == '\\' ? "\\" : "", c);
    }
  }
  return quoted + '"';
}

std::string TomlKey(std::string_view name) {
  const bool bare = !name.empty() && std::ranges::all_of(name, [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '-';
  });
  return bare ? std::string(name) : TomlString(name);
}

}  // namespace cabin
