// The daemon's log, which is its stderr. Thread-safe.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <variant>

namespace cabin {

enum class LogFormat { kText, kJson };
void SetLogFormat(LogFormat format);

struct LogField {
  const char* name;
  std::variant<std::string, int64_t> value;
};

// Writes one time-stamped line, whatever the values hold.
void Log(std::string_view message, std::initializer_list<LogField> fields = {});

}  // namespace cabin
