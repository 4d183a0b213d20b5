#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "tests/support/loopback.h"

namespace cabin::test {

struct MockRequest {
  std::string target;  // The path; or, sent to a proxy, the whole URL.
  std::string head;    // The request line and the headers.
  int attempt = 1;     // How many requests have had this target, itself too.
};

struct MockReply {
  enum class Fault {
    kNone,
    kHangUp,    // Sends nothing.
    kTruncate,  // Hangs up halfway through the body.
    kStall,     // Goes silent there instead, until the client gives up.
    kNoLength,  // Does not say how long the body is.
  };

  int status = 200;
  std::vector<std::string> headers;  // Such as "Retry-After: 1".
  std::string body;
  Fault fault = Fault::kNone;
};

// An HTTP server on loopback that misbehaves to order.
class MockHttpServer {
 public:
  // Runs on a thread for each request, so it may block; but it must return
  // before the server is destroyed.
  using Handler = std::function<MockReply(const MockRequest&)>;

  explicit MockHttpServer(Handler handler);
  ~MockHttpServer();

  // With no final slash.
  std::string url() const { return port_.Url(); }
  // Of the requests that have arrived, in order.
  std::vector<std::string> targets() const;

 private:
  void Answer(const UniqueFd& connection);

  Handler handler_;
  LoopbackPort port_;
  mutable std::mutex mutex_;
  std::vector<std::string> targets_;
  std::jthread listener_;
};

}  // namespace cabin::test
