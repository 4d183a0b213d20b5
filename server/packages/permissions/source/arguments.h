// What the arguments of a call say about it.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "server/packages/permissions/source/lexer.h"
#include "server/packages/permissions/system_names.h"

namespace cabin {

struct Arguments {
  std::vector<std::span<const Token>> list;
  size_t length = 0;  // In tokens, with the parentheses.
  // A macro's variable arguments, a pack or an `#if` may make them any number.
  bool is_variadic = false;

  // `tokens` starts at the opening parenthesis. Nothing if it is not closed
  // soon.
  static std::optional<Arguments> Read(std::span<const Token> tokens);

  // Whether `function` can be called with as many.
  bool Fit(const SystemName& function) const;
  // What that call needs, which a literal mode may narrow.
  CapabilitySet NeedsOf(const SystemName& function) const;
};

// `tokens` follow an `asm` keyword. False for the empty statements that only
// hold an optimiser back, and where the word starts no statement.
bool HasInstructions(std::span<const Token> tokens);

}  // namespace cabin
