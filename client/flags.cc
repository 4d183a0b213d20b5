#include "client/flags.h"

#include "common/strings.h"

namespace cabin {
namespace {

std::string NotBlank(const std::string& value) {
  return Trim(value).empty() ? "must not be empty" : "";
}

// Stores the value through `field`, which makes the field present.
template <typename Proto>
Option& AddText(Command& command, std::string_view names,
                std::string value_name, std::string help, Proto& proto,
                std::string* (Proto::*field)()) {
  return command
      .Value(names, std::move(value_name), std::move(help),
             [&proto, field](const std::string& value) {
               *(proto.*field)() = value;
             })
      .CheckedBy(NotBlank);
}

Option& AddSwitch(Command& command, const std::string& name, std::string help,
                  std::optional<bool>& setting) {
  Option& on =
      command.Flag(Cat("--", name), std::move(help), [&] { setting = true; });
  command
      .Flag(Cat("--no-", name), Cat("Cancel the variable for --", name),
            [&] { setting = false; })
      .ConflictsWith(name);
  return on;
}

}  // namespace

void AddManifestFlag(Command& command, v1::Selection& selection) {
  AddText(command, "--manifest-path", "PATH", "Use this root cabin.toml",
          selection, &v1::Selection::mutable_manifest_path);
}

void AddScopeFlags(Command& command, v1::Selection& selection) {
  AddManifestFlag(command, selection);
  command.Flag("--workspace", "Select every member",
               [&] { selection.set_scope(v1::Selection::SCOPE_WORKSPACE); });
  command
      .Flag("--default-members", "Select the workspace's default members",
            [&] { selection.set_scope(v1::Selection::SCOPE_DEFAULT_MEMBERS); })
      .ConflictsWith("workspace");
}

void AddPackageFlags(Command& command, v1::Selection& selection) {
  AddScopeFlags(command, selection);
  command
      .Value("-p,--package", "NAME", "Select this member",
             [&](const std::string& name) { selection.add_packages(name); })
      .Repeatable()
      .ConflictsWith("workspace")
      .ConflictsWith("default-members");
}

void AddExcludeFlag(Command& command, v1::Selection& selection) {
  command
      .Value("--exclude", "NAME", "Leave this member out",
             [&](const std::string& name) {
               selection.add_excluded_packages(name);
             })
      .Repeatable();
}

void AddSelectionFlags(Command& command, v1::Selection& selection) {
  AddPackageFlags(command, selection);
  AddExcludeFlag(command, selection);
}

void AddFeatureFlags(Command& command, v1::FeatureSelection& features) {
  command
      .Value("--features", "LIST", "Enable these comma-separated features",
             [&](const std::string& list) {
               for (const std::string_view name : Split(list, ',')) {
                 if (!Trim(name).empty())
                   features.add_features(std::string(Trim(name)));
               }
             })
      .Repeatable();
  command.Flag("--all-features", "Enable every feature",
               [&] { features.set_all_features(true); });
  command.Flag("--no-default-features", "Do not enable the default features",
               [&] { features.set_no_default_features(true); });
}

void AddToolFlags(Command& command, v1::ToolSelection& tools) {
  using Tools = v1::ToolSelection;
  AddText(command, "--cc", "PROGRAM", "The C compiler", tools,
          &Tools::mutable_cc);
  AddText(command, "--cxx", "PROGRAM", "The C++ compiler", tools,
          &Tools::mutable_cxx);
  AddText(command, "--ar", "PROGRAM", "The archiver", tools,
          &Tools::mutable_ar);
  AddText(command, "--compiler-wrapper", "PROGRAM",
          "Run compiles through this, such as ccache", tools,
          &Tools::mutable_compiler_wrapper);
  command
      .Flag("--no-compiler-wrapper", "Ignore any configured wrapper",
            [&] { tools.set_compiler_wrapper("none"); })
      .ConflictsWith("compiler-wrapper");
}

void AddProfileFlag(Command& command, v1::Configuration& configuration) {
  AddText(command, "--profile", "NAME", "Use this profile (default: dev)",
          configuration, &v1::Configuration::mutable_profile);
}

void AddProfileFlags(Command& command, v1::Configuration& configuration,
                     std::string_view release_names) {
  command
      .Flag(release_names, "Use the release profile",
            [&] { configuration.set_profile("release"); })
      .ConflictsWith("profile");
  AddProfileFlag(command, configuration);
}

void AddBuildDirectoryFlag(Command& command, v1::Configuration& configuration) {
  AddText(command, "--build-dir", "PATH", "Where outputs go (default: build)",
          configuration, &v1::Configuration::mutable_build_directory);
}

void AddNoPatchesFlag(Command& command, v1::Configuration& configuration) {
  command.Flag("--no-patches", "Ignore patches and source replacement",
               [&] { configuration.set_no_patches(true); });
}

void AddSourceFlags(Command& command, v1::SourceSelection& sources) {
  using Sources = v1::SourceSelection;
  AddText(command, "--index-path", "PATH", "Use the index in this directory",
          sources, &Sources::mutable_index_path);
  AddText(command, "--index-url", "URL", "Use the index at this URL", sources,
          &Sources::mutable_index_url);
  AddText(command, "--cache-dir", "PATH", "Keep downloaded sources here",
          sources, &Sources::mutable_cache_directory);
}

void AddGraphFlags(Command& command, v1::Configuration& configuration) {
  AddSelectionFlags(command, *configuration.mutable_selection());
  AddFeatureFlags(command, *configuration.mutable_features());
  AddSourceFlags(command, *configuration.mutable_sources());
  AddNoPatchesFlag(command, configuration);
}

void AddPolicyFlags(Command& command, Session::Settings& settings) {
  AddSwitch(command, "offline", "Make no network connection", settings.offline);
  AddSwitch(command, "locked", "Never write the lockfile", settings.locked);
  AddSwitch(command, "frozen",
            "Both --offline and --locked, and download nothing",
            settings.frozen)
      .ConflictsWith("locked");
}

std::string CheckPositiveInteger(const std::string& text) {
  return ParseInteger<uint32_t>(text) > 0U
             ? ""
             : Cat("expected a positive integer, not `", text, '`');
}

void AddJobsFlag(Command& command, std::function<void(uint32_t)> apply) {
  command
      .Value("-j,--jobs", "N", "Run at most this many tools at once",
             [apply = std::move(apply)](const std::string& text) {
               apply(ParseInteger<uint32_t>(text).value_or(0));
             })
      .CheckedBy(CheckPositiveInteger);
}

void AddFormatFlag(Command& command, Format& format, std::string_view name) {
  command
      .Value(name, "FORMAT", "How to print the output",
             [&](const std::string& value) {
               format = value == "json" ? Format::kJson : Format::kHuman;
             })
      .OneOf({"human", "json"});
}

}  // namespace cabin
