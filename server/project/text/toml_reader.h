#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "server/project/text/located.h"
#include "server/project/text/toml.h"

namespace cabin {

// `help`, after the advice to use quotes if `table` came from a name with a dot
// in it, such as glib-2.0. `known` are the keys that it may really have.
std::string WithQuotingAdvice(const TomlValue& table,
                              const std::vector<std::string>& known,
                              std::string help);

// Takes typed values out of one file's tree and keeps the first error, so that
// a parser can read straight through and check `status()` once at the end.
//
// A null value stands for an absent key. It reads as empty, and so does a value
// of the wrong type, after the error is recorded.
class TomlReader {
 public:
  TomlReader(const TomlFormat& format, const Path& file)
      : format_(format), file_(file) {}

  const absl::Status& status() const { return status_; }

  Location At(const TomlValue& value) const;
  Location AtKey(const TomlValue& value) const;

  void Check(const absl::Status& status) { status_.Update(status); }
  void Fail(const Diagnostic& error);
  // An error of shape, in the format's own code and words.
  void FailShape(std::string_view reason, Location where, std::string help);
  // `expected` is a phrase such as "a string or a table".
  void FailType(const TomlValue& value, std::string_view expected);
  void FailUnknownKey(const TomlValue& table, const TomlValue& item,
                      const std::vector<std::string>& known);

  template <typename T>
  std::optional<T> Take(absl::StatusOr<T> result) {
    Check(result.status());
    if (!result.ok()) return std::nullopt;
    return *std::move(result);
  }

  const TomlValue& Table(const TomlValue* value);
  // A table that may have no keys but `known`.
  const TomlValue& ClosedTable(const TomlValue* value,
                               const std::vector<std::string>& known);
  // As table.Find(key), but absence is an error.
  const TomlValue* Required(const TomlValue& table, std::string_view key);

  std::span<const TomlValue> Array(const TomlValue* value);
  std::optional<bool> Boolean(const TomlValue* value);
  std::optional<Located<std::string>> String(const TomlValue* value);
  std::vector<Located<std::string>> LocatedStrings(const TomlValue* value);
  std::vector<std::string> Strings(const TomlValue* value);

  // A string without the white space around it. If none is left, fails with
  // `if_blank`, placed at the value.
  std::optional<Located<std::string>> TrimmedString(const TomlValue* value,
                                                    Diagnostic if_blank);

 private:
  bool Expect(const TomlValue* value, TomlValue::Kind kind);

  TomlFormat format_;
  std::string file_;
  absl::Status status_;
  const TomlValue empty_table_;
};

}  // namespace cabin
