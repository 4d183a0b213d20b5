#include "server/project/config/settings.h"

#include "common/strings.h"
#include "server/project/config/parse.h"
#include "server/project/config/wrapper_off.h"
#include "server/runtime/allowed_roots.h"

namespace cabin {
namespace {

using Choice = std::optional<Sourced<std::string>>;

// A flag and the variable that it overrides.
struct Override {
  std::string_view flag_name;
  const std::optional<std::string>& flag;
  std::string_view variable;
};

absl::StatusOr<Choice> ChooseOverride(View& view, const Override& setting) {
  Sourced<std::string> choice;
  if (setting.flag) {
    choice = {*setting.flag, Provenance::kCli};
  } else if (auto value = view.NonEmptyVariable(setting.variable)) {
    choice = {*std::move(value), Provenance::kEnvironment};
  } else {
    return Choice();
  }
  if (!Trim(choice.value).empty()) return choice;
  if (!setting.flag) return Choice();
  return InvalidInput(
      {.code = "cabin::config::empty_value",
       .message = Cat("`", setting.flag_name, "` must not be empty"),
       .help = "give the flag a value, or leave it out"});
}

absl::StatusOr<std::optional<Path>> ChooseDirectory(
    View& view, const Override& setting,
    const std::optional<Sourced<ConfiguredPath>>& configured) {
  CABIN_ASSIGN_OR_RETURN(const Choice choice, ChooseOverride(view, setting));
  if (choice) {
    return WithoutDots(view, FromWorkingDirectory(view, choice->value));
  }
  if (configured) return WithoutDots(view, configured->value.absolute);
  return std::nullopt;
}

// Nothing if the entry's condition does not hold.
Choice FromManifest(const std::optional<Cfg>& condition,
                    const std::optional<Located<std::string>>& program) {
  if (!program || (condition && !condition->Matches())) return std::nullopt;
  return Sourced<std::string>{
      program->value,
      condition ? Provenance::kManifestConditional : Provenance::kManifest,
      program->where};
}

// `pick` takes this tool's member from any PerTool.
template <typename Pick>
absl::StatusOr<Choice> ChooseTool(View& view, const Override& setting,
                                  const Config& config,
                                  const RootSettings& manifest, Pick pick) {
  CABIN_ASSIGN_OR_RETURN(Choice choice, ChooseOverride(view, setting));
  if (!choice) choice = pick(config.tools);
  for (const ToolTable& table : manifest.toolchains) {
    if (!choice) choice = FromManifest(table.condition, pick(table.tools));
  }
  return choice;
}

absl::StatusOr<Choice> ChooseWrapper(View& view, const Config& config,
                                     const RootSettings& manifest,
                                     const std::optional<std::string>& flag) {
  CABIN_ASSIGN_OR_RETURN(Choice choice,
                         ChooseOverride(view, {"--compiler-wrapper", flag,
                                               "CABIN_COMPILER_WRAPPER"}));
  if (!choice) choice = config.compiler_wrapper;
  for (const WrapperSetting& setting : manifest.compiler_wrappers) {
    if (!choice) choice = FromManifest(setting.condition, setting.program);
  }
  if (!choice) return choice;
  choice->value = std::string(Trim(choice->value));
  if (IsWrapperOff(choice->value)) return Choice();
  const std::string word = Lowercase(choice->value);
  // Cabin 0.14 knew only these two, and took them in any case.
  if (word == "ccache" || word == "sccache") choice->value = word;
  return choice;
}

}  // namespace

absl::StatusOr<Path> ChooseBuildDirectory(
    View& view, const Config& config, const Path& root,
    const std::optional<std::string>& flag) {
  CABIN_ASSIGN_OR_RETURN(
      const std::optional<Path> directory,
      ChooseDirectory(view, {"--build-dir", flag, "CABIN_BUILD_DIR"},
                      config.build_directory));
  Path chosen = directory.value_or(root / "build");
  CABIN_RETURN_IF_ERROR(CheckAllowed(view, chosen));
  return chosen;
}

absl::StatusOr<Path> ChooseCacheDirectory(
    View& view, const Config& config, const std::optional<std::string>& flag) {
  CABIN_ASSIGN_OR_RETURN(
      std::optional<Path> directory,
      ChooseDirectory(view, {"--cache-dir", flag, "CABIN_CACHE_DIR"},
                      config.cache_directory));
  if (!directory) directory = UserCacheDirectory(view);
  if (directory) {
    CABIN_RETURN_IF_ERROR(CheckAllowed(view, *directory));
    return *std::move(directory);
  }
  return FailedPrecondition({.code = "cabin::config::no_cache_directory",
                             .message = "no cache directory is available",
                             .help = "set CABIN_CACHE_DIR or HOME"});
}

Located<std::string> ChooseProfileName(const Config& config,
                                       const std::optional<std::string>& flag) {
  if (flag || !config.profile) return {flag.value_or("dev")};
  return {config.profile->value, config.profile->where};
}

absl::StatusOr<std::optional<uint32_t>> ChooseJobs(
    View& view, const Config& config, std::optional<uint32_t> flag) {
  constexpr std::string_view kVariable = "CABIN_BUILD_JOBS";
  if (flag) return flag;
  if (const auto text = view.NonEmptyVariable(kVariable)) {
    CABIN_ASSIGN_OR_RETURN(const uint32_t jobs,
                           ParseJobs(kVariable, *text, {}));
    return jobs;
  }
  if (config.jobs) return config.jobs->value;
  return std::nullopt;
}

absl::StatusOr<Sourced<IncompatibleStandards>> ChooseIncompatibleStandards(
    View& view, const Config& config) {
  constexpr std::string_view kVariable =
      "CABIN_RESOLVER_INCOMPATIBLE_STANDARDS";
  if (const auto text = view.NonEmptyVariable(kVariable)) {
    CABIN_ASSIGN_OR_RETURN(const IncompatibleStandards policy,
                           ParseIncompatibleStandards(kVariable, *text, {}));
    return Sourced<IncompatibleStandards>{policy, Provenance::kEnvironment};
  }
  return config.incompatible_standards.value_or(
      Sourced<IncompatibleStandards>{IncompatibleStandards::kFallback});
}

absl::StatusOr<ToolChoices> ChooseTools(View& view, const Config& config,
                                        const RootSettings& manifest,
                                        const ToolOverrides& overrides) {
  ToolChoices choices;
  CABIN_ASSIGN_OR_RETURN(
      choices.tools.cc,
      ChooseTool(view, {"--cc", overrides.tools.cc, "CC"}, config, manifest,
                 [](const auto& tools) { return tools.cc; }));
  CABIN_ASSIGN_OR_RETURN(
      choices.tools.cxx,
      ChooseTool(view, {"--cxx", overrides.tools.cxx, "CXX"}, config, manifest,
                 [](const auto& tools) { return tools.cxx; }));
  CABIN_ASSIGN_OR_RETURN(
      choices.tools.ar,
      ChooseTool(view, {"--ar", overrides.tools.ar, "AR"}, config, manifest,
                 [](const auto& tools) { return tools.ar; }));
  CABIN_ASSIGN_OR_RETURN(
      choices.compiler_wrapper,
      ChooseWrapper(view, config, manifest, overrides.compiler_wrapper));
  choices.wrappers_refused =
      overrides.compiler_wrapper && !choices.compiler_wrapper;
  return choices;
}

}  // namespace cabin
