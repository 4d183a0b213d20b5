// For the parsers of index files alone.
#pragma once

#include <initializer_list>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/index/index_files.h"

namespace cabin {

// Takes typed values out of one document and keeps the first error, as
// TomlReader does. A null pointer stands for an absent key and reads as empty.
class JsonReader {
 public:
  using Json = nlohmann::json;

  // `origin` is the path or URL of `bytes`.
  JsonReader(const IndexFormat& format, std::string origin,
             std::string_view bytes);

  const Json& document() const { return document_; }
  const absl::Status& status() const { return status_; }

  // Says in later errors which part of the document is at fault.
  void Enter(std::string part) { part_ = std::move(part); }
  void Fail(std::string_view reason, std::string help = "");

  // Null unless `object` has `key`, with a value other than null.
  static const Json* Find(const Json& object, std::string_view key);

  // These read the member `key` of `object`.
  const Json& Object(const Json& object, std::string_view key);
  std::optional<std::string> String(const Json& object, std::string_view key);
  std::vector<std::string> Strings(const Json& object, std::string_view key);
  std::optional<bool> Boolean(const Json& object, std::string_view key);

  // Fails unless `value` is an object with no keys but `known`.
  void CheckKeys(const Json& value,
                 std::initializer_list<std::string_view> known);
  void CheckSchema();

 private:
  const Json* Typed(const Json& object, std::string_view key,
                    Json::value_t type);
  void FailAt(Location where, std::string_view reason, std::string help);

  IndexFormat format_;
  std::string origin_;
  std::string part_;
  Json document_;
  absl::Status status_;
  const Json empty_object_ = Json::object();
};

}  // namespace cabin
