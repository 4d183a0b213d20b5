#include "client/single_file.h"

#include "common/diagnostic.h"
#include "common/path.h"
#include "common/strings.h"

namespace cabin {
namespace {

const std::string& NamedManifest(const BuildOptions& options) {
  return options.request.configuration().selection().manifest_path();
}

absl::StatusOr<v1::GenerateResult> Generate(Session& session,
                                            const v1::GenerateRequest& source) {
  return session.Call<v1::GenerateResponse>("ProjectService/Generate", source);
}

absl::Status HasManifest(std::string_view manifest) {
  return ToStatus(
      absl::StatusCode::kAlreadyExists,
      {.code = "cabin::single_file::error",
       .message = Cat("a single file is built only where there is no manifest, "
                      "and there is `",
                      manifest, '`'),
       .help = "make it the source of a target, or run Cabin outside the "
               "project"});
}

// The daemon decides; this spares most runs the question.
bool MayBeSource(const Path& word) {
  return Lowercase(word.extension().native()).starts_with(".c");
}

}  // namespace

absl::Status SelectSingleFile(Session& session,
                              const v1::GenerateRequest& source,
                              BuildOptions& options) {
  if (!NamedManifest(options).empty())
    return HasManifest(NamedManifest(options));
  CABIN_ASSIGN_OR_RETURN(const v1::GenerateResult result,
                         Generate(session, source));
  if (result.has_found_manifest()) return HasManifest(result.found_manifest());
  options.request.mutable_configuration()
      ->mutable_selection()
      ->set_manifest_path(result.generated_manifest());
  return absl::OkStatus();
}

absl::Status TakeTargetAsSingleFile(Session& session, BuildOptions& options) {
  if (options.request.targets_size() != 1) return absl::OkStatus();
  v1::GenerateRequest source;
  source.set_file(options.request.targets(0));
  const Path word = source.file();
  if (!word.has_extension()) return absl::OkStatus();

  absl::Status selected = SelectSingleFile(session, source, options);
  if (selected.ok()) options.request.clear_targets();
  // A target's name may have a dot too.
  std::error_code unreadable;
  const bool is_source =
      MayBeSource(word) && std::filesystem::is_regular_file(word, unreadable);
  return absl::IsAlreadyExists(selected) && !is_source ? absl::OkStatus()
                                                       : selected;
}

absl::StatusOr<std::optional<std::vector<std::string>>>
CommandLineForSingleFile(Session& session, const BuildOptions& options,
                         const std::vector<std::string>& program_arguments) {
  if (program_arguments.empty() || !NamedManifest(options).empty()) {
    return std::nullopt;
  }
  std::vector<std::string> words = session.command_line;
  const auto file = words.end() - std::ssize(program_arguments);
  if (!MayBeSource(*file) || *std::prev(file) == "--") return std::nullopt;

  v1::GenerateRequest source;
  source.set_file(*file);
  CABIN_ASSIGN_OR_RETURN(const v1::GenerateResult result,
                         Generate(session, source));
  if (result.has_found_manifest()) return std::nullopt;
  *file = Cat("--manifest-path=", result.generated_manifest());
  return words;
}

}  // namespace cabin
