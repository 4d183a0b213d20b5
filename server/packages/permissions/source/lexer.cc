#include "server/packages/permissions/source/lexer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

using enum Token::Kind;

constexpr int kEnd = -1;
constexpr size_t kLongestRawDelimiter = 16;
// Names are copied for each use, so hostile text must not make them huge.
constexpr size_t kLongestWord = 128;

bool IsLineBreak(int c) { return c == '\n' || c == '\r'; }
bool IsDigit(int c) { return c >= '0' && c <= '9'; }
bool IsWordCharacter(int c) {
  return c >= 0x80 || c == '_' || c == '$' ||
         (c != kEnd && absl::ascii_isalnum(c));
}

// The length of the backslash and line break that `text` starts with, or 0.
size_t SpliceLength(std::string_view text) {
  if (!text.starts_with('\\')) return 0;
  const size_t end = text.find_first_not_of(" \t", 1);
  if (end == std::string_view::npos || !IsLineBreak(text[end])) return 0;
  return end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
}

class Lexer {
 public:
  explicit Lexer(std::string_view bytes) : bytes_(bytes) {
    if (bytes.starts_with("\xEF\xBB\xBF")) at_ = 3;
  }

  LexedSource Run() && {
    for (int c = Peek(); c != kEnd; c = Peek()) {
      const size_t start = at_++;
      if (IsLineBreak(c)) {
        starts_line_ = follows_space_ = true;
        tokens_ = &result_.code;
      } else if (c <= ' ' || (c == '/' && SkipComment())) {
        follows_space_ = true;
      } else if (std::exchange(starts_line_, false) &&
                 (c == '#' || (c == '%' && Take(':')))) {
        result_.directives.push_back({.position = result_.code.size()});
        tokens_ = &result_.directives.back().tokens;
      } else {
        ReadToken(c, start);
      }
    }
    return std::move(result_);
  }

 private:
  // The next character once lines are spliced.
  int Peek() {
    while (at_ < bytes_.size()) {
      const size_t splice =
          bytes_[at_] == '\\' ? SpliceLength(bytes_.substr(at_)) : 0;
      if (splice == 0) return static_cast<unsigned char>(bytes_[at_]);
      at_ += splice;
      last_splice_ = at_;
    }
    return kEnd;
  }

  bool Take(char wanted) {
    if (Peek() != wanted) return false;
    ++at_;
    return true;
  }

  // After a slash.
  bool SkipComment() {
    if (Take('/')) {
      while (Peek() != kEnd && !IsLineBreak(Peek())) ++at_;
      return true;
    }
    if (!Take('*')) return false;
    do {
      at_ = std::min(bytes_.find('*', at_), bytes_.size());
    } while (Take('*') && !Take('/'));
    return true;
  }

  void ReadToken(int first, size_t start) {
    if (IsDigit(first)) {
      while (IsWordCharacter(Peek()) || Peek() == '.' || IsDigitSeparator()) {
        ++at_;
      }
      Add(kConstant, start, at_);
    } else if (IsWordCharacter(first)) {
      ReadWord(start);
    } else if (first == '"' || first == '\'') {
      ReadQuoted(static_cast<char>(first));
    } else if (first == '<' && AwaitsHeaderName()) {
      ReadQuoted('>');
    } else {
      if (first == '-') Take('>');
      if (first == ':' || first == '#' || first == '=' || first == '&') {
        Take(static_cast<char>(first));
      }
      Add(kPunctuator, start, at_);
    }
  }

  bool IsDigitSeparator() {
    return Peek() == '\'' && at_ + 1 < bytes_.size() &&
           absl::ascii_isalnum(bytes_[at_ + 1]);
  }

  bool AwaitsHeaderName() const {
    return tokens_ != &result_.code && tokens_->size() == 1 &&
           tokens_->front().IsAnyOf({"include", "include_next", "import"});
  }

  void ReadWord(size_t start) {
    while (IsWordCharacter(Peek())) ++at_;
    Add(kWord, start, at_);
    tokens_->back().text = tokens_->back().text.substr(0, kLongestWord);
    if (Peek() == '"' && raw_strings_close_ &&
        tokens_->back().IsAnyOf({"R", "LR", "uR", "UR", "u8R"})) {
      ReadRawString();
    }
  }

  // Takes the place of its prefix. Lines are not spliced in it.
  void ReadRawString() {
    const std::string_view head =
        bytes_.substr(at_ + 1, kLongestRawDelimiter + 1);
    const size_t length = head.find_first_of("()\\ \t\r\n");
    if (length == std::string_view::npos || head[length] != '(') return;
    const std::string closer = Cat(')', head.substr(0, length), '"');
    const size_t start = at_ + length + 2;
    const size_t end = bytes_.find(closer, start);
    // In C this is an ordinary string, and so need not be closed that way.
    if (end == std::string_view::npos) {
      raw_strings_close_ = false;
      return;
    }
    tokens_->back().kind = kString;
    tokens_->back().text = bytes_.substr(start, end - start);
    at_ = end + closer.size();
  }

  // One that is not closed, such as an apostrophe in prose, ends with its line.
  void ReadQuoted(char closer) {
    const size_t start = at_;
    for (int c = Peek(); c != closer && c != kEnd && !IsLineBreak(c);
         c = Peek()) {
      ++at_;
      if (c == '\\' && Peek() != kEnd && !IsLineBreak(Peek())) ++at_;
    }
    Add(closer == '\'' ? kConstant : kString, start, at_);
    if (closer == '\'') tokens_->back().text = {};
    Take(closer);
  }

  void Add(Token::Kind kind, size_t start, size_t end) {
    for (; counted_ < start; ++counted_) line_ += bytes_[counted_] == '\n';
    std::string_view text = bytes_.substr(start, end - start);
    if (last_splice_ > start) text = Spliced(text);
    const bool follows_directive =
        !result_.directives.empty() && tokens_ == &result_.code &&
        result_.directives.back().position == result_.code.size();
    tokens_->push_back({.text = text,
                        .line = line_,
                        .kind = kind,
                        .follows_space = std::exchange(follows_space_, false),
                        .follows_directive = follows_directive});
  }

  std::string_view Spliced(std::string_view text) {
    std::string& joined = result_.spliced.emplace_back();
    while (!text.empty()) {
      const size_t splice = SpliceLength(text);
      if (splice == 0) joined += text.front();
      text.remove_prefix(std::max<size_t>(splice, 1));
    }
    return joined;
  }

  std::string_view bytes_;
  size_t at_ = 0;
  size_t last_splice_ = 0;  // Where it ended.
  size_t counted_ = 0;      // How far `line_` has got.
  uint32_t line_ = 1;
  bool starts_line_ = true;
  bool follows_space_ = false;
  // Spares hostile text a search to its end for each opening.
  bool raw_strings_close_ = true;
  LexedSource result_;
  std::vector<Token>* tokens_ = &result_.code;
};

}  // namespace

bool Token::IsAnyOf(std::initializer_list<std::string_view> spellings) const {
  return kind != kString &&
         std::ranges::find(spellings, text) != spellings.end();
}

LexedSource Lex(std::string_view bytes) { return Lexer(bytes).Run(); }

}  // namespace cabin
