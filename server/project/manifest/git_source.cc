#include "server/project/manifest/git_source.h"

#include <algorithm>
#include <optional>
#include <tuple>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Selector = GitSource::Selector;

constexpr std::string_view kSchemes[] = {"https", "http", "ssh", "git", "file"};
constexpr std::string_view kUrlHelp =
    "write `https://HOST/PATH`, `ssh://HOST/PATH`, `USER@HOST:PATH`, "
    "`git://HOST/PATH`, `file:///PATH` or a directory";

// Has no scheme or authority for a directory, and no scheme for "host:path".
struct GitUrl {
  std::string_view scheme;
  std::optional<std::string_view> authority;
  std::string_view path;
};

// The way that git reads it.
GitUrl SplitUrl(std::string_view url) {
  const size_t colon = url.find(':');
  if (colon == std::string_view::npos || url.find('/') < colon) {
    return {.path = url};
  }
  const std::string_view before = url.substr(0, colon);
  if (!url.substr(colon).starts_with("://")) {
    return {.authority = before, .path = url.substr(colon + 1)};
  }
  const std::string_view rest = url.substr(colon + 3);
  const size_t slash = std::min(rest.find('/'), rest.size());
  return {before, rest.substr(0, slash), rest.substr(slash)};
}

bool HasOnly(std::string_view text, std::string_view punctuation) {
  return std::ranges::all_of(text, [&](char c) {
    return absl::ascii_isalnum(c) || Contains(punctuation, {&c, 1});
  });
}

bool HasControl(std::string_view text) {
  return std::ranges::any_of(text,
                             [](char c) { return absl::ascii_iscntrl(c); });
}

bool HasPassword(const GitUrl& url) {
  const size_t at = url.authority.value_or("").rfind('@');
  return at != std::string_view::npos &&
         Contains(url.authority->substr(0, at), ":");
}

// Empty if there is none.
std::string FaultOfUrl(std::string_view text) {
  if (text.empty()) return "is empty";
  if (HasControl(text)) return "holds a control character";
  const GitUrl url = SplitUrl(text);
  if (text.starts_with('-') || url.path.starts_with('-')) {
    return "could be taken for an option";
  }
  if (!url.authority) return "";
  if (url.path.starts_with(':') || text.starts_with(':')) {
    return "names a transport helper";
  }
  if (!url.scheme.empty() && std::ranges::count(kSchemes, url.scheme) == 0) {
    return "has an unsupported scheme";
  }
  if (url.scheme == "file") {
    return url.authority->empty() ? "" : "must start with `file:///`";
  }
  const std::string_view authority = *url.authority;
  if (authority.empty() || !HasOnly(authority, "-._@:[]") ||
      authority.starts_with('-') || Contains(authority, "@-") ||
      Contains(authority, "[-")) {
    return "has an invalid host";
  }
  return "";
}

// A subset of what git allows, which leaves out all of its revision syntax.
bool IsReferenceName(std::string_view name) {
  if (HasControl(name) || name.find_first_of(" ~^:?*[\\") != name.npos ||
      name.starts_with('-') || name.ends_with('.') || Contains(name, "..") ||
      Contains(name, "@{")) {
    return false;
  }
  return std::ranges::none_of(Split(name, '/'), [](std::string_view part) {
    return part.empty() || part.starts_with('.') || part.ends_with(".lock");
  });
}

bool IsHexadecimal(std::string_view text) {
  return text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

bool IsRevision(std::string_view text) {
  constexpr size_t kShortest = 4;
  return text.size() >= kShortest && text.size() <= 64 && IsHexadecimal(text);
}

// The "user@" of an HTTP URL, or empty.
std::string_view HttpLogin(const GitUrl& url) {
  if (!url.scheme.starts_with("http")) return "";
  const std::string_view authority = url.authority.value_or("");
  const size_t at = authority.rfind('@');
  return at == kNone ? "" : authority.substr(0, at + 1);
}

std::string RepositoryIdentity(std::string_view text) {
  GitUrl url = SplitUrl(text);
  for (const std::string_view end : {"/", ".git", "/"}) {
    if (url.path.ends_with(end)) url.path.remove_suffix(end.size());
  }
  if (!url.authority || url.scheme == "file") return std::string(url.path);
  const std::string_view login_and_host =
      url.authority->substr(HttpLogin(url).size());
  const size_t host = login_and_host.rfind('@') + 1;  // 0 if there is none.
  return Cat(url.scheme, '\n', login_and_host.substr(0, host),
             Lowercase(login_and_host.substr(host)), '\n', url.path);
}

}  // namespace

std::weak_ordering GitSource::operator<=>(const GitSource& other) const {
  return std::tuple(RepositoryIdentity(url), selector, reference) <=>
         std::tuple(RepositoryIdentity(other.url), other.selector,
                    other.reference);
}

std::string WithoutToken(std::string_view url) {
  // Those of GitHub, GitLab and Azure are longer; few people's names are.
  constexpr size_t kLongestName = 25;
  const std::string_view login = HttpLogin(SplitUrl(url));
  std::string text(url);
  if (login.size() > kLongestName + 1) {
    text.erase(text.find(login), login.size());
  }
  return text;
}

absl::Status GitSource::Check(const Location& where) const {
  const auto invalid = [&](std::string message, std::string_view help) {
    return InvalidInput({.code = "cabin::git::invalid_source",
                         .message = std::move(message),
                         .where = where,
                         .help = std::string(help)});
  };
  if (HasPassword(SplitUrl(url))) {
    return invalid("a git URL must not contain a password",
                   "keep it in one of git's credential helpers");
  }
  if (const std::string fault = FaultOfUrl(url); !fault.empty()) {
    return invalid(Cat("the git URL ", fault), kUrlHelp);
  }
  if (selector == Selector::kDefaultBranch) return absl::OkStatus();
  if (selector == Selector::kRev) {
    if (IsRevision(reference)) return absl::OkStatus();
    return invalid("`rev` is not a commit id",
                   "give 4 to 64 lower-case hexadecimal digits, or use `tag` "
                   "or `branch` for a name");
  }
  if (IsReferenceName(reference)) return absl::OkStatus();
  return invalid(Cat('`', GitSelectorKey(selector), "` is not a valid name"),
                 "give a plain name, such as `main` or `v1.2.0`");
}

bool GitSource::IsLocal() const {
  const GitUrl parts = SplitUrl(url);
  return !parts.authority || parts.scheme == "file";
}

std::string GitSource::ToString() const {
  if (selector == Selector::kDefaultBranch) return WithoutToken(url);
  return Cat(WithoutToken(url), ", ", GitSelectorKey(selector), ' ', reference);
}

std::string_view GitSelectorKey(Selector selector) {
  switch (selector) {
    case Selector::kBranch:
      return "branch";
    case Selector::kTag:
      return "tag";
    case Selector::kRev:
      return "rev";
    case Selector::kDefaultBranch:
      break;
  }
  return "";
}

bool IsCommitId(std::string_view text) {
  return (text.size() == 40 || text.size() == 64) && IsHexadecimal(text);
}

}  // namespace cabin
