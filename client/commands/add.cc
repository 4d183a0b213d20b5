#include "cabin/v1/project.pb.h"
#include "client/commands/commands.h"
#include "client/consent.h"
#include "client/flags.h"
#include "common/strings.h"
#include "common/url_secrets.h"

namespace cabin {
namespace {

void SetDependency(v1::AddDependencyRequest& request, const std::string& text) {
  const size_t at = text.find('@');
  request.set_name(text.substr(0, at));
  if (at != std::string::npos) request.set_requirement(text.substr(at + 1));
}

// Here, so that a password in a URL goes no further.
absl::Status CheckIsName(const std::string& text) {
  const size_t at = text.find('@');
  const bool is_url =
      Contains(text, "://") || (at != kNone && text.find(':', at) != kNone);
  if (!is_url && !text.starts_with('.') && !text.starts_with('/')) {
    return absl::OkStatus();
  }
  return InvalidInput(
      {.code = "cabin::cli::not_a_name",
       .message = Cat('`', ShownUrl(text), "` is not the name of a package"),
       .help = is_url ? "put `--git` before a repository"
                      : "put `--path` before a directory"});
}

absl::StatusOr<int> Add(Session& session,
                        const v1::AddDependencyRequest& request) {
  CABIN_ASSIGN_OR_RETURN(const v1::AddDependencyResult added,
                         CallWithConsent<v1::AddDependencyResponse>(
                             session, "ProjectService/AddDependency", request));
  std::string source = Cat('(', added.requirement(), ')');
  if (request.has_path()) source = "(local)";
  if (request.has_git()) source = "(git)";
  if (request.port()) source = Cat('v', added.port_version());
  session.terminal().Status(
      "Adding", Cat(added.name(), ' ', source, " to ",
                    request.dev() ? "dev-dependencies" : "dependencies"));
  if (!added.port_capabilities().empty()) {
    session.terminal().Hint(Cat("note: its recipe allows it ",
                                Join(added.port_capabilities(), ", ")));
  }
  session.terminal().Hint(Cat("hint: to use it, put `deps = [\"", added.name(),
                              "\"]` in a target"));
  return 0;
}

void AddGitFlags(Command& command, v1::AddDependencyRequest& request) {
  command
      .Value("--git", "URL",
             "Add the package in this repository; DEP may name it",
             [&](const std::string& url) { request.set_git(url); })
      .ConflictsWith("path")
      .ConflictsWith("port");
  command.Value("--branch", "NAME", "With --git, follow this branch",
                [&](const std::string& name) { request.set_branch(name); });
  command
      .Value("--tag", "NAME", "With --git, take this tag",
             [&](const std::string& name) { request.set_tag(name); })
      .ConflictsWith("branch");
  command
      .Value("--rev", "COMMIT", "With --git, take this commit",
             [&](const std::string& commit) { request.set_rev(commit); })
      .ConflictsWith("branch")
      .ConflictsWith("tag");
}

}  // namespace

void DefineAdd(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand("add", "Add a dependency to a manifest");
  auto& request = command.State<v1::AddDependencyRequest>();
  auto& operand = command.State<std::string>();
  command.Positional("DEP", "A registry package, as NAME or NAME@REQUIREMENT",
                     [&](const std::string& text) {
                       operand = text;
                       SetDependency(request, text);
                     });
  command.Value("--path", "PATH",
                "Add the local package here, counted from the edited manifest",
                [&](const std::string& path) { request.set_path(path); });
  command
      .Flag("--port", "DEP is a bundled port; see `cabin port list`",
            [&] { request.set_port(true); })
      .ConflictsWith("path");
  AddGitFlags(command, request);
  command.Flag("--dev", "Add it to [dev-dependencies]",
               [&] { request.set_dev(true); });
  command
      .Value("--features", "LIST", "Enable these features of it",
             [&](const std::string& list) {
               for (const std::string_view name : SplitWords(list, ", \t")) {
                 request.add_features(std::string(name));
               }
             })
      .Repeatable();
  command.Flag("--no-default-features", "Do not enable its default features",
               [&] { request.set_no_default_features(true); });
  AddConsentFlags(command, *request.mutable_consent());
  AddSelectionFlags(command, *request.mutable_selection());
  AddSourceFlags(command, *request.mutable_sources());
  AddPolicyFlags(command, session.settings);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_RETURN_IF_ERROR(CheckIsName(operand));
    return Add(session, request);
  };
}

}  // namespace cabin
