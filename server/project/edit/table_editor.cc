#include "server/project/edit/table_editor.h"

#include <algorithm>
#include <vector>

#include "common/strings.h"
#include "common/wire_text.h"
#include "server/project/manifest/parse.h"
#include "server/project/text/decode.h"
#include "server/project/text/toml.h"

namespace cabin {
namespace {

constexpr std::string_view kBlanks = " \t";

// Whether the value is written in one piece, after a `=`.
bool IsContiguous(const TomlValue& value) {
  return !value.is_table() || value.is_inline_table;
}

// Where the last of the `key = value` statements that make up `value` ends.
TextPosition LastEnd(const TomlValue& value) {
  if (IsContiguous(value)) return value.end;
  TextPosition last = value.begin;
  for (const TomlValue& item : value.items) {
    last = std::max(last, LastEnd(item));
  }
  return last;
}

// The item of `table`, or of a table within it, whose key is written there.
const TomlValue* FindAt(const TomlValue& table, const AllowChange& change) {
  for (const TomlValue& item : table.items) {
    if (item.key == change.name &&
        item.key_position ==
            TextPosition{change.where.line, change.where.column}) {
      return &item;
    }
    if (const TomlValue* inner = FindAt(item, change)) return inner;
  }
  return nullptr;
}

// A parsed document, and changes to its bytes that are made all at once.
class Editor {
 public:
  static absl::StatusOr<Editor> Open(const Path& file, std::string_view bytes) {
    CABIN_ASSIGN_OR_RETURN(const std::string_view text,
                           DecodeText(file, bytes));
    CABIN_ASSIGN_OR_RETURN(TomlValue document,
                           ParseToml(kManifestFormat, file, bytes));
    return Editor(bytes, bytes.size() - text.size(), std::move(document));
  }

  const TomlValue* Find(const EntryName& name) const {
    const TomlValue* table = document_.Find(name.table);
    return table == nullptr ? nullptr : table->Find(name.key);
  }

  void ReplaceValue(const TomlValue& entry, std::string_view value) {
    Splice(Offset(entry.begin), Offset(entry.end), std::string(value));
  }

  void ReplaceStatement(const TomlValue& entry, std::string statement) {
    Splice(Offset(entry.key_position), Offset(entry.end), std::move(statement));
  }

  void Insert(const EntryName& name, std::string_view value) {
    const std::string statement = Cat(TomlKey(name.key), " = ", value);
    const TomlValue* table = document_.Find(name.table);
    if (table != nullptr && table->is_inline_table) {
      InsertInline(*table, statement);
    } else if (table != nullptr && HasOwnHeader(*table)) {
      InsertAmong(*table, name.key, statement);
    } else if (table != nullptr && !BeginsAtHeader(*table)) {
      InsertAmong(*table, name.key, Cat(name.table, '.', statement));
    } else {
      const bool ends_blank = bytes_.ends_with(Cat('\n', newline_));
      InsertLine(bytes_.size(), Cat(ends_blank ? "" : newline_, '[', name.table,
                                    ']', newline_, statement));
    }
  }

  // False if the entry is not there.
  bool SetAllow(const AllowChange& change) {
    const TomlValue* entry = FindAt(document_, change);
    if (entry == nullptr) return false;
    const std::string statement = Cat("allow = ", change.value);
    if (const TomlValue* old = entry->Find("allow")) {
      ReplaceValue(*old, change.value);
    } else if (!entry->is_table()) {
      ReplaceValue(
          *entry,
          Cat("{ version = ", Between(Offset(entry->begin), Offset(entry->end)),
              ", ", statement, " }"));
    } else if (entry->is_inline_table) {
      InsertInline(*entry, statement);
    } else {
      // After its last plain statement, with that indent and dotted prefix.
      std::vector<const TomlValue*> items = entry->ItemsInFileOrder();
      std::erase_if(items,
                    [](const auto* item) { return !IsContiguous(*item); });
      if (items.empty()) return false;
      const TomlValue& last = *items.back();
      InsertLine(LineStart(last.end.line + 1),
                 Cat(Between(LineStart(last.key_position.line),
                             Offset(last.key_position)),
                     statement));
    }
    return true;
  }

  void Erase(const EntryName& name) {
    const TomlValue& table = *document_.Find(name.table);
    if (table.items.size() == 1) {
      EraseLines(table);
    } else if (table.is_inline_table) {
      EraseInline(*Find(name));
    } else {
      EraseLines(*Find(name));
    }
  }

  std::string Result() {
    std::ranges::sort(changes_, {}, &Change::begin);
    std::string result;
    size_t copied = 0;
    for (const Change& change : changes_) {
      if (change.begin > copied) result += Between(copied, change.begin);
      result += change.text;
      copied = std::max(copied, change.end);
    }
    return Cat(result, bytes_.substr(copied));
  }

 private:
  struct Change {
    size_t begin;
    size_t end;
    std::string text;
  };

  Editor(std::string_view bytes, size_t text_start, TomlValue document)
      : bytes_(bytes),
        newline_(Contains(bytes, "\r\n") ? "\r\n" : "\n"),
        document_(std::move(document)),
        line_starts_{text_start} {
    for (size_t at = 0; at < bytes.size(); ++at) {
      if (bytes[at] == '\n') line_starts_.push_back(at + 1);
    }
  }

  // The end of the text, for a line after the last.
  size_t LineStart(size_t line) const {
    return line <= line_starts_.size() ? line_starts_[line - 1] : bytes_.size();
  }

  size_t Offset(TextPosition position) const {
    size_t at = LineStart(position.line);
    for (uint32_t column = 1; column < position.column && at < bytes_.size();
         ++column) {
      at += Utf8CharacterLength(bytes_.substr(at));
    }
    return at;
  }

  std::string_view Between(size_t begin, size_t end) const {
    return bytes_.substr(begin, end - begin);
  }

  bool IsBlankLine(size_t line) const {
    return Trim(Between(LineStart(line), LineStart(line + 1))).empty();
  }

  bool BeginsAtHeader(const TomlValue& value) const {
    return !IsContiguous(value) && bytes_[Offset(value.begin)] == '[';
  }

  // False of `a` when only [a.b] is written.
  bool HasOwnHeader(const TomlValue& table) const {
    return BeginsAtHeader(table) &&
           std::ranges::none_of(table.items, [&](const TomlValue& item) {
             return item.key_position.line == table.begin.line;
           });
  }

  void Splice(size_t begin, size_t end, std::string text = "") {
    changes_.push_back({begin, end, std::move(text)});
  }

  void InsertLine(size_t at, std::string_view line) {
    const bool mid_line = at > LineStart(1) && bytes_[at - 1] != '\n';
    Splice(at, at, Cat(mid_line ? newline_ : "", line, newline_));
  }

  // Goes right after the statement before it, so that a comment above the next
  // one stays with that.
  void InsertAmong(const TomlValue& table, std::string_view key,
                   std::string_view statement) {
    std::vector<const TomlValue*> entries = table.ItemsInFileOrder();
    std::erase_if(entries, [&](const TomlValue* entry) {
      return BeginsAtHeader(*entry);
    });
    const auto next =
        std::ranges::is_sorted(entries, {}, &TomlValue::key)
            ? std::ranges::upper_bound(entries, key, {}, &TomlValue::key)
            : entries.end();
    size_t line = table.begin.line + (BeginsAtHeader(table) ? 1 : 0);
    if (next != entries.begin()) line = LastEnd(**std::prev(next)).line + 1;

    std::string_view indent;
    if (!entries.empty()) {
      const size_t start = LineStart(entries.front()->key_position.line);
      indent = Between(start, bytes_.find_first_not_of(kBlanks, start));
    }
    InsertLine(LineStart(line), Cat(indent, statement));
  }

  void InsertInline(const TomlValue& table, std::string_view statement) {
    if (table.items.empty()) {
      ReplaceValue(table, Cat("{ ", statement, " }"));
      return;
    }
    const size_t at = Offset(LastEnd(*table.ItemsInFileOrder().back()));
    Splice(at, at, Cat(", ", statement));
  }

  // Takes the comma after the entry, or else the one before it.
  void EraseInline(const TomlValue& entry) {
    const size_t begin = Offset(entry.key_position);
    const size_t end = Offset(LastEnd(entry));
    const size_t after = bytes_.find_first_not_of(kBlanks, end);
    const size_t before = bytes_.find_last_not_of(kBlanks, begin - 1);
    if (bytes_[after] == ',') {
      Splice(begin, bytes_.find_first_not_of(kBlanks, after + 1));
    } else {
      Splice(bytes_[before] == ',' ? before : begin, end);
    }
  }

  void EraseLines(const TomlValue& value) {
    if (IsContiguous(value)) {
      Splice(LineStart(value.key_position.line), LineStart(value.end.line + 1));
      return;
    }
    if (HasOwnHeader(value)) EraseHeader(value);
    for (const TomlValue& item : value.items) EraseLines(item);
  }

  // Keeps a comment beside the header, and leaves one blank line, not two.
  void EraseHeader(const TomlValue& table) {
    const size_t line = table.begin.line;
    const std::string_view text = Between(LineStart(line), LineStart(line + 1));
    if (const size_t comment = text.find('#'); comment != std::string::npos) {
      Splice(LineStart(line), LineStart(line) + comment);
      return;
    }
    const bool between_blanks = line > 1 && IsBlankLine(line - 1) &&
                                IsBlankLine(LastEnd(table).line + 1);
    Splice(LineStart(between_blanks ? line - 1 : line), LineStart(line + 1));
  }

  std::string_view bytes_;
  std::string_view newline_;
  TomlValue document_;
  std::vector<size_t> line_starts_;
  std::vector<Change> changes_;
};

}  // namespace

absl::StatusOr<std::string> WithEntry(const Path& file, std::string_view bytes,
                                      const EntryName& name,
                                      std::string_view value) {
  CABIN_ASSIGN_OR_RETURN(Editor editor, Editor::Open(file, bytes));
  const TomlValue* old = editor.Find(name);
  if (old != nullptr && IsContiguous(*old)) {
    editor.ReplaceValue(*old, value);
    return editor.Result();
  }
  // An entry that is spread over several statements has to go first.
  CABIN_ASSIGN_OR_RETURN(const std::string rest,
                         WithoutEntry(file, bytes, name));
  CABIN_ASSIGN_OR_RETURN(editor, Editor::Open(file, rest));
  editor.Insert(name, value);
  return editor.Result();
}

absl::StatusOr<std::string> WithInheritedValue(const Path& file,
                                               std::string_view bytes,
                                               const EntryName& name,
                                               std::string_view value) {
  CABIN_ASSIGN_OR_RETURN(Editor editor, Editor::Open(file, bytes));
  const TomlValue* entry = editor.Find(name);
  const TomlValue* marker = entry ? entry->Find("workspace") : nullptr;
  if (marker == nullptr || entry->items.size() == 1) {
    return WithEntry(file, bytes, name, value);
  }
  editor.ReplaceStatement(*marker, Cat("version = ", value));
  return editor.Result();
}

absl::StatusOr<std::string> WithAllow(const Path& file, std::string_view bytes,
                                      std::span<const AllowChange> changes) {
  CABIN_ASSIGN_OR_RETURN(Editor editor, Editor::Open(file, bytes));
  for (const AllowChange& change : changes) {
    if (editor.SetAllow(change)) continue;
    return FailedPrecondition(
        {.code = "cabin::edit::dependency_not_found",
         .message = Cat("the entry of `", change.name, "` has just moved"),
         .where = {.file = file},
         .help = "nothing was written to this file; run the command again"});
  }
  return editor.Result();
}

absl::StatusOr<std::string> WithoutEntry(const Path& file,
                                         std::string_view bytes,
                                         const EntryName& name) {
  CABIN_ASSIGN_OR_RETURN(Editor editor, Editor::Open(file, bytes));
  if (editor.Find(name) != nullptr) editor.Erase(name);
  return editor.Result();
}

}  // namespace cabin
