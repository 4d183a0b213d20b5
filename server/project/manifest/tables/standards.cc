#include "common/strings.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

// `value` is a table, which can only be `{ workspace = true }`.
void CheckInheritance(TomlReader& reader, const TomlValue& value,
                      StandardSource source) {
  const TomlValue& table = reader.ClosedTable(&value, {"workspace"});
  const bool inherits =
      reader.Boolean(reader.Required(table, "workspace")).value_or(false);
  if (inherits && source == StandardSource::kPackage) return;
  reader.Fail(
      {.code = "cabin::language::invalid_inheritance",
       .message =
           inherits
               ? "`workspace = true` only applies to [package]-level fields"
               : Cat("`", value.key, "` sets `workspace = false`"),
       .where = reader.At(value),
       .help = "name the standard here, or remove the key"});
}

std::optional<CompileStandard> ReadStandard(TomlReader& reader,
                                            const TomlValue* value,
                                            Language language,
                                            StandardSource source) {
  if (value == nullptr) return std::nullopt;
  CompileStandard declared{.source = source, .where = reader.At(*value)};
  if (value->is_table() && source != StandardSource::kWorkspace) {
    CheckInheritance(reader, *value, source);
    declared.source = StandardSource::kWorkspace;
  } else if (const auto text = reader.String(value)) {
    declared.standard =
        reader.Take(ParseStandard(language, text->value, text->where))
            .value_or(declared.standard);
  }
  return declared;
}

std::optional<InterfaceStandard> ReadInterface(TomlReader& reader,
                                               const TomlValue* value,
                                               Language language,
                                               StandardSource source) {
  if (value != nullptr && value->string == "none") {
    return InterfaceStandard{.source = source, .where = reader.At(*value)};
  }
  const auto declared = ReadStandard(reader, value, language, source);
  if (!declared) return std::nullopt;
  return InterfaceStandard{.minimum = declared->standard,
                           .source = declared->source,
                           .where = declared->where};
}

}  // namespace

std::vector<std::string> WithStandardKeys(std::vector<std::string> keys) {
  for (const Language language : kLanguages) {
    keys.emplace_back(StandardKey(language));
    keys.emplace_back(InterfaceStandardKey(language));
  }
  return keys;
}

StandardDeclarations ReadStandards(TomlReader& reader, const TomlValue& table,
                                   StandardSource source) {
  StandardDeclarations standards;
  for (const Language language : kLanguages) {
    standards.compile[language] = ReadStandard(
        reader, table.Find(StandardKey(language)), language, source);
    standards.interface[language] = ReadInterface(
        reader, table.Find(InterfaceStandardKey(language)), language, source);
  }
  standards.gnu_extensions = reader.Boolean(table.Find("gnu-extensions"));
  return standards;
}

}  // namespace cabin
