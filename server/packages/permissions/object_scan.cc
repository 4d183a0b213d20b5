#include "server/packages/permissions/object_scan.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "common/strings.h"
#include "server/packages/permissions/object/symbol_names.h"
#include "server/packages/permissions/object/symbol_tables.h"

namespace cabin {
namespace {

constexpr char kDefined = 'D';
constexpr char kUndefined = 'U';
constexpr std::string_view kUnreadable = "?";

// libstdc++ does that in its headers, with `syscall`.
bool WaitsOnAtomics(const SymbolTable& symbols) {
  return std::ranges::any_of(symbols, [](const ObjectSymbol& symbol) {
    return symbol.name.starts_with("_ZZNSt8__detail18__waiter_pool_base");
  });
}

// A word for each symbol that is in the table.
std::string Summarize(std::string_view bytes) {
  std::optional<SymbolTable> symbols = ReadElfSymbols(bytes);
  if (!symbols) symbols = ReadBitcodeSymbols(bytes);
  if (!symbols) return std::string(kUnreadable);
  std::string summary;
  for (const auto& [name, is_defined] : *symbols) {
    if (FindSystemSymbol(name) == nullptr ||
        (name == "syscall" && WaitsOnAtomics(*symbols)))
      continue;
    Append(summary, is_defined ? kDefined : kUndefined, name, '\0');
  }
  return summary;
}

// Raise the format whenever the table grows. No two summarizers share one.
constexpr Summarizer kObjectScanner = {.format = 130, .summarize = Summarize};

std::string Describe(std::string_view symbol, const SystemName& name) {
  if (!symbol.starts_with("_Z")) return Cat("the symbol `", symbol, '`');
  const bool is_stream = name.form == SystemName::Form::kStream;
  return Cat("a symbol of `std::", is_stream ? "" : "filesystem::", name.name,
             '`');
}

bool SettlesMode(const Evidence& source, const Evidence& symbol) {
  using enum SystemName::Form;
  if (source.name == nullptr || symbol.name == nullptr) return false;
  const SystemName::Form form = symbol.name->form;
  // libc++ opens its streams with fopen.
  if (source.name->form == kStream && form == kModeString) return true;
  const bool hides_mode = form == kModeString || form == kModeFlags ||
                          symbol.name->name == "basic_filebuf";
  return hides_mode && source.name->form == form;
}

}  // namespace

std::vector<Evidence> ObjectEvidence(View& view,
                                     std::span<const CompiledObject> objects) {
  std::vector<std::string> summaries;
  summaries.reserve(objects.size());
  std::set<std::string> settled;
  for (const CompiledObject& compiled : objects) {
    summaries.push_back(
        view.Summary(view.Find(compiled.object), kObjectScanner).text);
    for (const std::string_view word : Split(summaries.back(), '\0')) {
      if (word.starts_with(kDefined)) settled.emplace(word.substr(1));
    }
  }

  std::vector<Evidence> all;
  for (size_t index = 0; index < objects.size(); ++index) {
    const auto add = [&](CapabilitySet capabilities, std::string what,
                         const SystemName* name) {
      all.push_back({.capabilities = capabilities,
                     .origin = Evidence::Origin::kObject,
                     .what = std::move(what),
                     .where = {.file = std::string(objects[index].source)},
                     .name = name});
    };
    if (summaries[index] == kUnreadable) {
      add({Capability::kFfi}, "symbols that cannot be read", nullptr);
    }
    for (const std::string_view word : Split(summaries[index], '\0')) {
      if (!word.starts_with(kUndefined)) continue;
      const std::string_view symbol = word.substr(1);
      const SystemName* name = FindSystemSymbol(symbol);
      if (name != nullptr && settled.emplace(symbol).second) {
        add(name->capabilities, Describe(symbol, *name), name);
      }
    }
  }
  return all;
}

void DropSettledModes(std::span<const Evidence> source,
                      std::vector<Evidence>& symbols) {
  std::erase_if(symbols, [&](const Evidence& symbol) {
    return std::ranges::any_of(source, [&](const Evidence& call) {
      return SettlesMode(call, symbol);
    });
  });
}

}  // namespace cabin
