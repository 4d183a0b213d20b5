#include "server/build/toolchain/toolchain.h"

#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

struct Role {
  std::string_view title;
  std::string_view setters;
  std::vector<std::string_view> default_names;
  ToolIdentity (*identify)(const Path& program, std::string_view banner);
};

const Role kCCompiler = {
    "C compiler", "--cc or CC", {"cc", "clang", "gcc"}, IdentifyCompiler};
const Role kCxxCompiler = {"C++ compiler",
                           "--cxx or CXX",
                           {"c++", "clang++", "g++"},
                           IdentifyCompiler};
const Role kArchiver = {"archiver", "--ar or AR", {"ar"}, IdentifyArchiver};
const Role kWrapper = {"compiler wrapper",
                       "--compiler-wrapper or CABIN_COMPILER_WRAPPER",
                       {},
                       IdentifyWrapper};

absl::StatusOr<std::optional<Tool>> FindOptional(
    View& view, const Role& role,
    const std::optional<Sourced<std::string>>& choice) {
  if (!choice) {
    for (const std::string_view name : role.default_names) {
      if (std::optional<Path> path = view.FindProgram(name)) {
        return Tool{.spec = {.value = std::string(name)}, .path = *path};
      }
    }
    return std::nullopt;
  }
  if (std::optional<Path> path = view.FindProgram(choice->value)) {
    return Tool{.spec = *choice, .path = *path};
  }
  return FailedPrecondition(
      {.code = kToolchainError,
       .message =
           Cat(role.title, " `", choice->value, "` was requested (",
               ProvenanceLabel(choice->provenance), ") but could not be found"),
       .where = choice->where,
       .help = Contains(choice->value, " ")
                   ? "name one program, without arguments; a program such as "
                     "ccache goes in --compiler-wrapper"
                   : Cat("install it, or name another with ", role.setters)});
}

absl::StatusOr<Tool> FindRequired(
    View& view, const Role& role,
    const std::optional<Sourced<std::string>>& choice) {
  CABIN_ASSIGN_OR_RETURN(std::optional<Tool> tool,
                         FindOptional(view, role, choice));
  if (tool) return *std::move(tool);
  return FailedPrecondition(
      {.code = kToolchainError,
       .message = Cat("no usable ", role.title, " found on PATH; tried ",
                      Join(role.default_names, ", ")),
       .help = Cat("install one, or name it with ", role.setters)});
}

absl::StatusOr<ToolIdentity> Detect(View& view, const Role& role,
                                    const Tool& tool) {
  const absl::StatusOr<Shared<ToolIdentity>> identity =
      view.Memoize<ToolIdentity>(
          Cat(role.title, ':', tool.path),
          [&](View& view) -> absl::StatusOr<ToolIdentity> {
            CABIN_ASSIGN_OR_RETURN(const ProcessResult answer,
                                   view.Ask({tool.path, "--version"}));
            return role.identify(tool.path, Cat(answer.out, '\n', answer.err));
          });
  if (identity.ok()) return **identity;
  if (absl::IsCancelled(identity.status())) return identity.status();
  return FailedPrecondition(
      {.code = kToolchainError,
       .message =
           Cat(role.title, " `", tool.path, "` could not be identified: ",
               DiagnosticOf(identity.status()).message),
       .where = tool.spec.where,
       .help = Cat("check that it answers --version, or name another with ",
                   role.setters)});
}

}  // namespace

absl::StatusOr<Toolchain> FindToolchain(View& view,
                                        const ToolChoices& choices) {
  Toolchain found;
  CABIN_ASSIGN_OR_RETURN(found.cc,
                         FindOptional(view, kCCompiler, choices.tools.cc));
  CABIN_ASSIGN_OR_RETURN(found.cxx,
                         FindRequired(view, kCxxCompiler, choices.tools.cxx));
  CABIN_ASSIGN_OR_RETURN(found.ar,
                         FindRequired(view, kArchiver, choices.tools.ar));
  CABIN_ASSIGN_OR_RETURN(
      found.wrapper, FindOptional(view, kWrapper, choices.compiler_wrapper));
  return found;
}

absl::StatusOr<PerTool<ToolIdentity>> DetectTools(View& view,
                                                  const Toolchain& toolchain) {
  PerTool<ToolIdentity> identities;
  if (toolchain.cc) {
    CABIN_ASSIGN_OR_RETURN(identities.cc,
                           Detect(view, kCCompiler, *toolchain.cc));
  }
  CABIN_ASSIGN_OR_RETURN(identities.cxx,
                         Detect(view, kCxxCompiler, toolchain.cxx));
  CABIN_ASSIGN_OR_RETURN(identities.ar, Detect(view, kArchiver, toolchain.ar));
  return identities;
}

absl::StatusOr<ToolIdentity> DetectWrapper(View& view, const Tool& wrapper) {
  return Detect(view, kWrapper, wrapper);
}

}  // namespace cabin
