#include "server/build/inputs/depfile.h"

#include "common/strings.h"

namespace cabin {
namespace {

// Splits one logical line into names, undoing Make's escapes.
std::vector<std::string> SplitRule(std::string_view text) {
  std::vector<std::string> names(1);
  const auto end_name = [&] {
    if (!names.back().empty()) names.emplace_back();
  };
  for (size_t i = 0; i < text.size() && text[i] != '\n'; ++i) {
    if (text[i] == '\\') {
      const size_t after =
          std::min(text.find_first_not_of('\\', i), text.size());
      const size_t count = after - i;
      const char next = after < text.size() ? text[after] : '\0';
      i = after;
      if (next == ' ' || next == '\t') {
        names.back().append(count / 2, '\\');
        count % 2 == 1 ? names.back().push_back(next) : end_name();
      } else if (next == '#' || next == '\n') {
        names.back().append(count - 1, '\\');
        next == '#' ? names.back().push_back(next) : end_name();
      } else {
        names.back().append(count, '\\');
        --i;
      }
    } else if (text[i] == ' ') {
      end_name();
    } else {
      names.back() += text[i];
      if (text.substr(i, 2) == "$$") ++i;
    }
  }
  if (names.back().empty()) names.pop_back();
  return names;
}

// Reads some of the slashes in `name` as backslashes.
std::optional<File> FindWithBackslashes(View& view, File directory,
                                        std::string_view name) {
  for (size_t slash = name.find('/', 1);; slash = name.find('/', slash + 1)) {
    const std::string_view head = name.substr(0, slash);
    const size_t kept = head.starts_with('/') ? 1 : 0;
    File file = view.files().Find(
        directory,
        Cat(head.substr(0, kept), ReplaceAll(head.substr(kept), "/", "\\")));
    const FileKind kind = view.Kind(file);
    if (slash == kNone) {
      return kind == FileKind::kFile ? std::optional(file) : std::nullopt;
    }
    if (kind != FileKind::kDirectory) continue;
    if (auto found = FindWithBackslashes(view, file, name.substr(slash + 1))) {
      return found;
    }
  }
}

}  // namespace

std::optional<std::vector<std::string>> ParseCompilerDepfile(
    std::string_view text) {
  std::vector<std::string> names = SplitRule(text);
  const auto target = std::ranges::find_if(
      names, [](const std::string& name) { return name.ends_with(':'); });
  if (target == names.end()) return std::nullopt;
  names.erase(names.begin(), target + 1);
  return names;
}

std::vector<std::string> ParseLinkerDepfile(std::string_view text) {
  std::vector<std::string> names;
  const size_t rules = std::min(text.find("\n\n"), text.size());
  for (const std::string_view line : SplitWords(text.substr(rules), "\n")) {
    if (line.ends_with(':'))
      names.emplace_back(line.substr(0, line.size() - 1));
  }
  // Linkers do not notice when a full disk cuts this file short.
  if (!names.empty() &&
      !text.substr(0, rules).ends_with(Cat(' ', names.back())))
    names.clear();
  return names;
}

std::optional<File> FindListedFile(View& view, File directory,
                                   std::string_view name) {
  File file = view.files().Find(directory, name);
  if (view.Kind(file) == FileKind::kFile) return file;
  const std::string unescaped =
      ReplaceAll(Join(SplitRule(name), " "), "\\:", ":");
  file = view.files().Find(directory, unescaped);
  if (view.Kind(file) == FileKind::kFile) return file;
  return FindWithBackslashes(view, directory, name);
}

}  // namespace cabin
