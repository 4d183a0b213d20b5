#include "server/project/text/toml_reader.h"

#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

using Kind = TomlValue::Kind;

std::string_view Describe(Kind kind) {
  switch (kind) {
    case Kind::kTable:
      return "a table";
    case Kind::kArray:
      return "an array";
    case Kind::kString:
      return "a string";
    case Kind::kInteger:
      return "an integer";
    case Kind::kBoolean:
      return "a boolean";
    case Kind::kOther:
      break;
  }
  return "a fraction, date or time";
}

// The item whose key is written straight after that of `table` and a dot.
const TomlValue* DottedSequel(const TomlValue& table,
                              const std::vector<std::string>& known) {
  const TextPosition next = {.line = table.key_position.line,
                             .column = table.key_position.column +
                                       static_cast<uint32_t>(table.key.size()) +
                                       1};
  const auto found =
      std::ranges::find(table.items, next, &TomlValue::key_position);
  return found == table.items.end() || std::ranges::count(known, found->key) > 0
             ? nullptr
             : &*found;
}

}  // namespace

std::string WithQuotingAdvice(const TomlValue& table,
                              const std::vector<std::string>& known,
                              std::string help) {
  std::string name = table.key;
  for (const TomlValue* part = DottedSequel(table, known); part != nullptr;
       part = DottedSequel(*part, known)) {
    Append(name, '.', part->key);
  }
  if (name == table.key) return help;
  return Cat("if `", name,
             "` is one name, put it in quotes: ", TomlString(name),
             "; otherwise, ", help);
}

Location TomlReader::At(const TomlValue& value) const {
  return {
      .file = file_, .line = value.begin.line, .column = value.begin.column};
}

Location TomlReader::AtKey(const TomlValue& value) const {
  return {.file = file_,
          .line = value.key_position.line,
          .column = value.key_position.column};
}

void TomlReader::Fail(const Diagnostic& error) {
  if (status_.ok()) status_ = InvalidInput(error);
}

void TomlReader::FailShape(std::string_view reason, Location where,
                           std::string help) {
  Fail({.code = std::string(format_.error_code),
        .message = Cat(format_.error_prefix, ": ", reason),
        .where = std::move(where),
        .help = std::move(help)});
}

void TomlReader::FailType(const TomlValue& value, std::string_view expected) {
  const std::string subject =
      value.key.empty() ? "this item" : Cat("`", value.key, "`");
  FailShape(Cat("invalid type: ", subject, " is ", Describe(value.kind),
                ", expected ", expected),
            At(value),
            WithQuotingAdvice(value, {}, Cat("write ", expected, " here")));
}

void TomlReader::FailUnknownKey(const TomlValue& table, const TomlValue& item,
                                const std::vector<std::string>& known) {
  if (!status_.ok()) return;
  FailShape(Cat("unknown field `", item.key, "`"), AtKey(item),
            DidYouMean(item.key, known,
                       WithQuotingAdvice(
                           table, known,
                           Cat("the keys here are ", Join(known, ", ")))));
}

bool TomlReader::Expect(const TomlValue* value, Kind kind) {
  if (value == nullptr) return false;
  if (value->kind != kind) FailType(*value, Describe(kind));
  return value->kind == kind;
}

const TomlValue& TomlReader::Table(const TomlValue* value) {
  return Expect(value, Kind::kTable) ? *value : empty_table_;
}

const TomlValue& TomlReader::ClosedTable(
    const TomlValue* value, const std::vector<std::string>& known) {
  const TomlValue& table = Table(value);
  for (const TomlValue& item : table.items) {
    if (std::ranges::find(known, item.key) == known.end()) {
      FailUnknownKey(table, item, known);
    }
  }
  return table;
}

const TomlValue* TomlReader::Required(const TomlValue& table,
                                      std::string_view key) {
  const TomlValue* value = table.Find(key);
  if (value == nullptr) {
    FailShape(Cat("missing field `", key, "`"), At(table),
              Cat("add `", key, "` to this table"));
  }
  return value;
}

std::span<const TomlValue> TomlReader::Array(const TomlValue* value) {
  if (!Expect(value, Kind::kArray)) return {};
  return value->items;
}

std::optional<bool> TomlReader::Boolean(const TomlValue* value) {
  if (!Expect(value, Kind::kBoolean)) return std::nullopt;
  return value->boolean;
}

std::optional<Located<std::string>> TomlReader::String(const TomlValue* value) {
  if (!Expect(value, Kind::kString)) return std::nullopt;
  // A path or an argument would silently end there.
  if (value->string.find('\0') != std::string::npos) {
    FailShape("a string contains a NUL character", At(*value),
              "remove the \\u0000");
  }
  return Located<std::string>{value->string, At(*value)};
}

std::vector<Located<std::string>> TomlReader::LocatedStrings(
    const TomlValue* value) {
  const std::span<const TomlValue> items = Array(value);
  std::vector<Located<std::string>> strings;
  strings.reserve(items.size());
  for (const TomlValue& item : items) {
    if (auto string = String(&item)) strings.push_back(*std::move(string));
  }
  return strings;
}

std::vector<std::string> TomlReader::Strings(const TomlValue* value) {
  std::vector<std::string> strings;
  for (Located<std::string>& string : LocatedStrings(value)) {
    strings.push_back(std::move(string.value));
  }
  return strings;
}

std::optional<Located<std::string>> TomlReader::TrimmedString(
    const TomlValue* value, Diagnostic if_blank) {
  std::optional<Located<std::string>> string = String(value);
  if (!string) return std::nullopt;
  string->value = std::string(Trim(string->value));
  if (string->value.empty()) {
    if_blank.where = string->where;
    Fail(if_blank);
  }
  return string;
}

}  // namespace cabin
