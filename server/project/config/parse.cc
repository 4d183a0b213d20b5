#include "server/project/config/parse.h"

#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/config/home.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/tables.h"
#include "server/project/text/toml_reader.h"

namespace cabin {
namespace {

constexpr char kLoadFailed[] = "cabin::config::load_failed";
constexpr char kInvalidJobs[] = "cabin::config::invalid_build_jobs";

// The prefix for every kind of error is added in ApplyConfigFile.
constexpr TomlFormat kConfigFormat{.error_code = kLoadFailed,
                                   .error_prefix = "invalid TOML"};

constexpr std::string_view kCredentialTables[] = {
    "auth", "credentials", "token", "tokens", "registries"};

class ConfigReader {
 public:
  ConfigReader(View& view, const ConfigFile& file, Config& config)
      : view_(view),
        file_(file),
        config_(config),
        reader_(kConfigFormat, file.path) {}

  absl::Status Read(const TomlValue& document) {
    for (const TomlValue& table : document.items) CheckTableName(table);
    ReadRegistry(document.Find("registry"));
    ReadPaths(document.Find("paths"));
    ReadBuild(document.Find("build"));
    ReadCache(document.Find("cache"));
    ReadResolver(document.Find("resolver"));
    ReadToolchain(document.Find("toolchain"));
    ReadTerminal(document.Find("term"));
    for (const TomlValue& item : reader_.Table(document.Find("patch")).items) {
      if (const auto path = ReadPatchPath(reader_, item)) {
        config_.patches[item.key] = PathFromFile(*path);
      }
    }
    for (const TomlValue& item :
         reader_.Table(document.Find("source-replacement")).items) {
      ReadReplacement(item);
    }
    return reader_.status();
  }

 private:
  void CheckTableName(const TomlValue& table) {
    const std::vector<std::string> known = {
        "registry", "paths",    "build",
        "cache",    "resolver", "toolchain",
        "term",     "patch",    "source-replacement"};
    if (std::ranges::count(known, table.key) > 0) return;
    if (table.key == "target") {
      Fail("target-conditioned config tables are not supported",
           reader_.AtKey(table), "move this table to cabin.toml");
    } else if (std::ranges::count(kCredentialTables, table.key) > 0) {
      Fail(Cat("Cabin does not handle credentials, so `", table.key,
               "` is not allowed"),
           FileOnly(), "remove it");
    } else {
      Fail(Cat("unknown top-level config table `", table.key, "`"),
           reader_.AtKey(table),
           DidYouMean(table.key, known,
                      Cat("the tables are ", Join(known, ", "))));
    }
  }

  void ReadRegistry(const TomlValue* value) {
    const TomlValue& table =
        reader_.ClosedTable(value, {"index-path", "index-url"});
    const auto url = NonBlank(table, "index-url", "must be a non-empty URL");
    if (url) {
      RefuseCredentials(url->value);
      config_.index = FromFile(IndexSource{IndexSource::Kind::kUrl, url->value},
                               url->where);
    }
    const auto path = NonBlank(table, "index-path", "must be a non-empty path");
    if (!path) return;
    if (url) {
      Fail("`registry.index-path` conflicts with `registry.index-url`",
           path->where, "keep one of them");
    }
    config_.index = FromFile(IndexSource{IndexSource::Kind::kPath,
                                         PathFromFile(*path).value.absolute},
                             path->where);
  }

  void ReadPaths(const TomlValue* value) {
    const TomlValue& table =
        reader_.ClosedTable(value, {"cache-dir", "build-dir"});
    const auto read = [&](std::string_view key, auto& setting) {
      if (NonBlank(table, key, "must be a non-empty path")) {
        // Unlike other values, these keep any white space around them.
        setting = PathFromFile(*reader_.String(table.Find(key)));
      }
    };
    read("cache-dir", config_.cache_directory);
    read("build-dir", config_.build_directory);
  }

  void ReadBuild(const TomlValue* value) {
    const TomlValue& table = reader_.ClosedTable(
        value, {"profile", "jobs", "compiler-wrapper", "cache"});
    if (const auto profile =
            NonBlank(table, "profile", "must be a non-empty profile name")) {
      if (!IsProfileName(profile->value)) {
        Fail(Cat("invalid `build.profile` in config: `", profile->value, "`"),
             profile->where, "use `dev`, `release` or a manifest's profile");
      }
      config_.profile = FromFile(profile->value, profile->where);
    }
    ReadJobs(table.Find("jobs"));
    // Cabin 0.14 had the key in [build.cache]. The newer place wins.
    const TomlValue& cache =
        reader_.ClosedTable(table.Find("cache"), {"compiler-wrapper"});
    for (const TomlValue* holder : {&cache, &table}) {
      if (const auto wrapper =
              NonBlank(*holder, "compiler-wrapper", "must not be empty")) {
        config_.compiler_wrapper = FromFile(wrapper->value, wrapper->where);
      }
    }
  }

  void ReadJobs(const TomlValue* value) {
    if (value == nullptr) return;
    if (value->kind != TomlValue::Kind::kInteger) {
      reader_.FailType(*value, "a positive integer");
    }
    const Location where = reader_.At(*value);
    if (const auto jobs = reader_.Take(
            ParseJobs("`build.jobs`", Cat(value->integer), where))) {
      config_.jobs = FromFile(*jobs, where);
    }
  }

  void ReadCache(const TomlValue* value) {
    if (value != nullptr && value->Find("token") != nullptr) {
      Fail("`cache.token` is not allowed, since config files get committed",
           FileOnly(), "remove it, and set CABIN_CACHE_TOKEN");
    }
    const TomlValue& table =
        reader_.ClosedTable(value, {"url", "mode", "trusted-keys"});
    if (const auto url = NonBlank(table, "url", "must be a non-empty URL")) {
      RefuseCredentials(url->value);
      config_.cache.url = url;
    }
    if (const auto mode = NonBlank(table, "mode", "must not be empty")) {
      config_.cache.mode = mode;
    }
    if (const TomlValue* keys = table.Find("trusted-keys")) {
      config_.cache.trusted_keys = reader_.LocatedStrings(keys);
    }
  }

  void ReadResolver(const TomlValue* value) {
    const auto text =
        reader_.String(reader_.ClosedTable(value, {"incompatible-standards"})
                           .Find("incompatible-standards"));
    if (!text) return;
    if (const auto policy = reader_.Take(ParseIncompatibleStandards(
            "`resolver.incompatible-standards`", text->value, text->where))) {
      config_.incompatible_standards = FromFile(*policy, text->where);
    }
  }

  void ReadToolchain(const TomlValue* value) {
    const TomlValue& table = reader_.ClosedTable(value, {"cc", "cxx", "ar"});
    const auto read = [&](std::string_view key, auto& setting) {
      if (const auto tool =
              NonBlank(table, key, "must be a non-empty tool spec")) {
        setting = FromFile(tool->value, tool->where);
      }
    };
    read("cc", config_.tools.cc);
    read("cxx", config_.tools.cxx);
    read("ar", config_.tools.ar);
  }

  void ReadTerminal(const TomlValue* value) {
    const TomlValue& table =
        reader_.ClosedTable(value, {"color", "verbose", "quiet"});
    const TerminalSettings terminal{
        .color = ReadColor(table.Find("color")),
        .verbose = reader_.Boolean(table.Find("verbose")).value_or(false),
        .quiet = reader_.Boolean(table.Find("quiet")).value_or(false)};
    if (terminal.verbose && terminal.quiet) {
      Fail("`term.verbose` and `term.quiet` cannot both be true",
           reader_.At(table), "keep one of them");
    }
    if (file_.provenance == Provenance::kUserConfig ||
        file_.provenance == Provenance::kExplicitConfig) {
      config_.terminal = terminal;
    } else if (!table.items.empty()) {
      view_.Report(
          {.severity = Severity::kWarning,
           .code = "cabin::config::no_effect",
           .message = "[term] has no effect in a project's config file",
           .where = reader_.AtKey(table),
           .help = "move it to your own, such as ~/.config/cabin/config.toml"});
    }
  }

  std::optional<TerminalSettings::Color> ReadColor(const TomlValue* value) {
    const auto text = reader_.String(value);
    if (!text) return std::nullopt;
    const std::string_view word = Trim(text->value);
    if (word == "auto") return TerminalSettings::Color::kAuto;
    if (word == "always") return TerminalSettings::Color::kAlways;
    if (word == "never") return TerminalSettings::Color::kNever;
    Fail(Cat("invalid `term.color` value `", word,
             "`; expected one of: auto, always, never"),
         text->where, "write one of those, in lower case");
    return std::nullopt;
  }

  void ReadReplacement(const TomlValue& item) {
    const std::string original(Trim(item.key));
    const bool replaces_url = Contains(original, "://");
    if (replaces_url) RefuseCredentials(original);
    const TomlValue& table =
        reader_.ClosedTable(&item, {"index-path", "index-url"});
    const auto path = reader_.String(table.Find("index-path"));
    const auto url = reader_.String(table.Find("index-url"));
    if (url) RefuseCredentials(url->value);

    IndexSource replacement{.kind = KindOf(url.has_value())};
    if (const auto& text = url ? url : path) {
      replacement.location = Trim(text->value);
    }
    const bool has_both = path && url;
    if (has_both || replacement.location.empty()) {
      Fail(Cat("source replacement for `", original, "` ",
               has_both ? "declares both `index-path` and `index-url`"
                        : "is missing a replacement"),
           reader_.AtKey(item), "set either `index-path` or `index-url`");
    }
    config_.source_replacements[{KindOf(replaces_url), original}] =
        FromFile(std::move(replacement), reader_.AtKey(item));
  }

  static IndexSource::Kind KindOf(bool is_url) {
    return is_url ? IndexSource::Kind::kUrl : IndexSource::Kind::kPath;
  }

  void RefuseCredentials(std::string_view url) {
    if (const std::optional<std::string> shown = WithoutCredentials(url)) {
      Fail(Cat("URL `", *shown, "` must not contain credentials"), FileOnly(),
           "remove the user name and password from the URL");
    }
  }

  std::optional<Located<std::string>> NonBlank(const TomlValue& table,
                                               std::string_view key,
                                               std::string_view rule) {
    return reader_.TrimmedString(
        table.Find(key), {.code = kLoadFailed,
                          .message = Cat("`", table.key, ".", key, "` ", rule),
                          .help = "give it a value, or remove the key"});
  }

  template <typename T>
  Sourced<T> FromFile(T value, const Location& where) const {
    return {std::move(value), file_.provenance, where};
  }

  Sourced<ConfiguredPath> PathFromFile(const Located<std::string>& path) const {
    return FromFile(
        ConfiguredPath{
            path.value,
            FromDirectoryOrHome(view_, file_.path.parent_path(), path.value)},
        path.where);
  }

  // For a line that holds a secret, which an excerpt would print.
  Location FileOnly() const { return {.file = file_.path}; }

  void Fail(std::string message, Location where, std::string help) {
    reader_.Fail({.code = kLoadFailed,
                  .message = std::move(message),
                  .where = std::move(where),
                  .help = std::move(help)});
  }

  View& view_;
  const ConfigFile& file_;
  Config& config_;
  TomlReader reader_;
};

}  // namespace

std::optional<std::string> WithoutCredentials(std::string_view url) {
  const size_t scheme_end = url.find("://");
  const size_t start = scheme_end == std::string::npos ? 0 : scheme_end + 3;
  const size_t at = url.substr(0, url.find_first_of("/?#", start)).rfind('@');
  if (at == std::string::npos || at < start) return std::nullopt;
  return Cat(url.substr(0, start), "***", url.substr(at));
}

absl::Status ApplyConfigFile(View& view, const ConfigFile& file,
                             std::string_view bytes, Config& config) {
  const absl::StatusOr<TomlValue> document =
      ParseToml(kConfigFormat, file.path, bytes);
  const absl::Status status =
      document.ok() ? ConfigReader(view, file, config).Read(*document)
                    : document.status();
  if (status.ok()) {
    config.files.push_back(file);
    return absl::OkStatus();
  }
  Diagnostic error = DiagnosticOf(status);
  if (error.code != kInvalidJobs) error.code = kLoadFailed;
  error.message = Cat("failed to parse config file: ", error.message);
  return InvalidInput(error);
}

absl::StatusOr<uint32_t> ParseJobs(std::string_view name, std::string_view text,
                                   const Location& where) {
  const std::optional<uint32_t> jobs = ParseInteger<uint32_t>(Trim(text));
  if (jobs > 0U) return *jobs;
  return InvalidInput({.code = kInvalidJobs,
                       .message = Cat("invalid ", name, " value `", text,
                                      "`; expected a positive integer"),
                       .where = where,
                       .help = "say how many tools may run at once, or leave "
                               "it unset to use every core"});
}

absl::StatusOr<IncompatibleStandards> ParseIncompatibleStandards(
    std::string_view name, std::string_view text, const Location& where) {
  if (Trim(text) == "allow") return IncompatibleStandards::kAllow;
  if (Trim(text) == "fallback") return IncompatibleStandards::kFallback;
  return InvalidInput({.code = "cabin::config::invalid_variable",
                       .message = Cat("invalid ", name, " value `", text,
                                      "`; expected one of: allow, fallback"),
                       .where = where,
                       .help = "write one of those, or leave it unset"});
}

}  // namespace cabin
