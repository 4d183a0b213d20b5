#include "common/escape_sequences.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "common/diagnostic_text.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kControlSequence = "\033[";
constexpr std::string_view kSystemCommand = "\033]";
constexpr std::string_view kTerminator = "\033\\";
constexpr std::string_view kReset = "\033[0m";

// Not backgrounds, reversal or concealment, which could hide or mimic text.
bool StylesLetters(int code) {
  return code <= 4 || (code >= 22 && code <= 24) ||
         (code >= 30 && code <= 39) || (code >= 90 && code <= 97);
}

bool IsLetterStyle(std::string_view sequence) {
  constexpr int kColorFollows = 38;
  if (!sequence.starts_with(kControlSequence) || !sequence.ends_with('m')) {
    return false;
  }
  sequence.remove_prefix(kControlSequence.size());
  sequence.remove_suffix(1);
  const std::vector<std::string_view> codes = Split(sequence, ';');
  for (size_t at = 0; at < codes.size(); ++at) {
    const std::optional<int> code =
        codes[at].empty() ? 0 : ParseInteger<int>(codes[at]);
    if (!code || !StylesLetters(*code)) return false;
    if (*code != kColorFollows) continue;
    // "5;INDEX" or "2;RED;GREEN;BLUE".
    if (++at == codes.size() || (codes[at] != "5" && codes[at] != "2")) {
      return false;
    }
    at += codes[at] == "5" ? 1 : 3;
  }
  return true;
}

}  // namespace

size_t EscapeSequenceLength(std::string_view text) {
  if (text.starts_with(kControlSequence)) {
    const size_t last =
        text.find_first_not_of("0123456789;", kControlSequence.size());
    if (last != kNone && text[last] >= '@' && text[last] <= '~') {
      return last + 1;
    }
  } else if (text.starts_with(kSystemCommand)) {
    const size_t end = text.find_first_of("\a\n\033", kSystemCommand.size());
    if (end == kNone) return 0;
    if (text[end] == '\a') return end + 1;
    if (text.substr(end).starts_with(kTerminator)) {
      return end + kTerminator.size();
    }
  }
  return 0;
}

std::string WithoutEscapes(std::string_view text) {
  std::string plain;
  for (size_t escape = text.find('\033'); escape != kNone;
       escape = text.find('\033')) {
    plain += text.substr(0, escape);
    text.remove_prefix(escape);
    text.remove_prefix(std::max<size_t>(EscapeSequenceLength(text), 1));
  }
  return plain += text;
}

std::string PrintableInColor(std::string_view text) {
  std::string printable;
  bool is_styled = false;
  while (!text.empty()) {
    size_t length = EscapeSequenceLength(text);
    if (length == 0) {
      length = std::min(text.find('\033', 1), text.size());
      printable += Printable(ReplaceAll(text.substr(0, length), "\r\n", "\n"));
    } else if (const std::string_view sequence = text.substr(0, length);
               IsLetterStyle(sequence)) {
      printable += sequence;
      is_styled = sequence != kReset && sequence != "\033[m";
    }
    text.remove_prefix(length);
  }
  if (is_styled) printable += kReset;
  return printable;
}

}  // namespace cabin
