#include "server/packages/permissions/source/arguments.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

using enum Capability;

constexpr size_t kLongestArguments = 256;

std::optional<CapabilitySet> ModeOfString(std::span<const Token> mode) {
  if (mode.size() != 1 || mode[0].kind != Token::Kind::kString ||
      Contains(mode[0].text, "+") || Contains(mode[0].text, "\\")) {
    return std::nullopt;
  }
  return CapabilitySet{mode[0].text.starts_with('r') ? kRead : kWrite};
}

std::optional<CapabilitySet> ModeOfFlags(std::span<const Token> flags) {
  CapabilitySet mode;
  for (const Token& flag : flags) {
    if (flag.Is("O_RDONLY")) {
      mode.Add(kRead);
    } else if (flag.IsAnyOf({"O_WRONLY", "O_CREAT", "O_TRUNC", "O_TMPFILE"})) {
      mode.Add(kWrite);
    } else if (flag.Is("O_RDWR") || !(flag.IsAnyOf({"|", "(", ")"}) ||
                                      flag.text.starts_with("O_"))) {
      return std::nullopt;
    }
  }
  if (mode.empty()) return std::nullopt;
  return mode;
}

}  // namespace

std::optional<Arguments> Arguments::Read(std::span<const Token> tokens) {
  Arguments arguments;
  int depth = 0;
  size_t start = 1;
  for (size_t at = 0; at < std::min(tokens.size(), kLongestArguments); ++at) {
    const Token& token = tokens[at];
    if (token.IsAnyOf({"(", "[", "{"})) ++depth;
    if (token.IsAnyOf({")", "]", "}"})) --depth;
    if (token.follows_directive || token.Is("__VA_ARGS__") ||
        (token.Is(".") && tokens[at - 1].Is("."))) {
      arguments.is_variadic = true;
    }
    if ((depth == 0 && at > 1) || (depth == 1 && token.Is(","))) {
      arguments.list.push_back(tokens.subspan(start, at - start));
      start = at + 1;
    }
    if (depth == 0) {
      arguments.length = at + 1;
      return arguments;
    }
  }
  return std::nullopt;
}

bool Arguments::Fit(const SystemName& function) const {
  // That is std::bind: a socket is neither an address nor a lambda.
  if (function.name == "bind" && !list.empty() && !list[0].empty() &&
      list[0][0].IsAnyOf({"&", "["})) {
    return false;
  }
  return is_variadic || (list.size() >= function.fewest_arguments &&
                         list.size() <= function.most_arguments);
}

CapabilitySet Arguments::NeedsOf(const SystemName& function) const {
  std::optional<CapabilitySet> mode;
  if (!is_variadic && function.mode_argument < list.size()) {
    const std::span<const Token> argument = list[function.mode_argument];
    if (function.form == SystemName::Form::kModeString) {
      mode = ModeOfString(argument);
    } else if (function.form == SystemName::Form::kModeFlags) {
      mode = ModeOfFlags(argument);
    }
  }
  return mode.value_or(function.capabilities);
}

bool HasInstructions(std::span<const Token> tokens) {
  constexpr size_t kMostQualifiers = 3;
  size_t at = 0;
  while (at < std::min(tokens.size(), kMostQualifiers) &&
         tokens[at].is_word()) {
    ++at;
  }
  // The whole of a macro, whose user supplies the rest.
  if (at == tokens.size()) return true;
  if (!tokens[at].Is("(")) return false;
  const std::span<const Token> text = tokens.subspan(at + 1);
  return text.size() < 2 || text[0].kind != Token::Kind::kString ||
         !text[0].text.empty() || !text[1].IsAnyOf({":", "::", ")"});
}

}  // namespace cabin
