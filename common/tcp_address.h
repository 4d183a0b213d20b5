#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cabin {

struct TcpAddress {
  std::string host;  // A name or a number; without the brackets of IPv6.
  uint16_t port = 0;

  // "HOST:PORT" or "[IPV6]:PORT".
  static std::optional<TcpAddress> Parse(std::string_view text);

  std::string ToString() const;

  // Goes by the text, so any name but "localhost" is taken to be remote.
  bool IsLoopback() const;
};

}  // namespace cabin
