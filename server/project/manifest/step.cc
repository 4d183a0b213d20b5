#include "server/project/manifest/step.h"

#include <optional>
#include <utility>

namespace cabin {
namespace {

using Kind = ArgumentPiece::Kind;

// `inside` is what stands between two braces.
std::optional<ArgumentPiece> AsPlaceholder(std::string_view inside) {
  if (inside == "out") return ArgumentPiece{.kind = Kind::kOut};
  for (const auto& [start, kind] :
       {std::pair<std::string_view, Kind>{"out:", Kind::kOut},
        {"tool:", Kind::kTool}}) {
    if (inside.starts_with(start) && inside != start) {
      return ArgumentPiece{kind, std::string(inside.substr(start.size()))};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<ArgumentPiece> SplitArgument(std::string_view argument) {
  constexpr size_t kNone = std::string_view::npos;
  std::vector<ArgumentPiece> pieces;
  size_t taken = 0;
  size_t open = kNone;
  for (size_t at = 0; at < argument.size(); ++at) {
    if (argument[at] == '{') {
      open = at > 0 && argument[at - 1] == '$' ? kNone : at;
    }
    if (argument[at] != '}' || open == kNone) continue;
    if (auto piece = AsPlaceholder(argument.substr(open + 1, at - open - 1))) {
      pieces.push_back(
          {.text = std::string(argument.substr(taken, open - taken))});
      pieces.push_back(*std::move(piece));
      taken = at + 1;
    }
    open = kNone;
  }
  pieces.push_back({.text = std::string(argument.substr(taken))});
  return pieces;
}

std::vector<Located<std::string>> NamesInArguments(const Step& step,
                                                   ArgumentPiece::Kind kind) {
  std::vector<Located<std::string>> names;
  for (const auto& [argument, where] : step.args) {
    for (ArgumentPiece& piece : SplitArgument(argument)) {
      if (piece.kind == kind && !piece.text.empty()) {
        names.push_back({std::move(piece.text), where});
      }
    }
  }
  return names;
}

}  // namespace cabin
