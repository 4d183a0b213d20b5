#include "server/service/daemon/config_file.h"

#include <grp.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "server/project/text/decode.h"
#include "server/project/text/toml_reader.h"
#include "server/runtime/allowed_roots.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr char kInvalidConfig[] = "cabin::daemon::invalid_config";
constexpr TomlFormat kFormat{.error_code = kInvalidConfig,
                             .error_prefix = "invalid daemon config"};
constexpr size_t kShortestToken = 16;
constexpr uint64_t kSmallestRequestLimit = 4096;
constexpr std::string_view kUnixScheme = "unix:";

class ConfigReader {
 public:
  ConfigReader(const Path& file, DaemonOptions& options)
      : directory_(file.parent_path()),
        options_(options),
        reader_(kFormat, file) {}

  absl::Status Read(const TomlValue& document) {
    const TomlValue& top = reader_.ClosedTable(
        &document, {"state-dir", "job-slots", "cache-size", "idle-seconds",
                    "allowed-roots", "token-file", "listener", "metrics",
                    "limits", "log", "environment"});
    EngineOptions& engine = options_.engine;
    if (const auto path = reader_.String(top.Find("state-dir"))) {
      engine.state_directory = directory_ / path->value;
    }
    engine.job_slots = Count(top.Find("job-slots"), 1);
    if (const auto size = Size(top.Find("cache-size"))) {
      options_.access.environment["CABIN_CACHE_MAX_SIZE"] = Cat(*size);
    }
    if (const auto seconds = Count(top.Find("idle-seconds"), 0)) {
      options_.idle_time.reset();
      if (*seconds > 0) options_.idle_time = std::chrono::seconds(*seconds);
    }
    ReadRoots(top.Find("allowed-roots"));
    ReadToken(top.Find("token-file"));
    for (const TomlValue& listener : reader_.Array(top.Find("listener")))
      ReadListener(listener);
    if (const TomlValue* metrics = top.Find("metrics")) {
      options_.metrics_endpoint = ReadTcp(*metrics);
    }
    ReadLimits(top.Find("limits"));
    ReadLog(top.Find("log"));
    for (const TomlValue& item : reader_.Table(top.Find("environment")).items) {
      if (const auto text = reader_.String(&item))
        options_.access.environment[item.key] = text->value;
    }
    return reader_.status();
  }

 private:
  void ReadRoots(const TomlValue* value) {
    if (value != nullptr && reader_.Array(value).empty()) {
      Fail("`allowed-roots` is empty", reader_.At(*value),
           "list the directories to serve, or remove the key to serve any");
    }
    for (const auto& [text, where] : reader_.LocatedStrings(value)) {
      const Path root = WhereItLeads(directory_ / text);
      if (std::error_code error;
          text.empty() || !std::filesystem::is_directory(root, error)) {
        Fail(Cat("the allowed root `", text, "` is not a directory"), where,
             "create it, or correct the path");
      }
      options_.access.allowed_roots.push_back(root);
    }
  }

  void ReadToken(const TomlValue* value) {
    if (value == nullptr) return;
    const std::string token(Trim(Contents(value)));
    if (token.size() < kShortestToken ||
        !std::ranges::all_of(token, absl::ascii_isgraph)) {
      Fail(Cat("the token must be one word of at least ", kShortestToken,
               " ASCII characters"),
           reader_.At(*value), "write one with `openssl rand -hex 32`");
    }
    options_.access.token = token;
  }

  void ReadListener(const TomlValue& value) {
    const auto address =
        reader_.String(reader_.Required(reader_.Table(&value), "address"));
    if (!address) return;
    if (!address->value.starts_with(kUnixScheme)) {
      if (auto endpoint = ReadTcp(value))
        options_.tcp_endpoints.push_back(*std::move(endpoint));
      return;
    }
    const Path path = directory_ / address->value.substr(kUnixScheme.size());
    if (!path.has_filename()) {
      Fail(Cat('`', address->value, "` names no socket file"), address->where,
           "write `unix:PATH`");
    }
    const TomlValue& table = reader_.ClosedTable(&value, {"address", "group"});
    options_.unix_endpoints.push_back(
        {.location = {.path = path}, .group = ReadGroup(table.Find("group"))});
  }

  std::optional<gid_t> ReadGroup(const TomlValue* value) {
    if (value != nullptr && value->kind == TomlValue::Kind::kInteger)
      return Count(value, 0);
    const auto name = reader_.String(value);
    if (!name) return std::nullopt;
    if (const group* entry = getgrnam(name->value.c_str()))
      return entry->gr_gid;
    Fail(Cat("there is no group `", name->value, '`'), name->where,
         "create it with `groupadd`, or give a group's number");
    return std::nullopt;
  }

  std::optional<TcpEndpoint> ReadTcp(const TomlValue& value) {
    const TomlValue& table =
        reader_.ClosedTable(&value, {"address", "tls-certificate", "tls-key"});
    const auto text = reader_.String(reader_.Required(table, "address"));
    if (!text) return std::nullopt;
    const std::optional<TcpAddress> address = TcpAddress::Parse(text->value);
    if (!address || address->port == 0) {
      Fail(Cat("invalid address `", text->value, '`'), text->where,
           "write `HOST:PORT` or `[IPV6]:PORT`; a listener may also be "
           "`unix:PATH`");
      return std::nullopt;
    }
    if (options_.access.token.empty()) {
      Fail(Cat("any user could connect to `", text->value,
               "`, so it needs a token"),
           text->where, "set `token-file` at the top of this file");
    }
    TcpEndpoint endpoint{.address = *address};
    if (table.Find("tls-certificate") != nullptr ||
        table.Find("tls-key") != nullptr) {
      endpoint.tls = {
          .certificate = Contents(reader_.Required(table, "tls-certificate")),
          .key = Contents(reader_.Required(table, "tls-key"))};
    } else if (!address->IsLoopback()) {
      Fail(
          Cat('`', text->value, "` is not a loopback address, so it needs TLS"),
          text->where,
          "set `tls-certificate` and `tls-key`, or listen on 127.0.0.1");
    }
    return endpoint;
  }

  void ReadLimits(const TomlValue* value) {
    const TomlValue& table =
        reader_.ClosedTable(value, {"requests", "request-size", "workspaces"});
    uint32_t& workspaces = options_.engine.most_workspaces;
    workspaces = Count(table.Find("workspaces"), 1).value_or(workspaces);
    options_.most_requests =
        Count(table.Find("requests"), 1).value_or(options_.most_requests);
    const TomlValue* size = table.Find("request-size");
    options_.largest_request = Size(size).value_or(options_.largest_request);
    if (options_.largest_request < kSmallestRequestLimit ||
        options_.largest_request > INT32_MAX) {
      Fail("`request-size` is out of range", reader_.At(*size),
           "use a size from 4K up, and below 2G");
    }
  }

  void ReadLog(const TomlValue* value) {
    const TomlValue& table = reader_.ClosedTable(value, {"format", "to"});
    if (IsSecond(table.Find("format"), "text", "json"))
      options_.log_format = LogFormat::kJson;
    if (IsSecond(table.Find("to"), "file", "stderr"))
      options_.log_destination = LogDestination::kStderr;
  }

  // For a key with two values, of which the first is the default.
  bool IsSecond(const TomlValue* value, std::string_view first,
                std::string_view second) {
    const auto text = reader_.String(value);
    if (text && text->value != first && text->value != second) {
      Fail(Cat("invalid `", value->key, "` value `", text->value, '`'),
           text->where, Cat("use `", first, "` or `", second, '`'));
    }
    return text && text->value == second;
  }

  std::optional<uint32_t> Count(const TomlValue* value, int64_t least) {
    if (value == nullptr) return std::nullopt;
    if (value->kind == TomlValue::Kind::kInteger && value->integer >= least &&
        value->integer <= INT32_MAX) {
      return static_cast<uint32_t>(value->integer);
    }
    Fail(Cat("invalid `", value->key, "` value"), reader_.At(*value),
         Cat("use a whole number from ", least, " up"));
    return std::nullopt;
  }

  std::optional<uint64_t> Size(const TomlValue* value) {
    if (value == nullptr) return std::nullopt;
    const std::string text = value->kind == TomlValue::Kind::kInteger
                                 ? Cat(value->integer)
                                 : value->string;
    const absl::StatusOr<uint64_t> size =
        ParseCacheSize(text, Cat('`', value->key, '`'));
    if (size.ok()) return *size;
    const Diagnostic error = DiagnosticOf(size.status());
    Fail(error.message, reader_.At(*value), error.help);
    return std::nullopt;
  }

  // The text of the file that `value` names.
  std::string Contents(const TomlValue* value) {
    const auto name = reader_.String(value);
    if (!name) return "";
    const Path path = directory_ / name->value;
    const absl::StatusOr<std::string> bytes = ReadFile(path);
    const absl::StatusOr<std::string_view> text =
        bytes.ok() ? DecodeText(path, *bytes) : bytes.status();
    if (text.ok()) return std::string(*text);
    Fail(std::string(text.status().message()), name->where,
         bytes.ok()
             ? DiagnosticOf(text.status()).help
             : "check the path, and that the daemon's user may read the file");
    return "";
  }

  void Fail(std::string message, Location where, std::string help) {
    reader_.Fail({.code = kInvalidConfig,
                  .message = std::move(message),
                  .where = std::move(where),
                  .help = std::move(help)});
  }

  const Path directory_;
  DaemonOptions& options_;
  TomlReader reader_;
};

}  // namespace

absl::Status ApplyDaemonConfig(const Path& file, DaemonOptions& options) {
  const absl::StatusOr<std::string> bytes = ReadFile(file);
  if (!bytes.ok()) {
    return FailedPrecondition(
        {.code = kInvalidConfig,
         .message = std::string(bytes.status().message()),
         .help = "give `--config` a TOML file that this user may read"});
  }
  CABIN_ASSIGN_OR_RETURN(const TomlValue document,
                         ParseToml(kFormat, file, *bytes));
  return ConfigReader(file, options).Read(document);
}

}  // namespace cabin
