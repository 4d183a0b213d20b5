#include "common/shell_words.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

// By table, because the exports of a large build pass megabytes through this.
bool IsPlain(std::string_view word) {
  static constexpr auto kPlain = [] {
    std::array<bool, 256> plain{};
    for (const unsigned char c :
         std::string_view("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                          "0123456789_-./+,:@%")) {
      plain[c] = true;
    }
    return plain;
  }();
  return !word.empty() &&
         std::ranges::all_of(word, [](unsigned char c) { return kPlain[c]; });
}

}  // namespace

std::optional<std::vector<std::string>> SplitShellWords(std::string_view text) {
  std::vector<std::string> words;
  bool in_word = false;
  const auto word = [&]() -> std::string& {
    if (!in_word) words.emplace_back();
    in_word = true;
    return words.back();
  };
  char quote = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (quote != 0 && c == quote) {
      quote = 0;
    } else if (c == '\\' && quote != '\'') {
      if (++i == text.size()) return std::nullopt;
      if (text[i] == '\n') continue;
      if (quote != 0 && !Contains("$`\"\\", text.substr(i, 1))) word() += c;
      word() += text[i];
    } else if (quote == 0 && (c == '\'' || c == '"')) {
      quote = c;
      word();
    } else if (quote == 0 && absl::ascii_isspace(c)) {
      in_word = false;
    } else {
      word() += c;
    }
  }
  if (quote != 0) return std::nullopt;
  return words;
}

std::string ShellQuote(std::string_view word) {
  if (IsPlain(word)) return std::string(word);
  return Cat('\'', ReplaceAll(word, "'", R"('\'')"), '\'');
}

std::string ShellJoin(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    if (IsPlain(word)) {
      line += word;
    } else {
      line += ShellQuote(word);
    }
  }
  return line;
}

}  // namespace cabin
