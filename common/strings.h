// String helpers on std::string_view.
//
// Debian's Abseil has its own string_view type. Our code uses the standard one
// throughout and converts with AbslView only where it calls Abseil.
#pragma once

#include <charconv>
#include <concepts>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/string_view.h"

namespace cabin {

// What a search of text gives when it finds nothing.
inline constexpr size_t kNone = std::string_view::npos;

inline absl::string_view AbslView(std::string_view text) {
  return {text.data(), text.size()};
}
inline std::string_view StdView(absl::string_view text) {
  return {text.data(), text.size()};
}

namespace internal {

template <typename Piece>
void AppendPiece(std::string& out, const Piece& piece) {
  if constexpr (std::same_as<Piece, std::filesystem::path>) {
    out += piece.native();
  } else if constexpr (std::same_as<Piece, absl::string_view>) {
    out += StdView(piece);
  } else if constexpr (std::integral<Piece> && !std::same_as<Piece, char>) {
    out += std::to_string(piece);
  } else {
    out += piece;
  }
}

}  // namespace internal

// Appends strings, characters, paths and integers to `out`.
template <typename... Pieces>
void Append(std::string& out, const Pieces&... pieces) {
  (internal::AppendPiece(out, pieces), ...);
}

template <typename... Pieces>
std::string Cat(const Pieces&... pieces) {
  std::string out;
  Append(out, pieces...);
  return out;
}

template <typename Range>
std::string Join(const Range& pieces, std::string_view separator) {
  std::string out;
  std::string_view before;
  for (const auto& piece : pieces) {
    Append(out, before, piece);
    before = separator;
  }
  return out;
}

// Keeps empty pieces. The pieces point into `text`.
std::vector<std::string_view> Split(std::string_view text, char separator);

// Splits at any of `separators` and drops empty pieces.
std::vector<std::string_view> SplitWords(
    std::string_view text, std::string_view separators = " \t\r\n");

std::string_view Trim(std::string_view text);
std::string Lowercase(std::string_view text);
std::string ReplaceAll(std::string_view text, std::string_view from,
                       std::string_view to);

inline bool Contains(std::string_view text, std::string_view piece) {
  return text.find(piece) != std::string_view::npos;
}

// "1 file", "2 files".
std::string Counted(size_t count, std::string_view noun);

// Decimal, with nothing before or after the number.
template <std::integral Integer>
std::optional<Integer> ParseInteger(std::string_view text) {
  Integer value{};
  const char* const end = std::to_address(text.end());
  const auto [stop, error] =
      std::from_chars(std::to_address(text.begin()), end, value);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

}  // namespace cabin
