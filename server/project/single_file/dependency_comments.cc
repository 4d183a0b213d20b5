#include "server/project/single_file/dependency_comments.h"

#include <algorithm>

#include "common/strings.h"
#include "server/project/manifest/parse.h"
#include "server/project/text/decode.h"
#include "server/project/text/located.h"

namespace cabin {
namespace {

std::vector<Located<std::string>> Statements(const Path& file,
                                             std::string_view text) {
  constexpr std::string_view kMark = "cabin:";
  std::vector<Located<std::string>> statements;
  uint32_t line = 1;
  for (size_t at = 0, counted = 0; at < text.size();) {
    at = std::min(text.find_first_not_of(" \t\r\n", at), text.size());
    const std::string_view opener = text.substr(at, 2);
    if (opener != "//" && opener != "/*") break;
    const bool is_block = opener == "/*";
    const size_t start = at + opener.size();
    const size_t end = std::min(
        is_block ? text.find("*/", start) : text.find_first_of("\r\n", start),
        text.size());
    line += std::ranges::count(text.substr(counted, at - counted), '\n');
    counted = at;
    const std::string_view comment = Trim(text.substr(start, end - start));
    if (!is_block && comment.starts_with(kMark)) {
      statements.push_back({std::string(Trim(comment.substr(kMark.size()))),
                            {.file = file, .line = line}});
    }
    at = is_block ? end + 2 : end;
  }
  return statements;
}

// `table` is the body of [dependencies], and ends with `statement`.
absl::Status CheckLast(const std::string& table,
                       const Located<std::string>& statement) {
  if (statement.value.starts_with('[')) {
    return InvalidInput({.code = "cabin::single_file::error",
                         .message = "a `cabin:` comment must be a dependency",
                         .where = statement.where,
                         .help = "write `// cabin: NAME = \"REQUIREMENT\"`"});
  }
  const absl::StatusOr<Manifest> manifest = ParseManifest(
      statement.where.file,
      Cat("[package]\nname = '_'\nversion = '0.0.0'\n[dependencies]\n", table));
  if (manifest.ok()) return absl::OkStatus();
  Diagnostic error = DiagnosticOf(manifest.status());
  error.where = statement.where;
  error.excerpt.clear();
  return InvalidInput(error);
}

bool NamesDirectory(const TomlValue& item) {
  if (item.key != "git") return item.key == "path" || item.key == "port-path";
  return GitSource{.url = item.string}.IsLocal() &&
         !item.string.starts_with("file://");
}

// A valid dependency holds no other kinds of value than these.
std::string TomlText(const TomlValue& value) {
  if (value.kind == TomlValue::Kind::kBoolean) {
    return value.boolean ? "true" : "false";
  }
  if (value.kind == TomlValue::Kind::kString) return TomlString(value.string);
  std::vector<std::string> items;
  items.reserve(value.items.size());
  for (const TomlValue* item : value.ItemsInFileOrder()) {
    items.push_back(Cat(value.is_table() ? Cat(TomlKey(item->key), " = ") : "",
                        TomlText(*item)));
  }
  return value.is_table() ? Cat("{ ", Join(items, ", "), " }")
                          : Cat('[', Join(items, ", "), ']');
}

TomlValue Rebased(TomlValue entry, const Path& directory) {
  for (TomlValue& item : entry.items) {
    if (NamesDirectory(item)) item.string = directory / item.string;
  }
  return entry;
}

}  // namespace

absl::StatusOr<std::vector<CommentedDependency>> ReadDependencyComments(
    const Path& file, std::string_view bytes, const Path& directory) {
  CABIN_ASSIGN_OR_RETURN(const std::string_view text,
                         DecodeNarrowText(file, bytes));
  std::string table;
  for (const Located<std::string>& statement : Statements(file, text)) {
    Append(table, statement.value, '\n');
    CABIN_RETURN_IF_ERROR(CheckLast(table, statement));
  }
  CABIN_ASSIGN_OR_RETURN(const TomlValue document,
                         ParseToml(kManifestFormat, file, table));
  std::vector<CommentedDependency> dependencies;
  for (const TomlValue& entry : document.items) {
    const TomlValue* system = entry.Find("system");
    dependencies.push_back(
        {.name = entry.key,
         .value = TomlText(Rebased(entry, directory)),
         .is_package = system == nullptr || !system->boolean});
  }
  return dependencies;
}

}  // namespace cabin
