#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/variables.h"
#include "server/runtime/http/curl.h"
#include "server/runtime/http/http_client.h"

namespace cabin {

// One exchange with a server, which `multi` drives for as long as this lives.
class Transfer {
 public:
  using Clock = std::chrono::steady_clock;

  struct Outcome {
    absl::StatusOr<HttpResponse> response;
    // Set if another attempt may do better: the least time to wait before it.
    std::optional<std::chrono::seconds> retry_after;
    std::string redirect;  // Where the response points, if anywhere.
  };

  Transfer(const Curl& curl, CURLM* multi, HttpRequest request,
           const Environment& environment);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer();

  const CURL* handle() const { return easy_; }
  size_t received_bytes() const { return body_.size(); }
  Clock::time_point last_heard() const { return last_heard_; }

  // `result` is how the exchange ended. Call it once.
  Outcome Finish(CURLcode result);

 private:
  template <typename Value>
  void Set(CURLoption option, Value value);
  void UseMethod();
  void UseNetworkSettings(const Environment& environment);
  void AddHeader(std::string_view name, const std::string& value);
  std::string ResponseHeader(const char* name) const;
  absl::Status Failure(CURLcode result) const;

  static size_t OnHeader(char* data, size_t size, size_t count, void* self);
  static int OnProgress(void* self, curl_off_t to_receive, curl_off_t received,
                        curl_off_t to_send, curl_off_t sent);
  static size_t OnBody(char* data, size_t size, size_t count, void* self);

  const Curl& curl_;
  CURLM* multi_;
  CURL* easy_;
  curl_slist* headers_ = nullptr;
  HttpRequest request_;
  std::string body_;
  curl_off_t sent_bytes_ = 0;
  Clock::time_point last_heard_ = Clock::now();
  std::array<char, CURL_ERROR_SIZE> error_{};
};

}  // namespace cabin
