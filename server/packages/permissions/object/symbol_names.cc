#include "server/packages/permissions/object/symbol_names.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

bool TakePrefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// The next part of a mangled name that is not a library's inner namespace.
// Empty if there is none.
std::string_view TakeName(std::string_view& mangled) {
  while (true) {
    const size_t digits =
        std::min(mangled.find_first_not_of("0123456789"), mangled.size());
    const size_t length =
        ParseInteger<size_t>(mangled.substr(0, digits)).value_or(0);
    const std::string_view name = mangled.substr(digits, length);
    mangled.remove_prefix(digits + name.size());
    if (name != "__cxx11" && name != "__1" && name != "__fs" &&
        name != "experimental" && name != "v1") {
      return name;
    }
  }
}

// `mangled` is what follows `std::`.
const SystemName* FindStandardSymbol(std::string_view mangled) {
  const std::string_view name = TakeName(mangled);
  if (name == "filesystem") {
    std::string_view operation = TakeName(mangled);
    TakePrefix(operation, "__");  // libc++ forwards to these.
    // Only the overloads that set it take a time.
    static constexpr SystemName kSetTime = {"last_write_time",
                                            {Capability::kWrite}};
    if (operation == kSetTime.name && Contains(mangled, "time_point"))
      return &kSetTime;
    return FindFilesystemName(operation);
  }
  const SystemName* stream = FindSystemName(name);
  if (stream == nullptr || stream->form != SystemName::Form::kStream) {
    return nullptr;
  }
  const bool constructs_and_opens =
      (Contains(mangled, "EC1E") || Contains(mangled, "EC2E")) &&
      !mangled.ends_with("Ev");
  return constructs_and_opens || Contains(mangled, "E4openE") ? stream
                                                              : nullptr;
}

// __open64_2, __realpath_chk, __stat64_time64, __xstat64, _IO_popen, _environ.
const SystemName* FindInnerSymbol(std::string_view name) {
  name.remove_prefix(std::min(name.find_first_not_of('_'), name.size()));
  for (const std::string_view prefix : {"libc_", "IO_"})
    TakePrefix(name, prefix);
  for (const std::string_view suffix : {"_chk", "_2", "_time64"}) {
    if (name.ends_with(suffix)) name.remove_suffix(suffix.size());
  }
  return FindSystemName(
      ReplaceAll(ReplaceAll(name, "xstat", "stat"), "xmknod", "mknod"));
}

}  // namespace

const SystemName* FindSystemSymbol(std::string_view symbol) {
  symbol = symbol.substr(0, symbol.find('@'));
  if (TakePrefix(symbol, "_ZNSt") || TakePrefix(symbol, "_ZNKSt")) {
    return FindStandardSymbol(symbol);
  }
  const SystemName* name = FindSystemName(symbol);
  if (name == nullptr && symbol.starts_with('_'))
    name = FindInnerSymbol(symbol);
  return name != nullptr && name->form == SystemName::Form::kStream ? nullptr
                                                                    : name;
}

}  // namespace cabin
