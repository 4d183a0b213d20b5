// Splits C or C++ text into tokens without preprocessing it. Any bytes will do.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace cabin {

struct Token {
  enum class Kind : uint8_t {
    kWord,        // An identifier or a keyword.
    kString,      // Or a header's name. The text is what is between the marks.
    kConstant,    // A number or a character.
    kPunctuator,  // One character, or one of `::`, `->`, `##`, `==` and `&&`.
  };

  std::string_view text;
  uint32_t line = 0;  // From 1.
  Kind kind = Kind::kPunctuator;
  bool follows_space = false;
  bool follows_directive = false;

  bool is_word() const { return kind == Kind::kWord; }
  // Never true of a string.
  bool Is(std::string_view spelling) const {
    return kind != Kind::kString && text == spelling;
  }
  bool IsAnyOf(std::initializer_list<std::string_view> spellings) const;
};

struct Directive {
  size_t position = 0;        // How many tokens of code come before it.
  std::vector<Token> tokens;  // Those after the `#`.
};

// Points into the bytes that it was made from.
struct LexedSource {
  std::vector<Token> code;  // Of every `#if` branch.
  std::vector<Directive> directives;
  std::deque<std::string> spliced;  // The tokens that span lines.
};

LexedSource Lex(std::string_view bytes);

}  // namespace cabin
