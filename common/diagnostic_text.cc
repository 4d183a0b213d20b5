#include "common/diagnostic_text.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

constexpr std::string_view kRed = "1;31";
constexpr std::string_view kYellow = "1;33";
constexpr std::string_view kBlue = "1;34";
constexpr std::string_view kCyan = "1;36";

std::string Heading(const Diagnostic& diagnostic, Coloring coloring) {
  const std::string message = Printable(diagnostic.message);
  const std::string code =
      diagnostic.code.empty() ? "" : Cat('[', diagnostic.code, ']');
  const std::string tail = Cat(": ", message, code.empty() ? "" : " ", code);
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
  while (!text.empty()) {
    const std::string_view character =
        text.substr(0, std::max<size_t>(Utf8CharacterLength(text), 1));
    text.remove_prefix(character.size());
    const auto last = static_cast<unsigned char>(character.back());
    const bool is_control =
        (character.size() == 1 || character.starts_with('\xC2')) &&
        ((last < 0x20 && last != '\n' && last != '\t') ||
         (last >= 0x7F && last < 0xA0));
    Append(printable, is_control ? absl::StrFormat("\\x%02x", last)
                                 : std::string(character));
  }
  return printable;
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
