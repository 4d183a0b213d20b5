#include "server/build/inputs/source_scan.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

using enum SourceFact::Kind;

bool IsWordCharacter(char c) {
  return absl::ascii_isalnum(c) || c == '_' || c == '$';
}

// Joins lines that end in a backslash, and ends every line with a line feed.
std::string LogicalLines(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const size_t end = static_cast<size_t>(
        std::ranges::find_if(bytes,
                             [](char c) { return c == '\n' || c == '\r'; }) -
        bytes.begin());
    const std::string_view line = bytes.substr(0, end);
    bytes.remove_prefix(end);
    if (!bytes.empty()) bytes.remove_prefix(bytes.starts_with("\r\n") ? 2 : 1);
    const size_t last = line.find_last_not_of(" \t");
    if (last != kNone && line[last] == '\\') {
      text += line.substr(0, last);
    } else {
      Append(text, line, '\n');
    }
  }
  return text;
}

class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text), rest_(text) {}

  std::string Run() && {
    while (!rest_.empty()) {
      SkipBlanks();
      directive_ = parameters_ = {};
      if (Take("#") || Take("%:") || Take("?\?=")) StartDirective();
      while (!rest_.empty() && !Take("\n")) ScanToken();
    }
    return std::move(encoded_);
  }

 private:
  void Add(SourceFact::Kind kind, std::string_view name = {}) {
    std::string record = Cat(static_cast<char>(kind), name, '\n');
    if (seen_.insert(record).second) encoded_ += record;
  }

  bool Take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  std::string_view TakeFirst(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  // Skips spaces and comments, but not the end of the line.
  void SkipBlanks() {
    while (!rest_.empty()) {
      if (rest_[0] != '\n' && absl::ascii_isspace(rest_[0])) {
        rest_.remove_prefix(1);
      } else if (Take("/*")) {
        TakeFirst(rest_.find("*/"));
        Take("*/");
      } else if (Take("//")) {
        TakeFirst(rest_.find('\n'));
      } else {
        return;
      }
    }
  }

  // An identifier or a number, which may hold digit separators.
  std::string_view TakeWord() {
    const bool number = !rest_.empty() && absl::ascii_isdigit(rest_[0]);
    size_t end = 0;
    while (end < rest_.size() &&
           (IsWordCharacter(rest_[end]) || (number && rest_[end] == '\''))) {
      ++end;
    }
    return TakeFirst(end);
  }

  // <name> or "name", with its delimiters; empty if neither comes next.
  std::string_view PeekHeaderName() {
    SkipBlanks();
    if (!rest_.starts_with('<') && !rest_.starts_with('"')) return {};
    const size_t end = rest_.find_first_of(rest_[0] == '<' ? ">\n" : "\"\n", 1);
    if (end == kNone || rest_[end] == '\n') return {};
    return rest_.substr(0, end + 1);
  }

  bool TakeHeaderName() {
    const std::string_view name = TakeFirst(PeekHeaderName().size());
    if (name.empty()) return false;
    Add(name[0] == '<' ? kAngledName : kQuotedName,
        name.substr(1, name.size() - 2));
    return true;
  }

  void TakeEmbeddedName(SourceFact::Kind otherwise) {
    const std::string_view name = TakeFirst(PeekHeaderName().size());
    name.empty() ? Add(otherwise)
                 : Add(kEmbeddedName, name.substr(1, name.size() - 2));
  }

  void StartDirective() {
    SkipBlanks();
    directive_ = TakeWord();
    if (directive_ == "include" || directive_ == "include_next" ||
        directive_ == "import") {
      if (!TakeHeaderName()) Add(kComputedName);
    } else if (directive_ == "embed") {
      TakeEmbeddedName(kComputedName);
    } else if (directive_ == "define") {
      SkipBlanks();
      TakeWord();
      if (Take("(")) parameters_ = TakeFirst(rest_.find_first_of(")\n"));
      if (const auto name = AsHeaderName(PeekHeaderName())) {
        Add(kMacroValue, *name);
      }
    }
  }

  void ScanToken() {
    SkipBlanks();
    if (rest_.empty() || rest_[0] == '\n') return;
    if (rest_[0] == '"' || rest_[0] == '\'') {
      ScanLiteral();
    } else if (!IsWordCharacter(rest_[0])) {
      if (AssemblesAFile()) Add(kUntrackable);
      rest_.remove_prefix(1);
    } else if (const std::string_view word = TakeWord();
               word == "__DATE__" || word == "__TIME__") {
      Add(kDateOrTime);
    } else if (word == "__TIMESTAMP__") {
      Add(kTimestamp);
    } else if (rest_.starts_with('"') &&
               (word == "R" || word == "LR" || word == "uR" || word == "UR" ||
                word == "u8R")) {
      ScanRawLiteral();
    } else if (!directive_.empty()) {
      ScanProbe(word);
    }
  }

  // As the argument of a macro that makes a string of it.
  bool AssemblesAFile() const { return rest_.starts_with("(.incbin"); }

  // __has_include, or a macro that may wrap it.
  void ScanProbe(std::string_view word) {
    const bool in_condition = directive_ == "if" || directive_ == "elif";
    SkipBlanks();
    if (!rest_.starts_with('(') || AssemblesAFile()) return;
    Take("(");
    if (word == "__has_embed") {
      if (HoldsAParameter(PeekHeaderName())) Add(kUntrackable);
      TakeEmbeddedName(kUntrackable);
      return;
    }
    if (!in_condition && !Contains(Lowercase(word), "include")) {
      if (const auto name = AsHeaderName(PeekHeaderName()))
        Add(kMacroValue, *name);
      return;
    }
    if (HoldsAParameter(PeekHeaderName())) Add(kUntrackable);
    if (TakeHeaderName() || !word.starts_with("__has_include")) return;
    TakeWord();
    SkipBlanks();
    Add(rest_.starts_with(')') ? kComputedName : kUntrackable);
  }

  // Between angle brackets, a macro's parameter is replaced as anywhere else.
  bool HoldsAParameter(std::string_view header_name) const {
    if (!header_name.starts_with('<')) return false;
    std::vector<std::string_view> parameters = SplitWords(parameters_, ", \t.");
    parameters.emplace_back("__VA_ARGS__");
    return std::ranges::any_of(
        SplitWords(header_name, "<>/.-+# \t"), [&](std::string_view word) {
          return std::ranges::count(parameters, word) > 0;
        });
  }

  // Whether what comes next is an operand of `==` or `!=`, or starts a braced
  // list. No macro can make that into the text of an `asm`.
  bool IsComparedOrListed() const {
    std::string_view before = text_.substr(0, text_.size() - rest_.size());
    while (before.ends_with(' ')) before.remove_suffix(1);
    return before.ends_with("==") || before.ends_with("!=") ||
           before.ends_with('{');
  }

  // An unclosed literal ends with its line, as in `#error don't`.
  void ScanLiteral() {
    const char quote = rest_[0];
    size_t end = 1;
    while (end < rest_.size() && rest_[end] != quote && rest_[end] != '\n') {
      end += rest_[end] == '\\' ? 2 : 1;
    }
    const bool is_data = IsComparedOrListed();
    const std::string_view literal = TakeFirst(end).substr(1);
    if (!is_data || literal != ".incbin") ScanAssembly(literal, "\\\"");
    Take({&quote, 1});
  }

  void ScanRawLiteral() {
    constexpr size_t kLongestOpening = 18;
    const size_t open = rest_.substr(0, kLongestOpening).find('(');
    if (open == kNone) return;
    const std::string closing = Cat(')', rest_.substr(1, open - 1), '"');
    const size_t close = rest_.find(closing, open);
    if (close == kNone) return;
    ScanAssembly(TakeFirst(close).substr(open + 1), "\"");
    Take(closing);
  }

  // Finds the files that `literal` would make an assembler read.
  void ScanAssembly(std::string_view literal, std::string_view quote) {
    for (const std::string_view directive :
         {".incbin", ".INCBIN", ".include"}) {
      for (size_t at = literal.find(directive); at != kNone;
           at = literal.find(directive, at + 1)) {
        std::string_view operand = literal.substr(at + directive.size());
        const bool is_word = (at == 0 || !IsWordCharacter(literal[at - 1]) ||
                              (at > 1 && literal[at - 2] == '\\')) &&
                             (operand.empty() || !IsWordCharacter(operand[0]));
        operand = Trim(operand);
        // ".include" alone is too often an ordinary word.
        if (!is_word ||
            (directive == ".include" && !operand.starts_with(quote))) {
          continue;
        }
        const size_t end = operand.find(quote, quote.size());
        const std::string_view name =
            operand.starts_with(quote) && end != kNone
                ? operand.substr(quote.size(), end - quote.size())
                : "";
        const bool plain = !name.empty() && directive != ".include" &&
                           name.find_first_of("\\\n") == kNone;
        plain ? Add(kAssemblerFile, name) : Add(kUntrackable);
      }
    }
  }

  std::string_view text_;
  std::string_view rest_;
  std::string_view directive_;   // Of the current line; empty if none.
  std::string_view parameters_;  // Of the macro that the line defines.
  std::string encoded_;
  absl::flat_hash_set<std::string> seen_;
};

}  // namespace

std::string ScanSource(std::string_view bytes) {
  const std::string text = LogicalLines(bytes);
  return Scanner(text).Run();
}

std::vector<SourceFact> DecodeSourceFacts(std::string_view encoded) {
  std::vector<SourceFact> facts;
  for (const std::string_view record : Split(encoded, '\n')) {
    if (record.empty()) continue;
    facts.push_back(
        {static_cast<SourceFact::Kind>(record[0]), record.substr(1)});
  }
  return facts;
}

std::optional<std::string_view> AsHeaderName(std::string_view text) {
  if (text.size() < 3) return std::nullopt;
  const std::string_view name = text.substr(1, text.size() - 2);
  if (text.front() == '<' && text.back() == '>') return name;
  const size_t dot = name.rfind('.');
  if (text.front() != '"' || text.back() != '"' || dot == kNone) {
    return std::nullopt;
  }
  const std::string extension = Lowercase(name.substr(dot + 1));
  constexpr std::string_view kUsual[] = {"h",   "hh",  "hpp", "hxx", "h++",
                                         "inc", "inl", "ipp", "tcc", "tpp",
                                         "def", "c",   "cc",  "cpp", "cxx"};
  if (std::ranges::count(kUsual, extension) > 0) return name;
  // Any other is unlikely in a sentence, a format or a file of the system.
  if (extension.empty() || !absl::ascii_isalpha(extension.front()) ||
      name.starts_with('/') || name.find_first_of(" %\\") != kNone) {
    return std::nullopt;
  }
  return name;
}

}  // namespace cabin
