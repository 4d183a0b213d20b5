#include "server/packages/git/git_remote.h"

#include <sys/statvfs.h>

#include <algorithm>
#include <cerrno>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/full_disk.h"
#include "common/strings.h"
#include "server/runtime/allowed_roots.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using Selector = GitSource::Selector;
using Words = std::vector<std::string>;

// Not under refs/heads or refs/tags, where a name could pass for a commit id.
constexpr char kFetchedRef[] = "refs/cabin/fetched";
// Overrides the repository's attributes, so that the files are as committed and
// the same on every machine.
constexpr char kNoConversions[] =
    "* -export-ignore -export-subst -text -eol -crlf -filter -ident "
    "-working-tree-encoding\n";
constexpr std::string_view kFileScheme = "file://";
constexpr size_t kMostLinesQuoted = 8;

// A server's words reach us through git, so they may hold anything.
std::string Quoted(std::string_view output) {
  std::vector<std::string_view> lines = SplitWords(output, "\r\n");
  lines.resize(std::min(lines.size(), kMostLinesQuoted));
  std::string text;
  for (const std::string_view line : lines) {
    text += "\n  ";
    std::ranges::replace_copy_if(
        line, std::back_inserter(text),
        [](char c) { return absl::ascii_iscntrl(c); }, '?');
  }
  return text;
}

// Git does not always say why a write failed, and removes what it had begun.
bool IsNearlyFull(const Path& directory) {
  constexpr unsigned kFew = 16;
  struct statvfs disk = {};
  return statvfs(directory.c_str(), &disk) == 0 &&
         ((disk.f_blocks > 0 && disk.f_bavail < kFew) ||
          (disk.f_files > 0 && disk.f_favail < kFew));
}

Environment EnvironmentForGit(const Request& request) {
  Environment environment = request.environment;
  std::erase_if(environment, [](const auto& variable) {
    return variable.first.starts_with("CABIN_");
  });
  environment["GIT_TERMINAL_PROMPT"] = "0";
  // The user's configuration may rewrite a directory to a URL.
  if (request.policy.offline) environment["GIT_ALLOW_PROTOCOL"] = "file";
  return environment;
}

class Export {
 public:
  Export(const Request& request, const WantedCommit& wanted, Path git,
         const Path& scratch)
      : request_(request),
        wanted_(wanted),
        git_(std::move(git)),
        repository_(scratch / "repository") {}

  absl::StatusOr<std::string> Run(const Path& archive) const {
    CABIN_RETURN_IF_ERROR(
        Git({"init", "--quiet", "--bare", "--template="}).status());
    CABIN_RETURN_IF_ERROR(WriteFileAndParents(repository_ / "info/attributes",
                                              kNoConversions, request_.umask));
    CABIN_ASSIGN_OR_RETURN(std::string commit, FetchCommit());
    CABIN_RETURN_IF_ERROR(
        Git({"archive", "--format=tar.gz", Cat("--output=", archive), commit})
            .status());
    return commit;
  }

 private:
  // What it prints.
  absl::StatusOr<std::string> Git(const Words& arguments) const {
    Words argv = {git_, Cat("--git-dir=", repository_),
                  "-c", "core.hooksPath=/dev/null",
                  "-c", "protocol.ext.allow=never"};
    argv.insert(argv.end(), arguments.begin(), arguments.end());
    CABIN_ASSIGN_OR_RETURN(
        ProcessResult result,
        RunProcess({.argv = std::move(argv),
                    .working_directory = repository_.parent_path(),
                    .environment = EnvironmentForGit(request_),
                    .umask = request_.umask},
                   *request_.cancellation));
    if (result.succeeded()) return std::move(result.out);
    if (IsNearlyFull(repository_.parent_path()))
      return FileError("write", repository_.native(), ENOSPC);
    return wanted_.Error(Cat("could not get `", wanted_.package, "` from ",
                             wanted_.source.ToString(), ": `git ", arguments[0],
                             "` ", result.DescribeExit(), Quoted(result.err)),
                         TellsOfFullDisk(result.err)
                             ? kFullDiskHelp
                             : "check the entry, and that `git ls-remote` can "
                               "read that repository "
                               "without asking for a password");
  }

  absl::Status Fetch(const Words& options, const Words& refspecs) const {
    const std::string& url = wanted_.source.url;
    const bool is_directory =
        wanted_.source.IsLocal() && !url.starts_with(kFileScheme);
    Words arguments = {"fetch", "--quiet", "--no-tags", "--no-auto-gc",
                       "--no-recurse-submodules"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    arguments.insert(
        arguments.end(),
        {"--", is_directory ? (wanted_.base / url).native() : url});
    arguments.insert(arguments.end(), refspecs.begin(), refspecs.end());
    return Git(arguments).status();
  }

  // Not every server hands out one commit without its history, or by its id.
  absl::StatusOr<std::string> FetchCommit() const {
    const GitSource& source = wanted_.source;
    if (wanted_.commit.empty() && source.selector != Selector::kRev) {
      const Words refspec = {Cat('+', RemoteRef(), ':', kFetchedRef)};
      if (!Fetch({"--depth=1"}, refspec).ok()) {
        CABIN_RETURN_IF_ERROR(Fetch({}, refspec));
      }
      return CommitOf(kFetchedRef);
    }
    const std::string& id =
        wanted_.commit.empty() ? source.reference : wanted_.commit;
    if (!IsCommitId(id) || !Fetch({"--depth=1"}, {id}).ok()) {
      CABIN_RETURN_IF_ERROR(Fetch({}, {"+refs/heads/*:refs/cabin/heads/*",
                                       "+refs/tags/*:refs/cabin/tags/*"}));
    }
    CABIN_ASSIGN_OR_RETURN(std::string commit, CommitOf(id));
    if (commit.starts_with(id)) return commit;
    return wanted_.Error(
        Cat('`', id, "` is the id of a tag, not of a commit"),
        Cat("write `rev = \"", commit, "\"`, or name the `tag`"));
  }

  std::string RemoteRef() const {
    const GitSource& source = wanted_.source;
    if (source.selector == Selector::kDefaultBranch) return "HEAD";
    return Cat(source.selector == Selector::kTag ? "refs/tags/" : "refs/heads/",
               source.reference);
  }

  absl::StatusOr<std::string> CommitOf(std::string_view name) const {
    std::string commit(Trim(
        Git({"rev-parse", "--verify", Cat(name, "^{commit}")}).value_or("")));
    if (IsCommitId(commit)) return commit;
    CABIN_RETURN_IF_ERROR(request_.cancellation->Check());
    if (wanted_.commit.empty()) {
      return wanted_.Error(
          Cat(wanted_.source.ToString(), " does not name exactly one commit"),
          "check the entry against the repository");
    }
    return wanted_.Error(
        Cat("the locked commit ", wanted_.commit, " of `", wanted_.package,
            "` is no longer in ", wanted_.source.url),
        Cat("its history was rewritten; run `cabin update --package ",
            wanted_.package, "` if you trust what is there now"));
  }

  const Request& request_;
  const WantedCommit& wanted_;
  const Path git_;
  const Path repository_;
};

}  // namespace

absl::Status WantedCommit::Error(std::string message, std::string help) const {
  return FailedPrecondition({.code = "cabin::git::error",
                             .message = std::move(message),
                             .where = where,
                             .help = std::move(help)});
}

absl::StatusOr<std::string> ExportCommit(View& view, const WantedCommit& wanted,
                                         const Path& scratch,
                                         const Path& archive) {
  if (view.request().policy.offline && !wanted.source.IsLocal()) {
    return wanted.Error(
        Cat("cannot fetch `", wanted.package, "` from ",
            wanted.source.ToString(), ": --offline forbids network access"),
        "run `cabin fetch` or `cabin vendor` while online");
  }
  if (std::string_view url = wanted.source.url; wanted.source.IsLocal()) {
    if (url.starts_with(kFileScheme)) url.remove_prefix(kFileScheme.size());
    CABIN_RETURN_IF_ERROR(CheckAllowed(view.request(), wanted.base / url));
  }
  std::optional<Path> git = view.FindProgram("git");
  if (!git) {
    return wanted.Error(Cat("`git` is needed to fetch `", wanted.package,
                            "`, but is not on the PATH"),
                        "install git");
  }
  return Export(view.request(), wanted, *std::move(git), scratch).Run(archive);
}

}  // namespace cabin
