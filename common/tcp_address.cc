#include "common/tcp_address.h"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {

std::optional<TcpAddress> TcpAddress::Parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::optional<uint16_t> port =
      ParseInteger<uint16_t>(text.substr(colon + 1));
  std::string host(text.substr(0, colon));
  if (!port || host.empty()) return std::nullopt;
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
    if (in6_addr number; inet_pton(AF_INET6, host.c_str(), &number) != 1)
      return std::nullopt;
  } else if (!std::ranges::all_of(host, [](char c) {
               return absl::ascii_isalnum(c) || c == '.' || c == '-' ||
                      c == '_';
             })) {
    return std::nullopt;
  }
  return TcpAddress{.host = std::move(host), .port = *port};
}

std::string TcpAddress::ToString() const {
  return Contains(host, ":") ? Cat('[', host, "]:", port)
                             : Cat(host, ':', port);
}

bool TcpAddress::IsLoopback() const {
  if (in_addr number; inet_pton(AF_INET, host.c_str(), &number) == 1) {
    return ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  if (in6_addr number; inet_pton(AF_INET6, host.c_str(), &number) == 1) {
    return std::ranges::equal(number.s6_addr, in6addr_loopback.s6_addr);
  }
  return host == "localhost";
}

}  // namespace cabin
