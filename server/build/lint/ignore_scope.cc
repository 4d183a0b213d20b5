#include "server/build/lint/ignore_scope.h"

#include <utility>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/warning.h"
#include "server/project/text/decode.h"

namespace cabin {
namespace {

// The path that Git prints, if it is installed and has an answer.
std::optional<Path> AskGit(View& view, const Path& repository,
                           const std::vector<std::string>& arguments) {
  const std::optional<Path> git = view.FindProgram("git");
  if (!git) return std::nullopt;
  std::vector<std::string> argv = {*git, "-C", repository};
  argv.insert(argv.end(), arguments.begin(), arguments.end());
  const absl::StatusOr<ProcessResult> answer = view.Ask(argv);
  if (!answer.ok() || !answer->succeeded()) return std::nullopt;
  return repository / Trim(answer->out);
}

std::optional<Path> GlobalExcludesFile(View& view, const Path& repository) {
  if (std::optional<Path> configured =
          AskGit(view, repository, {"config", "--path", "core.excludesFile"})) {
    return configured;
  }
  if (const auto config = view.NonEmptyVariable("XDG_CONFIG_HOME")) {
    return repository / *config / "git/ignore";
  }
  if (const auto home = view.NonEmptyVariable("HOME")) {
    return repository / *home / ".config/git/ignore";
  }
  return std::nullopt;
}

// Linked work trees and submodules keep this file outside their own `.git`.
Path RepositoryExcludesFile(View& view, const Path& repository) {
  return AskGit(view, repository, {"rev-parse", "--git-path", "info/exclude"})
      .value_or(repository / ".git/info/exclude");
}

void AddRules(View& view, const Path& file, const Path& directory,
              std::vector<Shared<IgnoreRules>>& rules) {
  const absl::StatusOr<std::string> bytes = view.Read(file);
  if (!bytes.ok()) return;
  const absl::StatusOr<std::string_view> text = DecodeNarrowText(file, *bytes);
  if (text.ok()) {
    rules.push_back(std::make_shared<const IgnoreRules>(directory, *text));
    return;
  }
  // Git gets nothing from such a file either.
  Diagnostic warning = WarningOf(text.status());
  warning.message += ", so it ignores nothing";
  view.Report(std::move(warning));
}

}  // namespace

IgnoreScope IgnoreScope::Around(View& view, const Path& directory) {
  IgnoreScope scope;
  Path ancestor;
  for (const Path& component : directory.parent_path()) {
    ancestor /= component;
    scope = scope.Enter(view, ancestor);
  }
  return scope;
}

IgnoreScope IgnoreScope::Enter(View& view, const Path& directory) const {
  IgnoreScope inner = *this;
  if (view.Kind(directory / ".git") != FileKind::kAbsent) {
    inner.in_repository_ = true;
    inner.git_rules_.clear();
    if (const auto global = GlobalExcludesFile(view, directory)) {
      AddRules(view, *global, directory, inner.git_rules_);
    }
    AddRules(view, RepositoryExcludesFile(view, directory), directory,
             inner.git_rules_);
  }
  if (inner.in_repository_) {
    AddRules(view, directory / ".gitignore", directory, inner.git_rules_);
  }
  AddRules(view, directory / ".ignore", directory, inner.plain_rules_);
  return inner;
}

bool IgnoreScope::Ignores(std::string_view path, FileKind kind) const {
  bool ignored = false;
  for (const auto* files : {&git_rules_, &plain_rules_}) {
    for (const Shared<IgnoreRules>& rules : *files) {
      ignored = rules->Ignores(path, kind).value_or(ignored);
    }
  }
  return ignored;
}

}  // namespace cabin
