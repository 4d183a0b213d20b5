#include <algorithm>
#include <utility>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// Each needs the address space, or the allocator, to itself.
constexpr std::pair<std::string_view, std::string_view> kRivalSanitizers[] = {
    {"address", "hwaddress"}, {"address", "memory"},   {"address", "thread"},
    {"hwaddress", "memory"},  {"hwaddress", "thread"}, {"leak", "memory"},
    {"leak", "thread"},       {"memory", "thread"}};

void RequireOneOf(TomlReader& reader, std::string_view noun,
                  const Located<std::string>& name, const Words& known) {
  if (std::ranges::count(known, name.value) > 0) return;
  reader.Fail({.code = kInvalidProfile,
               .message = Cat("unknown ", noun, " `", name.value, '`'),
               .where = name.where,
               .help = DidYouMean(name.value, known,
                                  Cat("use one of ", Join(known, ", ")))});
}

std::optional<Words> ReadSanitizers(TomlReader& reader,
                                    const TomlValue* value) {
  if (value == nullptr) return std::nullopt;
  Words names;
  for (const Located<std::string>& name : reader.LocatedStrings(value)) {
    RequireOneOf(
        reader, "sanitizer", name,
        {"address", "hwaddress", "leak", "memory", "thread", "undefined"});
    if (std::ranges::count(names, name.value) == 0) names.push_back(name.value);
  }
  std::ranges::sort(names);
  for (const auto& [one, other] : kRivalSanitizers) {
    if (std::ranges::count(names, one) == 0 ||
        std::ranges::count(names, other) == 0) {
      continue;
    }
    reader.Fail({.code = kInvalidProfile,
                 .message = Cat("the sanitizers `", one, "` and `", other,
                                "` cannot be used together"),
                 .where = reader.At(*value),
                 .help = "give each a profile of its own"});
  }
  return names;
}

std::optional<Lto> ReadLto(TomlReader& reader, const TomlValue* value) {
  if (value == nullptr) return std::nullopt;
  if (value->kind == TomlValue::Kind::kBoolean) {
    return reader.Boolean(value).value_or(false) ? Lto::kFull : Lto::kOff;
  }
  if (value->string == "fat") return Lto::kFull;  // Cargo's word.
  for (const Lto lto : {Lto::kOff, Lto::kThin, Lto::kFull}) {
    if (value->string == LtoName(lto)) return lto;
  }
  reader.FailShape("invalid `lto`", reader.At(*value),
                   R"(use true, false, "thin" or "full")");
  return std::nullopt;
}

std::optional<std::string> ReadLinker(TomlReader& reader,
                                      const TomlValue* value) {
  const std::optional<Located<std::string>> name = reader.String(value);
  if (!name) return std::nullopt;
  RequireOneOf(reader, "linker", *name, {"bfd", "gold", "lld", "mold"});
  return name->value;
}

}  // namespace

void ReadCodeGeneration(TomlReader& reader, const TomlValue& table,
                        ProfileDefinition& definition) {
  definition.sanitize = ReadSanitizers(reader, table.Find("sanitize"));
  definition.lto = ReadLto(reader, table.Find("lto"));
  definition.linker = ReadLinker(reader, table.Find("linker"));
}

}  // namespace cabin
