#include "server/runtime/http/proxy.h"

#include "common/strings.h"

namespace cabin {

std::optional<Proxy> ProxyFor(std::string_view url,
                              const Environment& environment) {
  const bool secure = Lowercase(url).starts_with("https:");
  for (const char* name :
       {secure ? "https_proxy" : "http_proxy",
        secure ? "HTTPS_PROXY" : "HTTP_PROXY", "all_proxy", "ALL_PROXY"}) {
    const std::optional<std::string> text = NonEmptyVariable(environment, name);
    if (!text) continue;
    const size_t at = text->rfind('@');
    if (at == kNone) return Proxy{.variable = name, .address = *text};
    const size_t colon = text->find(':');
    const size_t start =
        colon < at && text->compare(colon, 3, "://") == 0 ? colon + 3 : 0;
    return Proxy{.variable = name,
                 .address = text->substr(0, start) + text->substr(at + 1),
                 .credentials = text->substr(start, at - start)};
  }
  return std::nullopt;
}

}  // namespace cabin
