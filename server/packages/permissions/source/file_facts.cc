#include "server/packages/permissions/source/file_facts.h"

#include <span>

#include "server/packages/permissions/source/code_reader.h"
#include "server/packages/permissions/source/lexer.h"

namespace cabin {
namespace {

bool IsIncludeName(std::span<const Token> tokens) {
  return !tokens.empty() && tokens[0].kind == Token::Kind::kString;
}

// `tokens` start with the macro's name.
void ReadMacro(std::span<const Token> tokens, FileFacts& facts) {
  if (tokens.size() < 2) return;
  size_t body = 1;
  std::set<std::string_view> parameters;
  if (tokens[1].Is("(") && !tokens[1].follows_space) {
    while (body < tokens.size()) {
      const Token& token = tokens[body++];
      if (token.Is(")")) break;
      const std::string_view word = token.text;
      if (FindSystemName(word) != nullptr ||
          FindFilesystemName(word) != nullptr) {
        parameters.insert(word);
      }
    }
  } else if (tokens.size() == 2 && IsIncludeName(tokens.subspan(1))) {
    facts.macro_strings[std::string(tokens[0].text)].emplace(tokens[1].text);
  }
  CodeReader(tokens.subspan(body), Scopes::Kind::kBody, std::move(parameters),
             facts)
      .Finish();
}

// Whether the file starts with `#ifndef NAME` and `#define NAME`.
bool HasIncludeGuard(const LexedSource& source) {
  if (source.directives.size() < 2 || source.directives[1].position > 0) {
    return false;
  }
  const std::vector<Token>& test = source.directives[0].tokens;
  const std::vector<Token>& definition = source.directives[1].tokens;
  return test.size() == 2 && definition.size() >= 2 && test[0].Is("ifndef") &&
         definition[0].Is("define") && test[1].text == definition[1].text;
}

bool StartsWithDirective(const LexedSource& source) {
  if (source.directives.empty()) return false;
  const Directive& first = source.directives.front();
  return first.position == 0 && !first.tokens.empty() &&
         first.tokens[0].IsAnyOf(
             {"if", "ifdef", "ifndef", "pragma", "include", "define"});
}

}  // namespace

FileFacts ReadFileFacts(std::string_view bytes) {
  const LexedSource source = Lex(bytes);
  FileFacts facts = {.starts_with_directive = StartsWithDirective(source)};
  CodeReader code(source.code, Scopes::Kind::kNamespace, {}, facts);
  for (const Directive& directive : source.directives) {
    if (directive.tokens.empty()) continue;
    code.ReadTo(directive.position);
    const Token& name = directive.tokens.front();
    const auto rest = std::span(directive.tokens).subspan(1);
    if (name.IsAnyOf({"if", "ifdef", "ifndef"})) {
      code.BeginConditional(&directive == source.directives.data() &&
                            HasIncludeGuard(source));
    } else if (name.IsAnyOf({"else", "elif", "elifdef", "elifndef"})) {
      code.BeginNextBranch();
    } else if (name.Is("endif")) {
      code.EndConditional();
    } else if (name.Is("define")) {
      ReadMacro(rest, facts);
    } else if (name.IsAnyOf({"include", "include_next", "import"}) &&
               !rest.empty()) {
      (IsIncludeName(rest) ? facts.includes : facts.included_macros)
          .emplace(rest[0].text);
    }
  }
  code.Finish();
  return facts;
}

}  // namespace cabin
