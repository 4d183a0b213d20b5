#include "tests/support/loopback.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <system_error>

#include "common/strings.h"

namespace cabin::test {
namespace {

UniqueFd NewSocket() {
  return UniqueFd(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
}

sockaddr_in AddressOf(uint16_t port) {
  return {.sin_family = AF_INET,
          .sin_port = htons(port),
          .sin_addr = {.s_addr = htonl(INADDR_LOOPBACK)}};
}

}  // namespace

LoopbackPort::LoopbackPort() : socket(NewSocket()) {
  sockaddr_in address = AddressOf(0);
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  const int on = 1;
  if (bind(socket.get(), generic, size) != 0 ||
      getsockname(socket.get(), generic, &size) != 0 ||
      setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0) {
    throw std::system_error(errno, std::generic_category(), "reserve a port");
  }
  number = ntohs(address.sin_port);
}

std::string LoopbackPort::Url(std::string_view scheme) const {
  return Cat(scheme, "://127.0.0.1:", number);
}

UniqueFd LoopbackPort::Connect() const {
  UniqueFd connection = NewSocket();
  const sockaddr_in address = AddressOf(number);
  if (connect(connection.get(), reinterpret_cast<const sockaddr*>(&address),
              sizeof address) != 0) {
    connection.Reset();
  }
  return connection;
}

void SendAll(const UniqueFd& connection, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent =
        send(connection.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0) return;
    bytes.remove_prefix(sent);
  }
}

std::string ReceiveUntil(const UniqueFd& connection, std::string_view end) {
  std::string received;
  char byte = 0;
  while (!received.ends_with(end) && read(connection.get(), &byte, 1) == 1) {
    received += byte;
  }
  return received;
}

}  // namespace cabin::test
