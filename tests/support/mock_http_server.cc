#include "tests/support/mock_http_server.h"

#include <sys/socket.h>

#include <algorithm>
#include <list>

#include "common/strings.h"

namespace cabin::test {

MockHttpServer::MockHttpServer(Handler handler) : handler_(std::move(handler)) {
  listen(port_.socket.get(), SOMAXCONN);
  listener_ = std::jthread([this] {
    std::list<UniqueFd> connections;
    std::list<std::jthread> threads;
    while (UniqueFd accepted{
        accept4(port_.socket.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
      const UniqueFd& connection =
          connections.emplace_back(std::move(accepted));
      threads.emplace_back([this, &connection] {
        Answer(connection);
        shutdown(connection.get(), SHUT_RDWR);
      });
    }
    for (const UniqueFd& connection : connections) {
      shutdown(connection.get(), SHUT_RDWR);
    }
  });
}

MockHttpServer::~MockHttpServer() { shutdown(port_.socket.get(), SHUT_RDWR); }

std::vector<std::string> MockHttpServer::targets() const {
  const std::lock_guard lock(mutex_);
  return targets_;
}

void MockHttpServer::Answer(const UniqueFd& connection) {
  using Fault = MockReply::Fault;
  MockRequest request{.head = ReceiveUntil(connection, "\r\n\r\n")};
  const std::vector<std::string_view> words = SplitWords(request.head);
  if (words.size() < 2) return;
  request.target = words[1];
  {
    const std::lock_guard lock(mutex_);
    targets_.push_back(request.target);
    request.attempt =
        static_cast<int>(std::ranges::count(targets_, request.target));
  }

  MockReply reply = handler_(request);
  if (reply.fault == Fault::kHangUp) return;
  reply.headers.emplace_back("Connection: close");
  if (reply.fault != Fault::kNoLength) {
    reply.headers.push_back(Cat("Content-Length: ", reply.body.size()));
  }
  if (reply.fault == Fault::kTruncate || reply.fault == Fault::kStall) {
    reply.body.resize(reply.body.size() / 2);
  }
  SendAll(connection, Cat("HTTP/1.1 ", reply.status, " Mock\r\n",
                          Join(reply.headers, "\r\n"), "\r\n\r\n", reply.body));
  if (reply.fault == Fault::kStall) ReceiveUntil(connection, "\n");
}

}  // namespace cabin::test
