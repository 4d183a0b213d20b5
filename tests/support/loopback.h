// TCP on 127.0.0.1, for the servers that tests run.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/unique_fd.h"

namespace cabin::test {

// A port that no other test can be given while this lives. Connections to it
// are refused until someone listens, who must set SO_REUSEADDR.
struct LoopbackPort {
  LoopbackPort();

  // Such as "http://127.0.0.1:40000", with no final slash.
  std::string Url(std::string_view scheme = "http") const;
  // Holds no descriptor if the connection is refused.
  UniqueFd Connect() const;

  UniqueFd socket;
  uint16_t number = 0;
};

// Gives up quietly if the peer has gone.
void SendAll(const UniqueFd& connection, std::string_view bytes);

// All that arrives up to `end`, or until the peer closes.
std::string ReceiveUntil(const UniqueFd& connection, std::string_view end);

}  // namespace cabin::test
