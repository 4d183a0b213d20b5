#include "client/backend.h"

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

std::optional<Backend> BackendNamed(std::string_view name) {
  if (name == "native") return Backend::kNative;
  if (name == "ninja") return Backend::kNinja;
  return std::nullopt;
}

absl::StatusOr<Backend> BackendFromVariable(const Environment& environment) {
  const std::string name =
      NonEmptyVariable(environment, "CABIN_BACKEND").value_or("native");
  if (const std::optional<Backend> backend = BackendNamed(name))
    return *backend;
  return InvalidInput(
      {.code = "cabin::config::invalid_variable",
       .message = Cat("invalid CABIN_BACKEND value `", name, '`'),
       .help = "use native or ninja"});
}

}  // namespace

void AddBackendFlags(Command& command, BackendFlags& flags) {
  command
      .Value(
          "--backend", "NAME", "Who runs the build's commands",
          [&](const std::string& name) { flags.backend = BackendNamed(name); })
      .OneOf({"native", "ninja"});
  command.Rest(
      "--ninja-args", "ARGS",
      "Build with Ninja, and pass it the rest of the line",
      [&](const std::string& word) { flags.ninja_arguments.push_back(word); });
}

absl::Status ChooseBackend(const BackendFlags& flags,
                           const Environment& environment,
                           v1::BuildRequest& request) {
  std::vector<std::string> arguments = flags.ninja_arguments;
  if (flags.backend == Backend::kNative) {
    if (arguments.empty()) return absl::OkStatus();
    return InvalidInput(
        {.code = "cabin::cli::usage",
         .message =
             "arguments for Ninja cannot be used with `--backend native`",
         .help = "drop one of the two"});
  }
  if (arguments.empty()) {
    const std::string text =
        NonEmptyVariable(environment, "CABIN_NINJA_ARGS").value_or("");
    const std::vector<std::string_view> words = SplitWords(text);
    arguments.assign(words.begin(), words.end());
  }
  if (arguments.empty() && !flags.backend) {
    CABIN_ASSIGN_OR_RETURN(const Backend backend,
                           BackendFromVariable(environment));
    if (backend == Backend::kNative) return absl::OkStatus();
  }
  request.mutable_ninja()->mutable_arguments()->Assign(arguments.begin(),
                                                       arguments.end());
  return absl::OkStatus();
}

}  // namespace cabin
