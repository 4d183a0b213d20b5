#include "server/build/lint/ignore_rules.h"

#include <fnmatch.h>

#include "common/path.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kAnyDepth = "**";

bool Consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// Wildcard matching with components for characters: after a mismatch, only the
// latest `**` needs to take one more.
bool Matches(const std::vector<std::string>& pattern,
             const std::vector<std::string>& names) {
  size_t part = 0;
  size_t name = 0;
  std::optional<size_t> retry_part;
  size_t retry_name = 0;
  while (name < names.size()) {
    if (part < pattern.size() && pattern[part] == kAnyDepth) {
      retry_part = ++part;
      retry_name = name;
    } else if (part < pattern.size() &&
               fnmatch(pattern[part].c_str(), names[name].c_str(), 0) == 0) {
      ++part;
      ++name;
    } else if (retry_part) {
      part = *retry_part;
      name = ++retry_name;
    } else {
      return false;
    }
  }
  // A final `**` means what is inside a directory, so it may not be left over.
  return part == pattern.size();
}

}  // namespace

IgnoreRules::IgnoreRules(std::string directory, std::string_view text)
    : directory_(std::move(directory)) {
  for (std::string_view line : SplitWords(text, "\r\n")) {
    while (line.ends_with(' ') && !line.ends_with("\\ ")) line.remove_suffix(1);
    if (line.starts_with('#')) continue;

    Pattern pattern = {.negated = Consume(line, "!"),
                       .directories_only = line.ends_with('/')};
    if (pattern.directories_only) line.remove_suffix(1);
    if (line.empty()) continue;
    if (!Contains(line, "/")) pattern.components.emplace_back(kAnyDepth);
    for (const std::string_view component : SplitWords(line, "/")) {
      pattern.components.emplace_back(component);
    }
    patterns_.push_back(std::move(pattern));
  }
}

std::optional<bool> IgnoreRules::Ignores(std::string_view path,
                                         FileKind kind) const {
  const std::optional<std::string_view> below = PathBelow(path, directory_);
  if (!below) return std::nullopt;
  const std::vector<std::string_view> parts = SplitWords(*below, "/");
  const std::vector<std::string> names(parts.begin(), parts.end());

  std::optional<bool> ignored;
  for (const Pattern& pattern : patterns_) {
    if (pattern.directories_only && kind != FileKind::kDirectory) continue;
    if (Matches(pattern.components, names)) ignored = !pattern.negated;
  }
  return ignored;
}

}  // namespace cabin
