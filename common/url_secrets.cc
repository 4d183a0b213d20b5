#include "common/url_secrets.h"

#include <algorithm>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kSchemeEnd = "://";

struct SecretSpan {
  size_t start = 0;
  size_t size = 0;
};

// Where the user information ends in what follows the scheme.
size_t EndOfUser(std::string_view rest) {
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?#"));
  const size_t at = authority.rfind('@');
  const std::string_view host = at == kNone ? authority : authority.substr(at);
  // What looks like a bad port is a password with a `/`, `?` or `#` in it.
  const size_t colon = host.rfind(':');
  const bool is_cut_short = colon != kNone && !host.ends_with(']') &&
                            !ParseInteger<unsigned>(host.substr(colon + 1));
  return is_cut_short ? rest.rfind('@') : at;
}

bool IsSigned(std::string_view query) {
  const std::string text = Lowercase(query);
  return std::ranges::any_of(
      SplitWords("auth credential hmac jwt key pass secret sig token"),
      [&](std::string_view word) { return Contains(text, word); });
}

// The last comes first.
std::vector<SecretSpan> SecretsOf(std::string_view url) {
  const size_t scheme_end = url.find(kSchemeEnd);
  const size_t start = scheme_end == kNone ? 0 : scheme_end + kSchemeEnd.size();
  size_t user = EndOfUser(url.substr(start));
  if (user == kNone) user = 0;

  std::vector<SecretSpan> secrets;
  const size_t query = url.find('?', start + user);
  if (query != kNone && IsSigned(url.substr(query))) {
    secrets.push_back({query + 1, url.size() - query - 1});
  }
  // Over HTTP a user name alone may be a token. That of ssh is no secret.
  if (user > 0 && (Contains(url.substr(start, user), ":") ||
                   Contains(Lowercase(url.substr(0, start)), "http"))) {
    secrets.push_back({start, user});
  }
  return secrets;
}

}  // namespace

std::string ShownUrl(std::string_view url) {
  std::string shown(url);
  for (const auto [start, size] : SecretsOf(url)) {
    shown.replace(start, size, "***");
  }
  return shown;
}

std::string MaskUrlSecrets(std::string line) {
  const std::string original = line;
  for (const std::string_view word : SplitWords(original, " \t\"'`")) {
    if (!Contains(word, kSchemeEnd)) continue;
    for (const auto [start, size] : SecretsOf(word)) {
      std::fill_n(line.data() + (word.data() - original.data()) + start, size,
                  '*');
    }
  }
  return line;
}

}  // namespace cabin
