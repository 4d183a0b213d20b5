// Follows the braces of code that has not been preprocessed, well enough to
// tell a declaration from a call and to name what encloses it.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "server/packages/permissions/source/lexer.h"

namespace cabin {

class Scopes {
 public:
  enum class Kind {
    kNamespace,  // The global one too.
    kClass,
    kEnum,
    kBody,  // Of a function, a macro or an initialiser.
  };

  // Where a walk through the tokens has got to. Cheap to copy, so that each
  // branch of an `#if` can start from the same one.
  struct Position {
    size_t scope = 0;
    size_t statement = 0;  // Its first token.
    int parentheses = 0;
    bool after_equals = false;
  };

  Scopes(std::span<const Token> tokens, Kind outermost)
      : tokens_(tokens), scopes_{{.kind = outermost}} {}

  // To be called for each punctuator, in order.
  void Pass(size_t index);

  Position position;

  Kind kind() const { return scopes_[position.scope].kind; }
  // Whether a name here that follows a type is declared in the scope itself.
  bool Declares() const {
    return kind() != Kind::kBody && position.parentheses == 0 &&
           !position.after_equals;
  }
  bool StatementHas(std::string_view word, size_t before) const;
  bool InAnonymousNamespace() const;

  // The classes and namespaces in which a name at `index` is looked up,
  // innermost first.
  std::vector<std::string_view> Enclosing(size_t index) const;
  // The innermost, or nothing in the global namespace.
  std::string_view name() const;

  // Classes, and the words in their lists of bases.
  std::vector<std::pair<std::string_view, std::string_view>> bases;

 private:
  struct Scope {
    Kind kind = Kind::kBody;
    // Innermost first. For a function's body, what qualifies its name.
    std::vector<std::string_view> names;
    bool is_anonymous_namespace = false;
    Position outside;
  };

  std::span<const Token> Statement(size_t before) const;
  // The open ones but the outermost, from the inside.
  std::vector<const Scope*> Chain() const;
  Scope Classify(std::span<const Token> head);
  void Open(size_t index);
  void Close(size_t index);

  std::span<const Token> tokens_;
  std::vector<Scope> scopes_;  // Every one so far.
};

}  // namespace cabin
