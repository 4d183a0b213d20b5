#pragma once

#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "server/packages/permissions/source/file_facts.h"
#include "server/packages/permissions/source/scopes.h"

namespace cabin {

// Sorts the table's names in a run of tokens into uses and declarations.
class CodeReader {
 public:
  // `parameters` are those of the macro that has `tokens` for its body.
  CodeReader(std::span<const Token> tokens, Scopes::Kind outermost,
             std::set<std::string_view> parameters, FileFacts& facts);

  // Reads on to just before the token at `end`.
  void ReadTo(size_t end);
  void Finish();

  // For `#if`, `#else` or `#elif`, and `#endif`.
  void BeginConditional(bool is_include_guard);
  void BeginNextBranch();
  void EndConditional();

 private:
  struct Conditional {
    Scopes::Position start;
    size_t branch_names = 0;
    bool is_include_guard = false;
  };

  // Outside the tokens there is an empty punctuator.
  const Token& At(size_t index) const;
  const Token& Before(size_t index, size_t distance = 1) const {
    return At(index - distance);
  }
  bool EndsType(size_t index) const;

  void ReadWord(size_t index);
  void ReadFilesystemAlias(size_t index);
  bool IsStructuredBinding(size_t index) const;
  bool ReadDeclaration(size_t index);
  void DeclareFunction(size_t index);
  void DeclareVariable(size_t index);
  void Declare(size_t index, size_t parameters);
  void ReadUse(size_t index, NameUse use);
  bool IsMacroArgument(size_t index) const;
  bool IsValue(size_t index) const;
  bool IsHidden(const NameUse& use) const;

  std::span<const Token> tokens_;
  FileFacts& facts_;
  Scopes scopes_;
  size_t next_ = 0;
  std::set<std::string_view> parameters_;
  // Of the function that is being read.
  std::set<std::string_view> locals_;
  std::set<std::string> kinds_of_use_;
  std::vector<Conditional> conditionals_;
  size_t open_branches_ = 0;  // But for an include guard.
  // Global ones that stand in for the system's only in their own `#if` branch.
  std::vector<std::string_view> branch_names_;
};

}  // namespace cabin
