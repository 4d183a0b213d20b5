#include "server/packages/permissions/source/scopes.h"

#include <algorithm>
#include <optional>

namespace cabin {
namespace {

using Names = std::vector<std::string_view>;

// These keep the work linear, whatever the text.
constexpr size_t kLongestHead = 256;
constexpr size_t kMostEnclosing = 64;

// `head` without what is inside its parentheses and angle brackets. Only an
// opening parenthesis stays.
std::vector<Token> Outline(std::span<const Token> head) {
  std::vector<Token> outline;
  int parentheses = 0;
  int angles = 0;
  for (const Token& token : head) {
    const bool is_outside = parentheses == 0 && angles == 0;
    if (token.IsAnyOf({"(", "["})) {
      if (is_outside && token.Is("(")) outline.push_back(token);
      ++parentheses;
    } else if (token.IsAnyOf({")", "]"})) {
      parentheses = std::max(parentheses - 1, 0);
    } else if (parentheses == 0 && token.IsAnyOf({"<", ">"})) {
      angles = std::max(angles + (token.Is("<") ? 1 : -1), 0);
    } else if (is_outside && !token.Is("final")) {
      outline.push_back(token);
    }
  }
  return outline;
}

// `B` and `A`, for the head of `A::B::function(...)`.
Names QualifiersOf(const std::vector<Token>& outline) {
  for (size_t at = 1; at + 1 < outline.size(); ++at) {
    const bool names_function =
        outline[at + 1].IsAnyOf({"operator", "~"}) ||
        (at + 2 < outline.size() && outline[at + 2].Is("("));
    if (!outline[at].Is("::") || !names_function) continue;
    Names names = {outline[at - 1].text};
    for (; at >= 3 && outline[at - 2].Is("::"); at -= 2) {
      names.push_back(outline[at - 3].text);
    }
    return names;
  }
  return {};
}

// Where the name of the type that `outline` begins to define is. That is the
// keyword's place if it has none.
std::optional<size_t> TypeNameIn(const std::vector<Token>& outline) {
  std::optional<size_t> last;
  for (size_t at = 0; at < outline.size(); ++at) {
    const Token& token = outline[at];
    if (token.Is("=")) return std::nullopt;
    if (last && token.Is(":")) break;
    if (last || token.IsAnyOf({"class", "struct", "union", "enum"})) last = at;
  }
  if (!last || !outline[*last].is_word() ||
      outline[*last].IsAnyOf({"const", "noexcept", "override"})) {
    return std::nullopt;
  }
  return last;
}

}  // namespace

std::span<const Token> Scopes::Statement(size_t before) const {
  const size_t length = std::min(before - position.statement, kLongestHead);
  return tokens_.subspan(before - length, length);
}

Scopes::Scope Scopes::Classify(std::span<const Token> head) {
  if (head.empty()) return {};
  if (kind() == Kind::kBody && !head.back().is_word()) return {};
  if (head.back().kind == Token::Kind::kString) {
    return {.kind = Kind::kNamespace};  // extern "C"
  }
  const std::vector<Token> outline = Outline(head);
  const auto has = [&](std::string_view word) {
    return std::ranges::any_of(outline,
                               [&](const Token& t) { return t.Is(word); });
  };
  if (has("namespace")) {
    Scope scope = {.kind = Kind::kNamespace};
    for (auto at = outline.rbegin(); !at->Is("namespace"); ++at) {
      if (at->is_word()) scope.names.push_back(at->text);
    }
    scope.is_anonymous_namespace = scope.names.empty();
    // What it declares is found in the one around it.
    if (has("inline")) scope.names.clear();
    return scope;
  }
  const std::optional<size_t> type = TypeNameIn(outline);
  if (!type) return {.names = QualifiersOf(outline)};
  const std::string_view name = outline[*type].text;
  for (const Token& base : std::span(outline).subspan(*type + 1)) {
    if (base.is_word()) bases.emplace_back(name, base.text);
  }
  return {.kind = has("enum") ? Kind::kEnum : Kind::kClass, .names = {name}};
}

void Scopes::Open(size_t index) {
  Scope scope = Classify(Statement(index));
  scope.outside = position;
  scopes_.push_back(std::move(scope));
  position = {.scope = scopes_.size() - 1, .statement = index + 1};
}

void Scopes::Close(size_t index) {
  if (position.scope != 0) position = scopes_[position.scope].outside;
  // Braces among arguments or a constructor's initialisers end nothing.
  const bool goes_on =
      position.parentheses > 0 ||
      (index + 1 < tokens_.size() && tokens_[index + 1].IsAnyOf({",", "{"}));
  if (!goes_on) position = {.scope = position.scope, .statement = index + 1};
}

void Scopes::Pass(size_t index) {
  const std::string_view text = tokens_[index].text;
  if (text.size() != 1) return;
  switch (text.front()) {
    case '{':
      Open(index);
      break;
    case '}':
      Close(index);
      break;
    case '(':
      ++position.parentheses;
      break;
    case ')':
      position.parentheses = std::max(position.parentheses - 1, 0);
      break;
    case ';':
      position = {.scope = position.scope, .statement = index + 1};
      break;
    case '=':
      if (kind() != Kind::kBody && position.parentheses == 0 &&
          !StatementHas("template", index)) {
        position.after_equals = true;
      }
      break;
    default:
      break;
  }
}

bool Scopes::StatementHas(std::string_view word, size_t before) const {
  return std::ranges::any_of(
      Statement(before), [&](const Token& token) { return token.Is(word); });
}

std::vector<const Scopes::Scope*> Scopes::Chain() const {
  std::vector<const Scope*> chain;
  for (size_t at = position.scope; at != 0 && chain.size() < kMostEnclosing;
       at = scopes_[at].outside.scope) {
    chain.push_back(&scopes_[at]);
  }
  return chain;
}

bool Scopes::InAnonymousNamespace() const {
  return std::ranges::any_of(Chain(), &Scope::is_anonymous_namespace);
}

Names Scopes::Enclosing(size_t index) const {
  Names names;
  if (kind() != Kind::kBody) names = QualifiersOf(Outline(Statement(index)));
  for (const Scope* scope : Chain()) {
    names.insert(names.end(), scope->names.begin(), scope->names.end());
  }
  return names;
}

std::string_view Scopes::name() const {
  for (const Scope* scope : Chain()) {
    if (!scope->names.empty()) return scope->names.front();
  }
  return {};
}

}  // namespace cabin
