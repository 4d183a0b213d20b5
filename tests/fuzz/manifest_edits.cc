// An edit to any TOML file changes the entry that it is about and nothing else.
#include <map>

#include "common/strings.h"
#include "server/project/edit/table_editor.h"
#include "server/project/manifest/parse.h"
#include "tests/fuzz/targets.h"

namespace cabin::test {
namespace {

constexpr char kFile[] = "cabin.toml";
constexpr EntryName kEntry = {"dependencies", "m"};
constexpr std::string_view kEntryPath = ".dependencies.m.";

// Each value that is not a table, by its dotted path.
using Values = std::map<std::string, std::string>;

void Flatten(const TomlValue& value, const std::string& path, Values& values) {
  if (!value.is_table()) {
    values[path] = Cat(static_cast<int>(value.kind), ' ', value.integer, ' ',
                       value.boolean ? "true " : "", value.string);
  }
  for (size_t i = 0; i < value.items.size(); ++i) {
    const TomlValue& item = value.items[i];
    Flatten(item, Cat(path, value.is_table() ? TomlKey(item.key) : Cat(i), '.'),
            values);
  }
}

Values ValuesAfter(const absl::StatusOr<std::string>& edited) {
  Require(edited.ok());
  const absl::StatusOr<TomlValue> document =
      ParseToml(kManifestFormat, kFile, *edited);
  Require(document.ok());
  Values values;
  Flatten(*document, ".", values);
  return values;
}

Values Without(Values values, std::string_view path) {
  std::erase_if(values,
                [&](const auto& item) { return item.first.starts_with(path); });
  return values;
}

Values With(Values values, std::string_view statement) {
  values.merge(ValuesAfter(std::string(statement)));
  return values;
}

void TryAllow(std::string_view input, const TomlValue& entry, Values before) {
  const AllowChange change = {.name = entry.key,
                              .where = {.line = entry.key_position.line,
                                        .column = entry.key_position.column},
                              .value = "['net']"};
  if (!entry.is_table()) {
    before = With(Without(before, kEntryPath),
                  Cat("dependencies.m.version = ", TomlString(entry.string)));
  }
  Require(ValuesAfter(WithAllow(kFile, input, {&change, 1})) ==
          With(Without(before, Cat(kEntryPath, "allow.")),
               "dependencies.m.allow = ['net']"));
}

void TryManifestEdits(std::string_view input) {
  // Only what is a manifest is ever edited.
  const absl::StatusOr<Manifest> manifest = ParseManifest(kFile, input);
  if (!manifest.ok()) {
    return Require(!DiagnosticOf(manifest.status()).help.empty());
  }
  const Values before = ValuesAfter(std::string(input));
  const Values others = Without(before, kEntryPath);
  Require(ValuesAfter(WithoutEntry(kFile, input, kEntry)) == others);
  Require(ValuesAfter(WithEntry(kFile, input, kEntry, "'7'")) ==
          With(others, "dependencies.m = '7'"));

  const TomlValue document = *ParseToml(kManifestFormat, kFile, input);
  const TomlValue* table = document.Find(kEntry.table);
  if (const TomlValue* entry = table ? table->Find(kEntry.key) : nullptr) {
    TryAllow(input, *entry, before);
  }
}

}  // namespace

FuzzTarget ManifestEditTarget() {
  constexpr std::string_view kPackage =
      "[package]\nname = 'p'\nversion = '1.0.0'\n";
  return {
      "manifest-edit",
      TryManifestEdits,
      {Cat(kPackage),
       Cat(kPackage, "\n[dependencies] # \u00e9\n  a = '1'\n  m = \"2\" # m\n",
           "  z = { path = 'z' }\n\n[target.p]\ntype = 'library'\n",
           "sources = [\n'a.c',\n]"),
       Cat("\xef\xbb\xbf", "dependencies = { a = '1', m = { version = '1', ",
           "allow = ['env'] },\r\n z.version = '2' }\r\n", kPackage),
       Cat("dependencies.m.version = '1'\ndependencies.z = '1'\n",
           "dependencies . 'm'.optional = true\n", kPackage,
           "[features]\nf = ['dep:m']\n"),
       Cat(kPackage, "[dependencies.m]\nversion = '''\n1'''\n",
           "[dependencies.a]\npath = 'a'\n[dependencies]\nz = '1'")}};
}

}  // namespace cabin::test
