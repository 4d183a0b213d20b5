#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/runtime/http/curl.h"
#include "server/runtime/http/http_client.h"
#include "server/runtime/http/proxy.h"

namespace cabin {

// How far a request has come.
struct Attempt {
  HttpRequest request;    // As redirects have changed it.
  std::string first_url;  // Which messages name.
  int failures = 0;
  bool uses_digest = false;  // In place of Basic authentication.
};

// One exchange with a server, which `multi` drives for as long as this lives.
class Transfer {
 public:
  using Clock = std::chrono::steady_clock;

  struct Outcome {
    absl::StatusOr<HttpResponse> response;
    // Set if another attempt may do better: the least time to wait before it.
    std::optional<std::chrono::seconds> retry_after;
    bool wants_digest = false;
  };

  // `attempt` must outlive it.
  Transfer(const Curl& curl, CURLM* multi, const Attempt& attempt,
           Clock::duration patience, const Request& caller);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer();

  const CURL* handle() const { return easy_; }
  size_t received_bytes() const { return body_.size(); }
  // When to give it up, unless more is heard by then.
  Clock::time_point Deadline() const;

  // `result` is how the exchange ended. Call it once.
  Outcome Finish(CURLcode result);

 private:
  template <typename Value>
  void Set(CURLoption option, Value value);
  void UseMethod();
  void UseTimeLimits();
  void UseCredentials();
  void UseNetworkSettings(const Request& caller);
  void AddHeader(std::string_view name, const std::string& value);
  std::string ResponseHeader(const char* name) const;
  std::string HelpFor(CURLcode result) const;
  absl::Status Failure(CURLcode result) const;

  static int OnConnected(void* self, char* peer, char* own, int peer_port,
                         int own_port);
  static size_t OnHeader(char* data, size_t size, size_t count, void* self);
  static int OnProgress(void* self, curl_off_t to_receive, curl_off_t received,
                        curl_off_t to_send, curl_off_t sent);
  static size_t OnBody(char* data, size_t size, size_t count, void* self);

  const Curl& curl_;
  CURLM* multi_;
  CURL* easy_;
  curl_slist* headers_ = nullptr;
  const Attempt& attempt_;
  const HttpRequest& request_;
  const Clock::duration patience_;
  const std::optional<Proxy> proxy_;
  std::string body_;
  curl_off_t sent_bytes_ = 0;
  std::optional<Clock::time_point> connected_;
  Clock::time_point last_heard_ = Clock::now();
  std::array<char, CURL_ERROR_SIZE> error_{};
};

}  // namespace cabin
