#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/variables.h"

namespace cabin {

// A proxy variable, taken apart because libcurl quotes the address in errors.
struct Proxy {
  std::string variable;
  std::string address;
  std::string credentials;  // `USER:PASSWORD`, or empty.
};

// Takes no account of `no_proxy`. A password need not be escaped.
std::optional<Proxy> ProxyFor(std::string_view url,
                              const Environment& environment);

}  // namespace cabin
