#include "server/packages/git/unignored_files.h"

#include <cerrno>
#include <cstdlib>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "common/shell_words.h"
#include "common/strings.h"
#include "server/packages/git/git_process.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

std::optional<Path> TopOfWorkTree(View& view, Path directory) {
  for (;; directory = directory.parent_path()) {
    // In a linked worktree or a submodule, .git is a file.
    if (view.Kind(directory / ".git") == FileKind::kFile ||
        view.Kind(directory / ".git/HEAD") == FileKind::kFile) {
      return directory;
    }
    if (directory == directory.parent_path()) return std::nullopt;
  }
}

absl::StatusOr<ProcessResult> ListUnignored(const Request& request,
                                            const Path& git,
                                            const Path& directory,
                                            Environment variables = {}) {
  return RunGit(request,
                {.argv = {git, "-C", directory, "ls-files", "-z", "-t",
                          "--cached", "--others", "--exclude-standard"},
                 .variables = std::move(variables)});
}

// In a container the repository is often absent or another user's. An empty one
// in its place takes no setting from it, and still obeys the .gitignore files.
absl::StatusOr<ProcessResult> ListWithoutRepository(const Request& request,
                                                    const Path& git,
                                                    const Path& directory,
                                                    const Path& top) {
  std::string scratch =
      request.working_directory /
      NonEmptyVariable(request.environment, "TMPDIR").value_or("/tmp") /
      Cat(AtomicFile::kTemporaryPrefix, "XXXXXX");
  if (mkdtemp(scratch.data()) == nullptr)
    return FileError("create", scratch, errno);
  const absl::Cleanup remove = [&] { RemoveTree(scratch).IgnoreError(); };
  CABIN_RETURN_IF_ERROR(
      RunGit(request, {.argv = {git, "init", "--bare", "--template=", scratch}})
          .status());
  return ListUnignored(request, git, directory,
                       {{"GIT_DIR", scratch}, {"GIT_WORK_TREE", top}});
}

}  // namespace

absl::StatusOr<std::optional<UnignoredPaths>> UnignoredFiles(
    View& view, const Path& directory) {
  const std::optional<Path> top = TopOfWorkTree(view, directory);
  if (!top) return std::nullopt;
  const std::optional<Path> git = view.FindProgram("git");
  if (!git) {
    return FailedPrecondition(
        {.code = "cabin::git::error",
         .message = Cat("`git` is needed to tell what `", *top,
                        "` ignores, but is not on the PATH"),
         .help = "install git"});
  }
  CABIN_ASSIGN_OR_RETURN(ProcessResult result,
                         ListUnignored(view.request(), *git, directory));
  const bool is_readable = result.succeeded();
  if (!is_readable) {
    Diagnostic fault = {
        .code = "cabin::git::error",
        .message = Cat("git cannot read the repository in `", *top, '`',
                       QuoteGit(result.err)),
        .help = Cat("see that `git -C ", ShellQuote(top->native()),
                    " status` works")};
    CABIN_ASSIGN_OR_RETURN(
        result, ListWithoutRepository(view.request(), *git, directory, *top));
    if (!result.succeeded()) return FailedPrecondition(fault);
    fault.severity = Severity::kWarning;
    fault.message.insert(
        0,
        "all that .gitignore matches is left out, even if it is committed: ");
    view.Report(std::move(fault));
  }
  UnignoredPaths paths;
  // Each is a letter for its state, a space and the name.
  for (std::string_view entry : SplitWords(result.out, {"\0", 1})) {
    if (entry.size() < 3) continue;
    if (entry.ends_with('/')) entry.remove_suffix(1);
    Path path = directory / entry.substr(2);
    if (is_readable && entry.starts_with('?')) paths.untracked.insert(path);
    while (path != directory && paths.all.insert(path).second) {
      path = path.parent_path();
    }
  }
  return paths;
}

}  // namespace cabin
