// A bitcode file is a row of blocks. Since LLVM 5, two of them are there for
// linkers, so that they need not parse the module: the symbols and their names.
#include "server/packages/permissions/object/symbol_tables.h"

namespace cabin {
namespace {

using internal::RecordAt;
using internal::Slice;

constexpr std::string_view kMagic = "BC\xC0\xDE";
constexpr uint32_t kStringsBlock = 23;
constexpr uint32_t kSymbolsBlock = 25;

// Its fields are packed from the lowest bit.
struct BlockHeader {
  uint32_t fields;
  uint32_t words;

  bool starts_block() const { return (fields & 3) == 1; }
  uint32_t id() const { return (fields >> 2) & 0xFF; }
};

struct Range {
  uint32_t offset;
  uint32_t size;
};

struct TableHeader {
  uint32_t version;
  Range producer;
  Range modules;
  Range comdats;
  Range symbols;  // Its size counts symbols.
};

struct Symbol {
  Range name;
  Range name_in_module;
  uint32_t comdat;
  uint32_t flags;

  bool is_undefined() const { return (flags & (1U << 3)) != 0; }
  bool is_global() const { return (flags & (1U << 10)) != 0; }
};

// Such a block defines one abbreviation and uses it for one record, a blob.
std::optional<std::string_view> BlobIn(std::string_view block) {
  constexpr uint64_t kOpening = 0x940312;
  constexpr int kOpeningBits = 24;
  constexpr int kChunkBits = 6;
  const std::optional<uint64_t> bits = RecordAt<uint64_t>(block, 0);
  if (!bits || (*bits & 0xFFFFFF) != kOpening) return std::nullopt;
  // The length comes five bits at a time, with a sixth to say that more follow.
  uint64_t size = 0;
  for (int at = kOpeningBits, shift = 0; at + kChunkBits <= 64;
       at += kChunkBits, shift += kChunkBits - 1) {
    size |= ((*bits >> at) & 0x1F) << shift;
    if (((*bits >> at) & 0x20) == 0) {
      return Slice(block, at + kChunkBits <= 32 ? 4 : 8, size);
    }
  }
  return std::nullopt;
}

std::optional<std::string_view> BlobOfBlock(std::string_view bytes,
                                            uint32_t id) {
  uint64_t at = kMagic.size();
  while (const auto header = RecordAt<BlockHeader>(bytes, at)) {
    const std::optional<std::string_view> block =
        Slice(bytes, at + sizeof(BlockHeader), uint64_t{header->words} * 4);
    if (!header->starts_block() || !block) break;
    if (header->id() == id) return BlobIn(*block);
    at += sizeof(BlockHeader) + block->size();
  }
  return std::nullopt;
}

}  // namespace

std::optional<SymbolTable> ReadBitcodeSymbols(std::string_view bytes) {
  if (!bytes.starts_with(kMagic)) return std::nullopt;
  const std::optional<std::string_view> table =
      BlobOfBlock(bytes, kSymbolsBlock);
  const std::optional<std::string_view> names =
      BlobOfBlock(bytes, kStringsBlock);
  if (!table || !names) return std::nullopt;
  const std::optional<TableHeader> header = RecordAt<TableHeader>(*table, 0);
  if (!header) return std::nullopt;

  SymbolTable symbols;
  for (uint64_t index = 0; index < header->symbols.size; ++index) {
    const std::optional<Symbol> symbol = RecordAt<Symbol>(
        *table, header->symbols.offset + index * sizeof(Symbol));
    if (!symbol) return std::nullopt;
    const std::optional<std::string_view> name =
        Slice(*names, symbol->name.offset, symbol->name.size);
    if (!name) return std::nullopt;
    if (symbol->is_global())
      symbols.push_back({*name, !symbol->is_undefined()});
  }
  return symbols;
}

}  // namespace cabin
