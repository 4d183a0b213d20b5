#include "server/packages/git/git_remote.h"

#include <sys/statvfs.h>

#include <algorithm>
#include <cerrno>
#include <initializer_list>
#include <optional>
#include <set>
#include <utility>

#include "common/full_disk.h"
#include "common/shell_words.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "server/runtime/allowed_roots.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/http/url.h"

namespace cabin {
namespace {

using Selector = GitSource::Selector;

// Not under refs/heads or refs/tags, where a name could pass for a commit id.
constexpr char kFetchedRef[] = "refs/cabin/fetched";
// Overrides the repository's attributes, so that the files are as committed and
// the same on every machine.
constexpr char kNoConversions[] =
    "* -export-ignore -export-subst -text -eol -crlf -filter -ident "
    "-working-tree-encoding\n";
constexpr std::string_view kFileScheme = "file://";
constexpr char kTimeoutVariable[] = "CABIN_GIT_TIMEOUT";
constexpr size_t kSha1Digits = 40;

bool SaysAny(const ProcessResult& result,
             std::initializer_list<std::string_view> phrases) {
  return std::ranges::any_of(phrases, [&](std::string_view phrase) {
    return Contains(result.err, phrase);
  });
}

bool LoginFailed(const ProcessResult& result) {
  return SaysAny(result, {"Authentication failed", "could not read Username",
                          "could not read Password", "Permission denied (",
                          "returned error: 401", "returned error: 403"});
}

// Asking again in another way would only repeat the wait or the prompt.
bool IsOutOfReach(const ProcessResult& result) {
  return LoginFailed(result) ||
         SaysAny(result, {"unable to access", "unable to connect",
                          "Could not read from remote repository"});
}

std::string AdviceFor(const ProcessResult& result, const std::string& command) {
  if (TellsOfFullDisk(result.err)) return std::string(kFullDiskHelp);
  if (SaysAny(result, {"Host key verification failed"})) {
    return Cat("ssh does not trust that host's key; run `", command,
               "` in a terminal to check it");
  }
  if (LoginFailed(result)) {
    return Cat(
        "check that `", command,
        "` works. Where there is no terminal to ask on, use a credential "
        "helper or ssh-agent, and name any variable that a helper reads "
        "in CABIN_FETCH_ENV");
  }
  return Cat("check the URL, and that `", command, "` works");
}

// Git does not always say why a write failed, and removes what it had begun.
bool IsNearlyFull(const Path& directory) {
  constexpr unsigned kFew = 16;
  struct statvfs disk = {};
  return statvfs(directory.c_str(), &disk) == 0 &&
         ((disk.f_blocks > 0 && disk.f_bavail < kFew) ||
          (disk.f_files > 0 && disk.f_favail < kFew));
}

// Only a write shows that a quota is used up.
absl::Status TryWritingIn(const Path& directory) {
  constexpr size_t kBytes = 65536;
  CABIN_ASSIGN_OR_RETURN(AtomicFile file,
                         AtomicFile::Create(directory / "", 0600));
  CABIN_RETURN_IF_ERROR(file.Append(std::string(kBytes, ' ')));
  return file.Sync();
}

bool ConcernsAccess(std::string_view key) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{
          "credential.", "http.", "url.", "ssh.", "protocol.", "core.askpass",
          "core.gitproxy", "core.sshcommand"},
      [&](std::string_view start) { return key.starts_with(start); });
}

// Git sends a repository's `http.extraHeader`, which is often a token, to its
// remotes. A dependency may be on any host, so each header is tied to theirs.
std::vector<GitSetting> WithHeadersScoped(
    const std::vector<GitSetting>& settings,
    const std::vector<GitSetting>& of_repository) {
  std::set<std::string> origins;
  for (const auto& [key, value] : of_repository) {
    if (!key.starts_with("remote.") || !key.ends_with(".url") ||
        !value.starts_with("http"))
      continue;
    if (const absl::StatusOr<Url> url = Url::Parse(value); url.ok()) {
      origins.insert(Cat(url->scheme, "://", url->host, ':', url->port));
    }
  }
  std::vector<GitSetting> scoped;
  for (const GitSetting& setting : settings) {
    if (setting.key != "http.extraheader") {
      scoped.push_back(setting);
      continue;
    }
    for (const std::string& origin : origins) {
      scoped.push_back({Cat("http.", origin, "/.extraheader"), setting.value});
    }
  }
  return scoped;
}

absl::StatusOr<std::chrono::seconds> LongestSilence(const Request& request) {
  const std::string text =
      NonEmptyVariable(request.environment, kTimeoutVariable).value_or("120");
  const int seconds = ParseInteger<int>(text).value_or(0);
  if (seconds > 0) return std::chrono::seconds(seconds);
  return InvalidInput(
      {.code = "cabin::config::invalid_variable",
       .message = Cat("invalid ", kTimeoutVariable, " value `", text, '`'),
       .help = "give a whole number of seconds, from 1 up"});
}

std::string_view DirectoryOfRefs(Selector selector) {
  return selector == Selector::kTag ? "refs/tags/" : "refs/heads/";
}

std::string ListingCommand(const WantedCommit& wanted) {
  return Cat("git ls-remote ", ShellQuote(WithoutToken(wanted.Address())));
}

}  // namespace

std::string WantedCommit::Address() const {
  const bool is_directory =
      source.IsLocal() && !source.url.starts_with(kFileScheme);
  return is_directory ? (base / source.url).native() : source.url;
}

absl::Status WantedCommit::Error(std::string message, std::string help) const {
  return FailedPrecondition({.code = "cabin::git::error",
                             .message = std::move(message),
                             .where = where,
                             .help = std::move(help)});
}

FetchedCommit::FetchedCommit(const Request& request, WantedCommit wanted,
                             Path git, Path repository,
                             std::chrono::seconds longest_silence)
    : request_(&request),
      wanted_(std::move(wanted)),
      git_(std::move(git)),
      repository_(std::move(repository)),
      longest_silence_(longest_silence) {}

absl::StatusOr<FetchedCommit> FetchedCommit::Fetch(View& view,
                                                   WantedCommit wanted,
                                                   Path repository) {
  const Request& request = view.request();
  if (request.policy.offline && !wanted.source.IsLocal()) {
    return wanted.Error(
        Cat("cannot fetch `", wanted.package, "` from ",
            wanted.source.ToString(), ": --offline forbids network access"),
        "drop `--offline`; after `cabin fetch` or `cabin vendor`, a build "
        "needs no network");
  }
  if (std::string_view url = wanted.source.url; wanted.source.IsLocal()) {
    if (url.starts_with(kFileScheme)) url.remove_prefix(kFileScheme.size());
    CABIN_RETURN_IF_ERROR(CheckAllowed(request, wanted.base / url));
  }
  std::optional<Path> git = view.FindProgram("git");
  if (!git) {
    return wanted.Error(Cat("`git` is needed to fetch `", wanted.package,
                            "`, but is not on the PATH"),
                        "install git");
  }
  CABIN_ASSIGN_OR_RETURN(const auto silence, LongestSilence(request));
  const bool is_long = wanted.commit.size() > kSha1Digits;
  FetchedCommit fetched(request, std::move(wanted), *std::move(git),
                        std::move(repository), silence);
  CABIN_RETURN_IF_ERROR(fetched.Create(is_long ? "sha256" : "sha1"));
  CABIN_RETURN_IF_ERROR(fetched.AdoptProjectSettings());
  CABIN_ASSIGN_OR_RETURN(fetched.id_, fetched.FetchId());
  return fetched;
}

absl::StatusOr<ProcessResult> FetchedCommit::Try(const Words& arguments) const {
  GitCall call = {.argv = {git_, Cat("--git-dir=", repository_)},
                  .variables = variables_};
  for (const std::string& setting :
       Words{"core.hooksPath=/dev/null", "protocol.ext.allow=never",
             "tar.umask=022",
             // Only a pack that is kept shows its progress.
             "fetch.unpackLimit=1",
             // For `includeIf "hasconfig:remote.*.url:..."`, as in a clone.
             Cat("remote.origin.url=", wanted_.Address())}) {
    call.argv.insert(call.argv.end(), {"-c", setting});
  }
  call.argv.insert(call.argv.end(), arguments.begin(), arguments.end());
  if (arguments[0] == "fetch" || arguments[0] == "ls-remote") {
    call.longest_silence = longest_silence_;
  }
  absl::StatusOr<ProcessResult> result = RunGit(*request_, std::move(call));
  if (!absl::IsDeadlineExceeded(result.status())) return result;
  return wanted_.Error(
      Cat("could not get `", wanted_.package, "` from ",
          wanted_.source.ToString(), ": git made no progress for ",
          Counted(longest_silence_.count(), "second")),
      Cat("run `", ListingCommand(wanted_),
          "` to see what it waits for, or set ", kTimeoutVariable,
          " to more seconds"));
}

absl::Status FetchedCommit::Failure(std::string_view verb,
                                    const ProcessResult& result) const {
  if (IsNearlyFull(repository_.parent_path())) {
    return FileError("write", repository_.native(), ENOSPC);
  }
  if (absl::Status written = TryWritingIn(repository_.parent_path());
      IsFullDisk(written))
    return written;
  return wanted_.Error(Cat("could not get `", wanted_.package, "` from ",
                           wanted_.source.ToString(), ": `git ", verb, "` ",
                           result.DescribeExit(), QuoteGit(result.err)),
                       AdviceFor(result, ListingCommand(wanted_)));
}

absl::StatusOr<std::string> FetchedCommit::Git(const Words& arguments) const {
  CABIN_ASSIGN_OR_RETURN(ProcessResult result, Try(arguments));
  if (!result.succeeded()) return Failure(arguments[0], result);
  return std::move(result.out);
}

absl::Status FetchedCommit::Create(const char* hash) {
  CABIN_RETURN_IF_ERROR(RemoveTree(repository_));
  variables_["GIT_DEFAULT_HASH"] = hash;
  CABIN_RETURN_IF_ERROR(
      Git({"init", "--quiet", "--bare", "--template="}).status());
  return WriteFileAndParents(repository_ / "info/attributes", kNoConversions,
                             request_->umask);
}

// Git has more settings in the user's project than here: those of its
// repository, where CI systems put their token, and `includeIf "gitdir:..."`.
absl::Status FetchedCommit::AdoptProjectSettings() {
  CABIN_ASSIGN_OR_RETURN(
      const ProcessResult there,
      RunGit(*request_,
             {.argv = {git_, "-C", wanted_.base, "config", "--list", "-z"}}));
  CABIN_ASSIGN_OR_RETURN(const std::string listing,
                         Git({"config", "--list", "-z"}));
  const std::vector<GitSetting> here = ParseGitSettings(listing);
  constexpr char kCount[] = "GIT_CONFIG_COUNT";
  size_t count =
      ParseInteger<size_t>(
          NonEmptyVariable(request_->environment, kCount).value_or(""))
          .value_or(0);
  std::set<std::string> keys;
  std::vector<GitSetting> adopted;
  const std::vector<GitSetting> all = ParseGitSettings(there.out);
  for (const GitSetting& setting : all) {
    // Once a key has been added, its later values must follow, to win.
    if (ConcernsAccess(setting.key) &&
        (keys.contains(setting.key) ||
         std::ranges::count(here, setting) == 0)) {
      keys.insert(setting.key);
      adopted.push_back(setting);
    }
  }
  for (const GitSetting& setting : WithHeadersScoped(adopted, all)) {
    variables_[Cat("GIT_CONFIG_KEY_", count)] = setting.key;
    variables_[Cat("GIT_CONFIG_VALUE_", count)] = setting.value;
    variables_[kCount] = Cat(++count);
  }
  return absl::OkStatus();
}

// `words` are options and refspecs.
absl::StatusOr<ProcessResult> FetchedCommit::TryFetch(const Words& words) {
  Words arguments = {"fetch",
                     "--progress",
                     "--no-tags",
                     "--no-auto-gc",
                     "--no-recurse-submodules",
                     wanted_.Address()};
  arguments.insert(arguments.end(), words.begin(), words.end());
  CABIN_ASSIGN_OR_RETURN(ProcessResult result, Try(arguments));
  if (result.succeeded() ||
      !SaysAny(result, {"mismatched algorithms", "object format"})) {
    return result;
  }
  CABIN_RETURN_IF_ERROR(
      Create(variables_["GIT_DEFAULT_HASH"] == "sha1" ? "sha256" : "sha1"));
  return Try(arguments);
}

// Not every server hands out one commit without its history, or by its id.
// `tip` may be empty.
absl::Status FetchedCommit::FetchTipOrAll(const std::string& tip,
                                          const Words& all) {
  const auto lacks_name = [&](const ProcessResult& result) {
    return !IsCommitId(tip) && SaysAny(result, {"find remote ref"});
  };
  ProcessResult result;
  if (!tip.empty()) {
    CABIN_ASSIGN_OR_RETURN(result, TryFetch({"--depth=1", tip}));
  }
  if (tip.empty() ||
      !(result.succeeded() || IsOutOfReach(result) || lacks_name(result))) {
    CABIN_ASSIGN_OR_RETURN(result, TryFetch(all));
  }
  if (result.succeeded()) return absl::OkStatus();
  return lacks_name(result) ? NoSuchReference() : Failure("fetch", result);
}

absl::StatusOr<std::string> FetchedCommit::FetchId() {
  const GitSource& source = wanted_.source;
  if (wanted_.commit.empty() && source.selector != Selector::kRev) {
    const std::string refspec =
        Cat('+',
            source.selector == Selector::kDefaultBranch
                ? "HEAD"
                : Cat(DirectoryOfRefs(source.selector), source.reference),
            ':', kFetchedRef);
    CABIN_RETURN_IF_ERROR(FetchTipOrAll(refspec, {refspec}));
    return CommitOf(kFetchedRef);
  }
  const std::string& id =
      wanted_.commit.empty() ? source.reference : wanted_.commit;
  CABIN_RETURN_IF_ERROR(FetchTipOrAll(
      IsCommitId(id) ? id : "",
      {"+refs/heads/*:refs/cabin/heads/*", "+refs/tags/*:refs/cabin/tags/*"}));
  CABIN_ASSIGN_OR_RETURN(std::string commit, CommitOf(id));
  if (commit.starts_with(id)) return commit;
  return wanted_.Error(
      Cat('`', id, "` is the id of a tag, not of a commit"),
      Cat("write `rev = \"", commit, "\"`, or name the `tag`"));
}

absl::StatusOr<std::string> FetchedCommit::CommitOf(
    std::string_view name) const {
  CABIN_ASSIGN_OR_RETURN(
      const ProcessResult result,
      Try({"rev-parse", "--verify", Cat(name, "^{commit}")}));
  std::string commit(Trim(result.out));
  if (IsCommitId(commit)) return commit;
  if (wanted_.commit.empty()) {
    return wanted_.Error(
        Cat(wanted_.source.ToString(), " does not name exactly one commit",
            IsCommitId(name) ? "; it was probably never pushed" : ""),
        SaysAny(result, {"ambiguous"})
            ? "give more digits of its id"
            : "check the entry, and that the commit was pushed to a branch or "
              "tag of that repository");
  }
  return wanted_.Error(
      Cat("the locked commit ", wanted_.commit, " of `", wanted_.package,
          "` is no longer in ", WithoutToken(wanted_.source.url)),
      wanted_.source.selector == Selector::kRev
          ? "its history was rewritten; give `rev` a commit that is there now"
          : Cat("its history was rewritten; run `cabin update --package ",
                wanted_.package, "` if you trust what is there now"));
}

absl::Status FetchedCommit::NoSuchReference() const {
  constexpr size_t kMostListed = 10;
  const GitSource& source = wanted_.source;
  const bool is_tag = source.selector == Selector::kTag;
  const Selector other = is_tag ? Selector::kBranch : Selector::kTag;
  CABIN_ASSIGN_OR_RETURN(
      const std::string listing,
      Git({"ls-remote", "--refs", "--heads", "--tags", wanted_.Address()}));
  Words names;
  bool is_of_other_kind = false;
  for (const std::string_view ref : SplitWords(listing, "\t\n")) {
    is_of_other_kind |= ref == Cat(DirectoryOfRefs(other), source.reference);
    if (const std::string_view start = DirectoryOfRefs(source.selector);
        ref.starts_with(start)) {
      names.emplace_back(ref.substr(start.size()));
    }
  }
  const std::string_view kinds = is_tag ? "tags" : "branches";
  std::string help;
  if (is_of_other_kind) {
    help = Cat("it is a ", GitSelectorKey(other), ": write `",
               GitSelectorKey(other), " = \"", source.reference, "\"`");
  } else if (names.empty()) {
    help = Cat("it has no ", kinds, "; push one, or name a commit with `rev`");
  } else if (names.size() <= kMostListed) {
    help = ListChoices(kinds, source.reference, names);
  } else {
    help = DidYouMean(source.reference, names,
                      Cat('`', ListingCommand(wanted_), "` lists its ", kinds));
  }
  const std::string url = WithoutToken(source.url);
  if (source.selector == Selector::kDefaultBranch) {
    return wanted_.Error(Cat(url, " has no default branch"),
                         names.empty() ? help : "name a `branch`; " + help);
  }
  return wanted_.Error(
      Cat(url, " has no ", GitSelectorKey(source.selector), " `",
          source.reference, "` (", DirectoryOfRefs(source.selector),
          source.reference, ')'),
      help);
}

}  // namespace cabin
