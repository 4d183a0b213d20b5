#include "server/runtime/log.h"

#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "absl/time/clock.h"
#include "common/diagnostic_text.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Json = nlohmann::ordered_json;

std::atomic<LogFormat> log_format = LogFormat::kText;

std::string OneLine(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json ValueOf(const LogField& field) {
  return std::visit([](const auto& value) { return Json(value); }, field.value);
}

}  // namespace

void SetLogFormat(LogFormat format) { log_format = format; }

void Log(std::string_view message, std::initializer_list<LogField> fields) {
  const std::string time = absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(),
                                            absl::UTCTimeZone());
  std::string line;
  if (log_format == LogFormat::kJson) {
    Json record = {{"time", time}, {"pid", getpid()}, {"message", message}};
    for (const LogField& field : fields) record[field.name] = ValueOf(field);
    line = OneLine(record);
  } else {
    line = Cat(time, " [", getpid(), "] ", ReplaceAll(message, "\n", "\\n"));
    for (const LogField& field : fields)
      Append(line, ' ', field.name, '=', OneLine(ValueOf(field)));
  }
  line = Printable(line) + '\n';
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace cabin
