// HTTP(S) on behalf of one request.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/runtime/request.h"

namespace cabin {

// What a server gave to recognise one state of a resource. Each may be empty.
struct HttpValidators {
  std::string etag;
  std::string last_modified;
};

enum class HttpMethod { kGet, kHead, kPut, kMakeCollection };

// For the origin of a request's URL only, wherever it is redirected.
struct HttpCredentials {
  std::string user;    // If empty, `secret` is a bearer token.
  std::string secret;  // If both are empty, nothing is sent.

  bool empty() const { return user.empty() && secret.empty(); }
};

struct HttpRequest {
  std::string url;
  HttpMethod method = HttpMethod::kGet;
  std::string body;  // For kPut.
  HttpCredentials credentials;
  // If any is set, the answer may be 304.
  HttpValidators known;
  // With none allowed, a redirect is a response like any other.
  int most_redirects = 0;
  uint64_t size_limit = uint64_t{64} << 20;
  // A download fails if it stays below this for the client's `patience`, and
  // an upload if it does on the whole.
  uint32_t least_bytes_per_second = 64;
};

struct HttpResponse {
  static constexpr int kOk = 200;
  static constexpr int kNotModified = 304;
  static constexpr int kUnauthorized = 401;
  static constexpr int kForbidden = 403;
  static constexpr int kNotFound = 404;
  static constexpr int kProxyUnauthorized = 407;

  bool IsSuccess() const { return status / 100 == 2; }
  bool IsRedirect() const { return !location.empty(); }

  int status = 0;
  std::string body;
  HttpValidators validators;
  std::string location;  // Where it points, if anywhere. It may hold a secret.
};

inline constexpr char kProxyLoginHelp[] =
    "the proxy wants a user and a password: write its variable, such as "
    "https_proxy, as `http://USER:PASSWORD@HOST:PORT`";

struct HttpProgress {
  size_t finished = 0;  // Requests.
  uint64_t received_bytes = 0;
};

struct HttpOptions {
  size_t parallel_requests = 16;
  int attempts = 4;
  // Doubles with each further attempt.
  std::chrono::milliseconds first_backoff{100};
  // For connecting, and for each stretch in which nothing arrives.
  std::chrono::milliseconds patience{30'000};
  std::function<void(const HttpProgress&)> on_progress;
};

// Keeps connections open between calls. Proxies and trusted certificates come
// from the request's variables. One client serves one thread, and creating one
// costs nothing.
//
// Any status code is a response, though 408, 429, 5xx and broken connections
// are tried again first. The errors are cabin::http::*, and Cancelled. An
// offline request is refused without a connection being made. No error holds a
// secret.
class HttpClient {
 public:
  using Consumer = absl::FunctionRef<absl::Status(
      size_t index, absl::StatusOr<HttpResponse> response)>;

  explicit HttpClient(const Request& request, HttpOptions options = {});
  ~HttpClient();

  absl::StatusOr<HttpResponse> Send(const HttpRequest& request);

  // Makes the requests in parallel and hands each outcome to `consume`, on this
  // thread, as it arrives. Stops at the first error that `consume` returns.
  absl::Status SendAll(std::span<const HttpRequest> requests, Consumer consume);

 private:
  struct Connections;

  const Request& request_;
  HttpOptions options_;
  std::unique_ptr<Connections> connections_;
};

}  // namespace cabin
