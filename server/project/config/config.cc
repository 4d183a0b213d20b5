#include "server/project/config/config.h"

#include "common/strings.h"
#include "common/variables.h"
#include "server/project/config/locations.h"
#include "server/project/config/parse.h"
#include "server/project/text/toml_limits.h"
#include "server/runtime/memo/bounded_read.h"

namespace cabin {
namespace {

constexpr std::string_view kConfigName = "config.toml";

absl::StatusOr<bool> ConfigIsDisabled(View& view) {
  constexpr std::string_view kVariable = "CABIN_NO_CONFIG";
  return ParseBooleanVariable(kVariable,
                              Trim(view.Variable(kVariable).value_or("")));
}

ConfigFile ProjectFile(const Path& root, Provenance provenance) {
  return {root / ".cabin" / kConfigName, provenance};
}

// Weakest first.
std::vector<ConfigFile> FilesToRead(
    View& view, const std::optional<ConfigFile>& project_file) {
  if (ConfigIsDisabled(view).value_or(false)) return {};
  if (const auto named = view.NonEmptyVariable("CABIN_CONFIG")) {
    return {{FromWorkingDirectory(view, *named), Provenance::kExplicitConfig}};
  }
  std::vector<ConfigFile> files;
  if (const std::optional<Path> directory = UserConfigDirectory(view)) {
    files.push_back({*directory / kConfigName, Provenance::kUserConfig});
  }
  if (project_file) files.push_back(*project_file);
  return files;
}

absl::Status Unreadable(const ConfigFile& file, const absl::Status& failure) {
  Diagnostic error = DiagnosticOf(failure);
  error.code = "cabin::config::load_failed";
  if (file.provenance == Provenance::kExplicitConfig) {
    error.message =
        Cat("a config file was requested explicitly but could not be read: ",
            error.message);
    error.help = "correct CABIN_CONFIG, or unset it";
  } else {
    error.message = Cat("failed to read config file: ", error.message);
  }
  return FailedPrecondition(error);
}

absl::StatusOr<Config> ReadFiles(
    View& view, const std::optional<ConfigFile>& project_file) {
  Config config;
  for (const ConfigFile& file : FilesToRead(view, project_file)) {
    if (file.provenance != Provenance::kExplicitConfig &&
        view.Kind(file.path) == FileKind::kAbsent) {
      continue;
    }
    const absl::StatusOr<std::string> bytes =
        ReadAtMost(view, file.path, kLargestTomlMiB);
    if (!bytes.ok()) return Unreadable(file, bytes.status());
    CABIN_RETURN_IF_ERROR(ApplyConfigFile(view, file, *bytes, config));
  }
  return config;
}

}  // namespace

std::string_view ProvenanceLabel(Provenance provenance) {
  switch (provenance) {
    case Provenance::kCli:
      return "cli";
    case Provenance::kEnvironment:
      return "env";
    case Provenance::kUserConfig:
      return "user-config";
    case Provenance::kWorkspaceConfig:
      return "workspace-config";
    case Provenance::kPackageConfig:
      return "package-config";
    case Provenance::kExplicitConfig:
      return "explicit-config";
    case Provenance::kManifestConditional:
      return "manifest-conditional";
    case Provenance::kManifest:
      return "manifest";
    case Provenance::kBuiltinDefault:
      break;
  }
  return "builtin-default";
}

absl::StatusOr<Config> LoadConfig(View& view, const Manifest& root) {
  // Cabin 0.14 took any other text as false, so it cannot be an error.
  if (const absl::StatusOr<bool> disabled = ConfigIsDisabled(view);
      !disabled.ok()) {
    Diagnostic warning = DiagnosticOf(disabled.status());
    warning.severity = Severity::kWarning;
    warning.message += "; config files are still read";
    view.Report(std::move(warning));
  }
  return ReadFiles(view,
                   ProjectFile(root.path.parent_path(),
                               root.workspace ? Provenance::kWorkspaceConfig
                                              : Provenance::kPackageConfig));
}

absl::StatusOr<CacheConfig> LoadCacheConfig(View& view, const Path& root) {
  CABIN_ASSIGN_OR_RETURN(
      Config config,
      ReadFiles(view, ProjectFile(root, Provenance::kWorkspaceConfig)));
  return std::move(config.cache);
}

TerminalSettings LoadTerminalSettings(View& view) {
  const absl::StatusOr<Shared<TerminalSettings>> settings =
      view.Memoize<TerminalSettings>("", [](View& view) {
        return ReadFiles(view, std::nullopt).value_or(Config()).terminal;
      });
  return settings.ok() ? **settings : TerminalSettings();
}

}  // namespace cabin
