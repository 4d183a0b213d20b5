// The symbols that a linker would see in an object.
//
// They are read here because `nm` understands an LTO object only if that very
// compiler's plugin is installed.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

namespace cabin {

struct ObjectSymbol {
  std::string_view name;  // Points into the object.
  bool is_defined = false;
};

using SymbolTable = std::vector<ObjectSymbol>;

// Each gives nothing if `bytes` are damaged or of another kind.

// Little-endian ELF, with the table in GCC's LTO sections too.
std::optional<SymbolTable> ReadElfSymbols(std::string_view bytes);
// What Clang writes for LTO, full or thin.
std::optional<SymbolTable> ReadBitcodeSymbols(std::string_view bytes);

namespace internal {

inline std::optional<std::string_view> Slice(std::string_view bytes,
                                             uint64_t offset, uint64_t size) {
  if (offset > bytes.size() || size > bytes.size() - offset)
    return std::nullopt;
  return bytes.substr(offset, size);
}

template <typename Record>
std::optional<Record> RecordAt(std::string_view bytes, uint64_t offset) {
  const std::optional<std::string_view> slice =
      Slice(bytes, offset, sizeof(Record));
  if (!slice) return std::nullopt;
  Record record;
  std::memcpy(&record, slice->data(), slice->size());
  return record;
}

}  // namespace internal
}  // namespace cabin
