#include "server/build/remote_cache/settings.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "server/project/config/config.h"
#include "server/project/config/locations.h"
#include "server/project/text/decode.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/http/url.h"

namespace cabin {
namespace {

using Mode = RemoteCacheSettings::Mode;
using Text = Located<std::string>;

// `where` is empty for a variable.
absl::Status Invalid(std::string_view variable, std::string_view key,
                     const Location& where, std::string_view why,
                     std::string help) {
  return InvalidInput(
      {.code = "cabin::cache::invalid_setting",
       .message = Cat("invalid ",
                      where.file.empty() ? std::string(variable)
                                         : Cat("`cache.", key, '`'),
                      ": ", why),
       .where = where,
       .help = std::move(help)});
}

std::optional<Text> Choose(View& view, std::string_view variable,
                           const std::optional<Text>& configured) {
  if (auto value = view.NonEmptyVariable(variable))
    return Text{*std::move(value)};
  return configured;
}

absl::StatusOr<std::string> ParseUrl(const Text& text) {
  const auto invalid = [&](std::string_view why, const char* help) {
    return Invalid("CABIN_CACHE_URL", "url", text.where, why, help);
  };
  absl::StatusOr<Url> url = Url::Parse(text.value);
  if (!url.ok() && !absl::IsInvalidArgument(url.status())) return url.status();
  if (!url.ok() || !url->IsHttp() ||
      url->text.find_first_of("?#") != std::string::npos) {
    return invalid("it is not a plain HTTP URL",
                   "write it as `https://HOST/PATH`");
  }
  if (url->has_credentials) {
    return invalid("it contains credentials",
                   "remove them, and set CABIN_CACHE_USER and "
                   "CABIN_CACHE_PASSWORD, or CABIN_CACHE_TOKEN");
  }
  return url->text.substr(0, url->text.find_last_not_of('/') + 1);
}

absl::StatusOr<Mode> ParseMode(const std::optional<Text>& text) {
  if (!text || text->value == "readwrite") return Mode::kReadWrite;
  if (text->value == "readonly") return Mode::kReadOnly;
  return Invalid("CABIN_CACHE_MODE", "mode", text->where,
                 Cat('`', text->value, "` is not a mode"),
                 "use `readwrite` or `readonly`");
}

absl::StatusOr<std::string> ReadToken(const Request& request) {
  constexpr std::string_view kVariable = "CABIN_CACHE_TOKEN";
  std::string token(
      Trim(NonEmptyVariable(request.environment, kVariable).value_or("")));
  if (std::ranges::all_of(token, absl::ascii_isgraph)) return token;
  return Invalid(kVariable, "", {},
                 "it has a character that a header cannot hold",
                 "use printable ASCII with no spaces");
}

absl::StatusOr<HttpCredentials> ReadCredentials(const Request& request) {
  constexpr std::string_view kUser = "CABIN_CACHE_USER";
  constexpr std::string_view kPassword = "CABIN_CACHE_PASSWORD";
  CABIN_ASSIGN_OR_RETURN(const std::string token, ReadToken(request));
  const auto user = NonEmptyVariable(request.environment, kUser);
  const auto password = NonEmptyVariable(request.environment, kPassword);
  if (!user && !password) return HttpCredentials{.secret = token};
  if (!user) {
    return Invalid(kPassword, "", {}, "it has no user",
                   "set CABIN_CACHE_USER too");
  }
  if (!token.empty()) {
    return Invalid(
        kUser, "", {}, "CABIN_CACHE_TOKEN is set as well",
        "unset one of them; a user's password goes in CABIN_CACHE_PASSWORD");
  }
  if (Contains(*user, ":")) {
    return Invalid(
        kUser, "", {}, "it has a colon",
        "give the name alone, and the password in CABIN_CACHE_PASSWORD");
  }
  return HttpCredentials{*user, password.value_or("")};
}

absl::StatusOr<std::optional<SigningKey>> ReadSigningKey(View& view) {
  constexpr std::string_view kVariable = "CABIN_CACHE_SIGNING_KEY";
  const auto name = NonEmptyVariable(view.request().environment, kVariable);
  if (!name) return std::nullopt;
  // Never shown, in case it is the key itself.
  const auto invalid = [&](std::string_view why) {
    return Invalid(kVariable, "", {}, why,
                   "set it to the path of a file from `cabin cache keygen`");
  };
  if (SigningKey::Parse(*name)) return invalid("it is a key, not a path");
  const Path path = FromWorkingDirectory(view, *name);

  const absl::StatusOr<std::string> bytes = ReadFile(path);
  if (!bytes.ok()) return invalid(StdView(bytes.status().message()));
  CABIN_ASSIGN_OR_RETURN(const std::string_view text,
                         DecodeNarrowText(path, *bytes));
  if (auto key = SigningKey::Parse(text)) return key;
  return invalid(Cat('`', path, "` is not a signing key"));
}

absl::StatusOr<std::vector<PublicKey>> ReadTrustedKeys(
    View& view, const CacheConfig& config) {
  constexpr std::string_view kVariable = "CABIN_CACHE_TRUSTED_KEYS";
  std::vector<Text> texts = config.trusted_keys.value_or(std::vector<Text>());
  if (const auto list = view.NonEmptyVariable(kVariable)) {
    texts.clear();
    for (const std::string_view word : SplitWords(*list, ", \t\r\n")) {
      texts.push_back({std::string(word)});
    }
    // Or a stray comma would turn the checking off.
    if (texts.empty()) texts.push_back({*list});
  }
  std::vector<PublicKey> keys;
  for (const Text& text : texts) {
    std::optional<PublicKey> key = PublicKey::Parse(text.value);
    if (!key) {
      return Invalid(kVariable, "trusted-keys", {.file = text.where.file},
                     Cat("item ", keys.size() + 1, " is not a public key"),
                     "use what `cabin cache keygen` printed: `ed25519:` and 64 "
                     "hexadecimal digits");
    }
    keys.push_back(*std::move(key));
  }
  return keys;
}

}  // namespace

absl::StatusOr<std::optional<RemoteCacheSettings>> LoadRemoteCacheSettings(
    View& view, const Path& root) {
  CABIN_ASSIGN_OR_RETURN(
      const Shared<CacheConfig> config,
      view.Memoize<CacheConfig>(root.native(), [&](View& inner) {
        return LoadCacheConfig(inner, root);
      }));
  const std::optional<Text> url = Choose(view, "CABIN_CACHE_URL", config->url);
  if (!url) return std::nullopt;
  RemoteCacheSettings settings;
  CABIN_ASSIGN_OR_RETURN(settings.url, ParseUrl(*url));
  CABIN_ASSIGN_OR_RETURN(
      settings.mode, ParseMode(Choose(view, "CABIN_CACHE_MODE", config->mode)));
  CABIN_ASSIGN_OR_RETURN(settings.credentials, ReadCredentials(view.request()));
  CABIN_ASSIGN_OR_RETURN(settings.signing_key, ReadSigningKey(view));
  CABIN_ASSIGN_OR_RETURN(settings.trusted_keys, ReadTrustedKeys(view, *config));
  return settings;
}

}  // namespace cabin
