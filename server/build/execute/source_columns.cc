#include "server/build/execute/source_columns.h"

#include <algorithm>
#include <cctype>
#include <clocale>
#include <cwchar>
#include <vector>

#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

constexpr size_t kTabStop = 8;

struct Character {
  std::string_view bytes;
  size_t byte = 0;  // Where it starts, from 0.
  size_t cell = 0;

  bool is_blank() const { return bytes == " " || bytes == "\t"; }
  bool is_in_word() const {
    const auto first = static_cast<unsigned char>(bytes.front());
    return first >= 0x80 || first == '_' || std::isalnum(first) != 0;
  }
};

size_t CellsOf(std::string_view character) {
  if (character.size() == 1) return 1;
  static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(kUtf8);
  wchar_t wide = 0;
  std::mbstate_t state{};
  const size_t read =
      std::mbrtowc(&wide, character.data(), character.size(), &state);
  const int cells = read == character.size() ? wcwidth(wide) : 1;
  uselocale(before);
  return cells < 0 ? 1 : cells;
}

// Ends with a blank that stands for the end of the line.
std::vector<Character> CharactersOf(std::string_view line) {
  std::vector<Character> characters;
  size_t cell = 0;
  for (size_t byte = 0; byte < line.size();) {
    const std::string_view bytes = line.substr(
        byte, std::max<size_t>(1, Utf8CharacterLength(line.substr(byte))));
    characters.push_back({.bytes = bytes, .byte = byte, .cell = cell});
    byte += bytes.size();
    cell += bytes == "\t" ? kTabStop - cell % kTabStop : CellsOf(bytes);
  }
  characters.push_back({.bytes = " ", .byte = line.size(), .cell = cell});
  return characters;
}

// The index of the character that covers `offset`.
size_t IndexAt(const std::vector<Character>& characters, size_t offset,
               size_t Character::* unit) {
  return std::ranges::upper_bound(characters, offset, {}, unit) -
         characters.begin() - 1;
}

// For each character of `printed`, its index in `line`. Only blanks may differ,
// since each compiler expands tabs in a way of its own.
std::optional<std::vector<size_t>> Align(const std::vector<Character>& printed,
                                         const std::vector<Character>& line) {
  std::vector<size_t> indexes;
  indexes.reserve(printed.size());
  size_t next = 0;
  const auto skip_blanks = [&] {
    while (next + 1 < line.size() && line[next].is_blank()) ++next;
  };
  for (const Character& character : printed) {
    if (character.is_blank()) {
      indexes.push_back(next);
      continue;
    }
    skip_blanks();
    if (line[next].bytes != character.bytes) return std::nullopt;
    indexes.push_back(next++);
  }
  skip_blanks();
  if (next + 1 != line.size()) return std::nullopt;
  return indexes;
}

// The arguments are indexes. A lone caret on a word marks all of it.
MarkedColumns Marked(const std::vector<Character>& line, size_t first,
                     size_t caret, size_t last) {
  if (first == last) {
    while (line[last].is_in_word() && line[last + 1].is_in_word()) ++last;
  }
  return {
      .caret = static_cast<uint32_t>(caret + 1),
      .range = {.start = static_cast<uint32_t>(first + 1),
                .end = static_cast<uint32_t>(std::min(last + 2, line.size()))}};
}

}  // namespace

std::optional<MarkedColumns> ColumnsFromMarks(
    std::string_view line, std::string_view printed, std::string_view marks,
    std::optional<uint32_t> known_caret) {
  const size_t caret = marks.find('^');
  const std::vector<Character> real = CharactersOf(line);
  const std::vector<Character> shown = CharactersOf(printed);
  const std::optional<std::vector<size_t>> indexes = Align(shown, real);
  if (caret == kNone || !indexes) return std::nullopt;
  size_t caret_cell = caret;
  for (size_t at = 0; at < shown.size(); ++at) {
    if ((*indexes)[at] + 1 != known_caret) continue;
    caret_cell = shown[at].cell;
    if (!shown[at].is_blank() || real[(*indexes)[at]].is_blank()) break;
  }
  const auto index_of = [&](size_t mark) {
    const size_t cell = std::max(mark + caret_cell, caret) - caret;
    return (*indexes)[IndexAt(shown, cell, &Character::cell)];
  };
  const size_t blank_before = marks.rfind(' ', caret);
  const size_t end = std::min(marks.find(' ', caret), marks.size());
  return Marked(real, index_of(blank_before == kNone ? 0 : blank_before + 1),
                index_of(caret), index_of(end - 1));
}

MarkedColumns ColumnsFromNumber(std::string_view line, uint32_t column,
                                ColumnUnit unit) {
  const std::vector<Character> real = CharactersOf(line);
  const size_t index =
      IndexAt(real, column - 1,
              unit == ColumnUnit::kBytes ? &Character::byte : &Character::cell);
  return Marked(real, index, index, index);
}

}  // namespace cabin
