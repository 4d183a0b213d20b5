#include "server/runtime/http/transfer.h"

#include <initializer_list>
#include <new>
#include <utility>

#include "common/diagnostic.h"
#include "common/release.h"
#include "common/strings.h"

namespace cabin {
namespace {

// Empty if none is set.
std::string FirstVariable(const Environment& environment,
                          std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    if (auto value = NonEmptyVariable(environment, name)) return *value;
  }
  return "";
}

std::string ProxyFor(std::string_view url, const Environment& environment) {
  const std::string own =
      Lowercase(url).starts_with("https:")
          ? FirstVariable(environment, {"https_proxy", "HTTPS_PROXY"})
          : FirstVariable(environment, {"http_proxy", "HTTP_PROXY"});
  return own.empty() ? FirstVariable(environment, {"all_proxy", "ALL_PROXY"})
                     : own;
}

bool IsPassingStatus(long status) {
  return status == 408 || status == 429 || (status >= 500 && status != 501);
}

bool IsPassingFailure(CURLcode result) {
  switch (result) {
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_PARTIAL_FILE:
    case CURLE_GOT_NOTHING:
    case CURLE_SEND_ERROR:
    case CURLE_RECV_ERROR:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
      return true;
    default:
      return false;
  }
}

}  // namespace

template <typename Value>
void Transfer::Set(CURLoption option, Value value) {
  curl_.curl_easy_setopt(easy_, option, value);
}

Transfer::Transfer(const Curl& curl, CURLM* multi, HttpRequest request,
                   const Environment& environment)
    : curl_(curl),
      multi_(multi),
      easy_(curl.curl_easy_init()),
      request_(std::move(request)) {
  if (easy_ == nullptr) throw std::bad_alloc();
  Set(CURLOPT_URL, request_.url.c_str());
  Set(CURLOPT_PROTOCOLS_STR, "http,https");
  Set(CURLOPT_USERAGENT, Cat("cabin/", ReleaseVersion()).c_str());
  Set(CURLOPT_NOSIGNAL, 1L);
  Set(CURLOPT_ERRORBUFFER, error_.data());
  Set(CURLOPT_MAXFILESIZE_LARGE, static_cast<curl_off_t>(request_.size_limit));
  Set(CURLOPT_HEADERFUNCTION, &OnHeader);
  Set(CURLOPT_HEADERDATA, this);
  Set(CURLOPT_WRITEFUNCTION, &OnBody);
  Set(CURLOPT_WRITEDATA, this);
  UseMethod();
  if (request_.least_bytes_per_second > 0) {
    Set(CURLOPT_LOW_SPEED_LIMIT, long{request_.least_bytes_per_second});
    Set(CURLOPT_LOW_SPEED_TIME, 3L);
  }
  if (!request_.bearer_token.empty()) {
    AddHeader("Authorization", Cat("Bearer ", request_.bearer_token));
  }
  AddHeader("If-None-Match", request_.known.etag);
  AddHeader("If-Modified-Since", request_.known.last_modified);
  Set(CURLOPT_HTTPHEADER, headers_);
  UseNetworkSettings(environment);
  curl_.curl_multi_add_handle(multi_, easy_);
}

Transfer::~Transfer() {
  curl_.curl_multi_remove_handle(multi_, easy_);
  curl_.curl_easy_cleanup(easy_);
  curl_.curl_slist_free_all(headers_);
}

void Transfer::UseMethod() {
  if (request_.method == HttpMethod::kHead) Set(CURLOPT_NOBODY, 1L);
  if (request_.method != HttpMethod::kPut) return;
  Set(CURLOPT_CUSTOMREQUEST, "PUT");
  Set(CURLOPT_POSTFIELDSIZE_LARGE,
      static_cast<curl_off_t>(request_.body.size()));
  Set(CURLOPT_POSTFIELDS, request_.body.data());
  AddHeader("Content-Type", "application/octet-stream");
  Set(CURLOPT_NOPROGRESS, 0L);
  Set(CURLOPT_XFERINFOFUNCTION, &OnProgress);
  Set(CURLOPT_XFERINFODATA, this);
}

void Transfer::UseNetworkSettings(const Environment& environment) {
  // Set even when empty, or libcurl would read the daemon's own variables.
  Set(CURLOPT_PROXY, ProxyFor(request_.url, environment).c_str());
  Set(CURLOPT_NOPROXY,
      FirstVariable(environment, {"no_proxy", "NO_PROXY"}).c_str());

  const std::string bundle =
      FirstVariable(environment, {"CURL_CA_BUNDLE", "SSL_CERT_FILE"});
  if (!bundle.empty()) {
    Set(CURLOPT_CAINFO, bundle.c_str());
    Set(CURLOPT_PROXY_CAINFO, bundle.c_str());
  }
  if (const auto directory = NonEmptyVariable(environment, "SSL_CERT_DIR")) {
    Set(CURLOPT_CAPATH, directory->c_str());
    Set(CURLOPT_PROXY_CAPATH, directory->c_str());
  }
}

void Transfer::AddHeader(std::string_view name, const std::string& value) {
  if (value.empty() || value.find_first_of("\r\n") != std::string::npos) return;
  headers_ = curl_.curl_slist_append(headers_, Cat(name, ": ", value).c_str());
}

size_t Transfer::OnHeader(char* /*data*/, size_t size, size_t count,
                          void* self) {
  static_cast<Transfer*>(self)->last_heard_ = Clock::now();
  return size * count;
}

int Transfer::OnProgress(void* self, curl_off_t /*to_receive*/,
                         curl_off_t /*received*/, curl_off_t /*to_send*/,
                         curl_off_t sent) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  if (std::exchange(transfer.sent_bytes_, sent) != sent)
    transfer.last_heard_ = Clock::now();
  return 0;
}

size_t Transfer::OnBody(char* data, size_t size, size_t count, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  transfer.last_heard_ = Clock::now();
  const size_t length = size * count;
  // A short count ends the transfer with CURLE_WRITE_ERROR.
  if (transfer.body_.size() + length > transfer.request_.size_limit) return 0;
  transfer.body_.append(data, length);
  return length;
}

std::string Transfer::ResponseHeader(const char* name) const {
  curl_header* header = nullptr;
  constexpr int kLastResponse = -1;
  const CURLHcode found = curl_.curl_easy_header(easy_, name, 0, CURLH_HEADER,
                                                 kLastResponse, &header);
  return found == CURLHE_OK ? header->value : "";
}

absl::Status Transfer::Failure(CURLcode result) const {
  if (result == CURLE_WRITE_ERROR || result == CURLE_FILESIZE_EXCEEDED) {
    return FailedPrecondition(
        {.code = "cabin::http::too_large",
         .message = Cat("response body exceeded ", request_.size_limit,
                        " bytes for `", request_.url, '`'),
         .help = "check the URL, or fetch the file by hand and use it from a "
                 "local directory"});
  }
  const bool untrusted = result == CURLE_PEER_FAILED_VERIFICATION ||
                         result == CURLE_SSL_CACERT_BADFILE;
  return ToStatus(
      absl::StatusCode::kUnavailable,
      {.code = "cabin::http::transport",
       .message =
           Cat("HTTP transport error for `", request_.url, "`: ",
               error_.front() != '\0' ? error_.data()
                                      : curl_.curl_easy_strerror(result)),
       .help = untrusted
                   ? "to trust another authority, set SSL_CERT_FILE to "
                     "the absolute path of its certificate"
                   : "check the URL, the network and the proxy variables"});
}

Transfer::Outcome Transfer::Finish(CURLcode result) {
  Outcome outcome;
  if (result != CURLE_OK) {
    outcome.response = Failure(result);
    if (IsPassingFailure(result)) outcome.retry_after.emplace(0);
    return outcome;
  }
  long status = 0;
  curl_off_t retry_after = 0;
  char* redirect = nullptr;
  curl_.curl_easy_getinfo(easy_, CURLINFO_RESPONSE_CODE, &status);
  curl_.curl_easy_getinfo(easy_, CURLINFO_RETRY_AFTER, &retry_after);
  curl_.curl_easy_getinfo(easy_, CURLINFO_REDIRECT_URL, &redirect);
  if (IsPassingStatus(status)) outcome.retry_after.emplace(retry_after);
  if (redirect != nullptr) outcome.redirect = redirect;
  outcome.response = HttpResponse{
      .status = static_cast<int>(status),
      .body = std::move(body_),
      .validators = {.etag = ResponseHeader("ETag"),
                     .last_modified = ResponseHeader("Last-Modified")}};
  return outcome;
}

}  // namespace cabin
