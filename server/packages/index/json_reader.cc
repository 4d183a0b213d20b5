#include "server/packages/index/json_reader.h"

#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/text/decode.h"
#include "server/project/text/syntax_help.h"

namespace cabin {
namespace {

using Json = JsonReader::Json;

// The library's message without its identifier and position.
std::string_view ReasonOf(const Json::exception& error) {
  const std::string_view text = error.what();
  const size_t colon = text.find(": ");
  return colon == std::string_view::npos ? text : text.substr(colon + 2);
}

uint32_t LineAt(std::string_view text, size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

// Empty if there is none but the usual.
std::string HelpAt(std::string_view text, size_t offset) {
  // Unlike TOML, JSON takes a carriage return anywhere.
  const size_t end = text.substr(0, offset).find_last_of("\r\n");
  const size_t start = end == std::string_view::npos ? 0 : end + 1;
  const std::string_view line = text.substr(start);
  return HelpForMangledLine(line.substr(0, line.find_first_of("\r\n")),
                            offset - start)
      .value_or("");
}

}  // namespace

JsonReader::JsonReader(const IndexFormat& format, std::string origin,
                       std::string_view bytes)
    : format_(format), origin_(std::move(origin)) {
  const absl::StatusOr<std::string_view> text = DecodeText(origin_, bytes);
  status_ = text.status();
  if (!text.ok()) return;
  try {
    document_ = Json::parse(*text);
  } catch (const Json::parse_error& error) {
    FailAt({.file = origin_, .line = LineAt(*text, error.byte - 1)},
           ReasonOf(error), HelpAt(*text, error.byte - 1));
  } catch (const Json::exception& error) {
    Fail(ReasonOf(error));
  }
}

void JsonReader::FailAt(Location where, std::string_view reason,
                        std::string help) {
  if (!status_.ok()) return;
  if (help.empty()) help = "correct the file, or tell whoever runs the index";
  status_ = InvalidInput({.code = std::string(format_.error_code),
                          .message = Cat(format_.error_prefix, ": ", part_,
                                         part_.empty() ? "" : ": ", reason),
                          .where = std::move(where),
                          .help = std::move(help)});
}

void JsonReader::Fail(std::string_view reason, std::string help) {
  FailAt({.file = origin_}, reason, std::move(help));
}

const Json* JsonReader::Find(const Json& object, std::string_view key) {
  const auto found = object.find(key);
  return found == object.end() || found->is_null() ? nullptr : &*found;
}

const Json* JsonReader::Typed(const Json& object, std::string_view key,
                              Json::value_t type) {
  const Json* value = Find(object, key);
  if (value == nullptr || value->type() == type) return value;
  Fail(Cat("`", key, "` must be of type ", Json(type).type_name(), ", not ",
           value->type_name()));
  return nullptr;
}

const Json& JsonReader::Object(const Json& object, std::string_view key) {
  const Json* value = Typed(object, key, Json::value_t::object);
  return value == nullptr ? empty_object_ : *value;
}

std::optional<std::string> JsonReader::String(const Json& object,
                                              std::string_view key) {
  const Json* value = Typed(object, key, Json::value_t::string);
  if (value == nullptr) return std::nullopt;
  return value->get<std::string>();
}

std::vector<std::string> JsonReader::Strings(const Json& object,
                                             std::string_view key) {
  const Json* value = Typed(object, key, Json::value_t::array);
  if (value == nullptr) return {};
  if (!std::ranges::all_of(*value, &Json::is_string)) {
    Fail(Cat("`", key, "` must hold only strings"));
    return {};
  }
  return value->get<std::vector<std::string>>();
}

std::optional<bool> JsonReader::Boolean(const Json& object,
                                        std::string_view key) {
  const Json* value = Typed(object, key, Json::value_t::boolean);
  if (value == nullptr) return std::nullopt;
  return value->get<bool>();
}

void JsonReader::CheckKeys(const Json& value,
                           std::initializer_list<std::string_view> known) {
  if (!value.is_object()) {
    return Fail(Cat("expected an object, not ", value.type_name()));
  }
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (std::ranges::find(known, item.key()) != known.end()) continue;
    Fail(Cat("unknown field `", item.key(), "`"),
         DidYouMean(item.key(),
                    std::vector<std::string>(known.begin(), known.end())));
  }
}

void JsonReader::CheckSchema() {
  const Json* schema = Find(document_, "schema");
  if (schema == nullptr || !schema->is_number()) {
    Fail("expected an object with a number as its `schema`");
  } else if (*schema != 1) {
    Fail(Cat("unsupported schema version ", schema->dump()),
         "this release reads version 1; a newer Cabin may read this one");
  }
}

}  // namespace cabin
