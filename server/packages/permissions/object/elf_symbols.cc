#include <elf.h>

#include <algorithm>
#include <utility>

#include "server/packages/permissions/object/symbol_tables.h"

namespace cabin {
namespace {

using internal::RecordAt;
using internal::Slice;

std::string_view StringAt(std::string_view strings, size_t offset) {
  strings.remove_prefix(std::min(offset, strings.size()));
  return strings.substr(0, strings.find('\0'));
}

// Each entry is a name, a group's name and some fields, of which the first is
// one of the kinds in GCC's plugin-api.h.
bool AddLtoSymbols(std::string_view section, SymbolTable& symbols) {
  constexpr size_t kFieldBytes = 14;
  constexpr char kUndefined = 2;
  constexpr char kWeakUndefined = 3;
  while (!section.empty()) {
    const std::string_view name = StringAt(section, 0);
    const size_t fields =
        name.size() + StringAt(section, name.size() + 1).size() + 2;
    if (fields + kFieldBytes > section.size()) return false;
    const char kind = section[fields];
    symbols.push_back({name, kind != kUndefined && kind != kWeakUndefined});
    section.remove_prefix(fields + kFieldBytes);
  }
  return true;
}

template <typename Header, typename Section, typename Symbol>
class ElfReader {
 public:
  explicit ElfReader(std::string_view bytes) : bytes_(bytes) {}

  std::optional<SymbolTable> Read() && {
    const std::optional<Header> header = RecordAt<Header>(bytes_, 0);
    if (!header) return std::nullopt;
    sections_offset_ = header->e_shoff;
    // The first section holds the two numbers if they are large.
    const std::optional<Section> first = SectionAt(0);
    if (!first) return std::nullopt;
    const uint64_t count =
        header->e_shnum != 0 ? header->e_shnum : first->sh_size;
    const std::optional<std::string_view> names =
        Contents(SectionAt(header->e_shstrndx != SHN_XINDEX ? header->e_shstrndx
                                                            : first->sh_link));
    if (!names) return std::nullopt;
    for (uint64_t index = 1; index < count; ++index) {
      const std::optional<Section> section = SectionAt(index);
      if (!section ||
          !AddSymbols(*section, StringAt(*names, section->sh_name))) {
        return std::nullopt;
      }
    }
    return std::move(symbols_);
  }

 private:
  std::optional<Section> SectionAt(uint64_t index) const {
    return RecordAt<Section>(bytes_,
                             sections_offset_ + index * sizeof(Section));
  }

  std::optional<std::string_view> Contents(
      const std::optional<Section>& section) const {
    if (!section) return std::nullopt;
    return Slice(bytes_, section->sh_offset, section->sh_size);
  }

  bool AddSymbols(const Section& section, std::string_view name) {
    const std::optional<std::string_view> table = Contents(section);
    if (name.starts_with(".gnu.lto_.symtab")) {
      return table && AddLtoSymbols(*table, symbols_);
    }
    if (section.sh_type != SHT_SYMTAB) return true;
    const std::optional<std::string_view> strings =
        Contents(SectionAt(section.sh_link));
    if (!table || !strings) return false;
    for (size_t at = 0; const auto symbol = RecordAt<Symbol>(*table, at);
         at += sizeof(Symbol)) {
      if (ELF32_ST_BIND(symbol->st_info) == STB_LOCAL) continue;
      symbols_.push_back(
          {StringAt(*strings, symbol->st_name), symbol->st_shndx != SHN_UNDEF});
    }
    return true;
  }

  std::string_view bytes_;
  uint64_t sections_offset_ = 0;
  SymbolTable symbols_;
};

}  // namespace

std::optional<SymbolTable> ReadElfSymbols(std::string_view bytes) {
  if (bytes.size() < EI_NIDENT || !bytes.starts_with(ELFMAG) ||
      bytes[EI_DATA] != ELFDATA2LSB) {
    return std::nullopt;
  }
  if (bytes[EI_CLASS] == ELFCLASS32) {
    return ElfReader<Elf32_Ehdr, Elf32_Shdr, Elf32_Sym>(bytes).Read();
  }
  return ElfReader<Elf64_Ehdr, Elf64_Shdr, Elf64_Sym>(bytes).Read();
}

}  // namespace cabin
