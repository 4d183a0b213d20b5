#include "common/diagnostic_text.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/str_format.h"
#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

constexpr std::string_view kRed = "1;31";
constexpr std::string_view kYellow = "1;33";
constexpr std::string_view kBlue = "1;34";
constexpr std::string_view kCyan = "1;36";

bool IsPlain(char c) {
  return (c >= ' ' && c <= '~') || c == '\n' || c == '\t';
}

// Of a character of several bytes.
uint32_t CodePoint(std::string_view character) {
  uint32_t code =
      static_cast<unsigned char>(character[0]) & (0x7FU >> character.size());
  for (const unsigned char next : character.substr(1)) {
    code = code << 6 | (next & 0x3FU);
  }
  return code;
}

// Line separators, and the marks that reverse the order of what follows.
bool RearrangesText(uint32_t code) {
  return (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

// `character` is not plain, and may be a stray byte. What JSON may hold
// unescaped gets JSON's escape, so that a printable document has the same
// value.
std::string Visible(std::string_view character) {
  const auto first = static_cast<unsigned char>(character[0]);
  const bool is_byte = character.size() == 1;
  const uint32_t code = is_byte ? first : CodePoint(character);
  if (code >= 0xA0 && !RearrangesText(code)) return std::string(character);
  return is_byte && code != 0x7F ? absl::StrFormat("\\x%02x", code)
                                 : absl::StrFormat("\\u%04x", code);
}

std::string Heading(const Diagnostic& diagnostic, Coloring coloring) {
  const std::string message = Printable(diagnostic.message);
  const std::string code =
      diagnostic.code.empty() ? "" : Cat('[', Printable(diagnostic.code), ']');
  // Further lines quote a tool, and may be commands to paste.
  std::string tail = Cat(": ", message);
  if (!code.empty())
    tail.insert(std::min(tail.find('\n'), tail.size()), Cat(' ', code));
  switch (diagnostic.severity) {
    case Severity::kError:
      return Cat(Styled(Cat("error", code), kRed, coloring), ": ", message);
    case Severity::kWarning:
      return Cat("cabin: ", Styled("warning", kYellow, coloring), tail);
    case Severity::kNote:
      return Cat("cabin: ", Styled("note", kCyan, coloring), tail);
    case Severity::kDetail:
      break;
  }
  return Cat("cabin: ", message);
}

std::string Excerpt(const Diagnostic& diagnostic, Coloring coloring) {
  const std::string number = Cat(diagnostic.where.line);
  std::string text = Cat(Styled(Cat("  ", number, " |"), kBlue, coloring), ' ',
                         Printable(diagnostic.excerpt), '\n');
  if (diagnostic.where.column == 0) return text;
  std::string indent;
  for (std::string_view rest = diagnostic.excerpt;
       !rest.empty() && indent.size() + 1 < diagnostic.where.column;
       rest.remove_prefix(std::max<size_t>(Utf8CharacterLength(rest), 1))) {
    indent += rest[0] == '\t' ? '\t' : ' ';
  }
  return Cat(
      text,
      Styled(Cat("  ", std::string(number.size(), ' '), " |"), kBlue, coloring),
      ' ', indent, Styled("^", kRed, coloring), '\n');
}

}  // namespace

std::string Styled(std::string_view text, std::string_view style,
                   Coloring coloring) {
  if (coloring == Coloring::kPlain) return std::string(text);
  return Cat("\033[", style, 'm', text, "\033[0m");
}

std::string Printable(std::string_view text) {
  std::string printable;
  printable.reserve(text.size());
  while (true) {
    const size_t plain = std::ranges::find_if_not(text, IsPlain) - text.begin();
    printable += text.substr(0, plain);
    text.remove_prefix(plain);
    if (text.empty()) return printable;
    const size_t length = std::max<size_t>(Utf8CharacterLength(text), 1);
    printable += Visible(text.substr(0, length));
    text.remove_prefix(length);
  }
}

std::string RenderDiagnostic(const Diagnostic& diagnostic, Coloring coloring) {
  std::string text = Cat(Heading(diagnostic, coloring), '\n');
  if (const Location& where = diagnostic.where; !where.file.empty()) {
    Append(text, "  at ", Printable(where.file));
    if (where.line > 0) Append(text, ':', where.line);
    if (where.column > 0) Append(text, ':', where.column);
    text += '\n';
    if (!diagnostic.excerpt.empty()) text += Excerpt(diagnostic, coloring);
  }
  if (!diagnostic.help.empty()) {
    Append(text, "  ", Styled("help", kCyan, coloring), ": ",
           Printable(diagnostic.help), '\n');
  }
  return text;
}

}  // namespace cabin
