#include "server/runtime/http/url.h"

#include <initializer_list>
#include <memory>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/http/curl.h"

namespace cabin {
namespace {

// Each step is counted from the one before.
absl::StatusOr<Url> Walk(std::initializer_list<const std::string*> steps) {
  CABIN_ASSIGN_OR_RETURN(const Curl* curl, Curl::Load());
  const std::unique_ptr<CURLU, void (*)(CURLU*)> url(curl->curl_url(),
                                                     curl->curl_url_cleanup);
  for (const std::string* step : steps) {
    if (step->find('\0') != std::string::npos ||
        curl->curl_url_set(url.get(), CURLUPART_URL, step->c_str(),
                           CURLU_NON_SUPPORT_SCHEME) != CURLUE_OK) {
      return InvalidInput(
          {.code = "cabin::http::invalid_url",
           .message = "the URL is malformed",
           .help = "write it as `https://HOST/PATH`, with spaces escaped"});
    }
  }
  const auto part = [&](CURLUPart which, unsigned flags = 0) {
    char* text = nullptr;
    curl->curl_url_get(url.get(), which, &text, flags);
    const std::unique_ptr<char, void (*)(void*)> owner(text, curl->curl_free);
    return std::string(text == nullptr ? "" : text);
  };
  return Url{.text = part(CURLUPART_URL),
             .scheme = Lowercase(part(CURLUPART_SCHEME)),
             .host = Lowercase(part(CURLUPART_HOST)),
             .port = part(CURLUPART_PORT, CURLU_DEFAULT_PORT),
             .has_credentials = !part(CURLUPART_USER).empty() ||
                                !part(CURLUPART_PASSWORD).empty()};
}

}  // namespace

absl::StatusOr<Url> Url::Parse(const std::string& text) {
  return Walk({&text});
}

absl::StatusOr<Url> Url::Follow(const std::string& reference) const {
  return Walk({&text, &reference});
}

}  // namespace cabin
