#include "server/runtime/http/transfer.h"

#include <algorithm>
#include <initializer_list>
#include <new>
#include <utility>

#include "common/diagnostic.h"
#include "common/release.h"
#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/runtime/http/url.h"

namespace cabin {
namespace {

// libcurl gives a host's first address half of the time for connecting, so it
// starts short, and doubles with each failure.
constexpr std::chrono::seconds kFirstConnectTime(6);
// What buffers may hold of an upload: libcurl counts it as sent, and then
// nothing is heard while it drains.
constexpr curl_off_t kMostBufferedBytes = 4 << 20;

// Empty if none is set.
std::string FirstVariable(const Environment& environment,
                          std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    if (auto value = NonEmptyVariable(environment, name)) return *value;
  }
  return "";
}

bool IsPassingStatus(long status) {
  return status == 408 || status == 429 ||
         (status >= 500 && status != 501 && status != 507);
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

Transfer::Transfer(const Curl& curl, CURLM* multi, const Attempt& attempt,
                   Clock::duration patience, const Request& caller)
    : curl_(curl),
      multi_(multi),
      easy_(curl.curl_easy_init()),
      attempt_(attempt),
      request_(attempt.request),
      patience_(patience),
      proxy_(ProxyFor(request_.url, caller.environment)) {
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
  UseTimeLimits();
  UseCredentials();
  AddHeader("If-None-Match", request_.known.etag);
  AddHeader("If-Modified-Since", request_.known.last_modified);
  Set(CURLOPT_HTTPHEADER, headers_);
  UseNetworkSettings(caller);
  curl_.curl_multi_add_handle(multi_, easy_);
}

Transfer::~Transfer() {
  curl_.curl_multi_remove_handle(multi_, easy_);
  curl_.curl_easy_cleanup(easy_);
  curl_.curl_slist_free_all(headers_);
}

void Transfer::UseMethod() {
  if (request_.method == HttpMethod::kHead) Set(CURLOPT_NOBODY, 1L);
  if (request_.method == HttpMethod::kMakeCollection) {
    Set(CURLOPT_CUSTOMREQUEST, "MKCOL");
  }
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

void Transfer::UseTimeLimits() {
  const Clock::duration connecting = std::min<Clock::duration>(
      patience_, kFirstConnectTime * (1 << attempt_.failures));
  Set(CURLOPT_CONNECTTIMEOUT_MS,
      long{connecting / std::chrono::milliseconds(1)});
  Set(CURLOPT_PREREQFUNCTION, &OnConnected);
  Set(CURLOPT_PREREQDATA, this);
  // The connection that failed may still be open for other streams.
  if (attempt_.failures > 0) Set(CURLOPT_FRESH_CONNECT, 1L);
#if LIBCURL_VERSION_NUM >= 0x075700
  // Or giving up would wait for a name server that does not answer.
  Set(CURLOPT_QUICK_EXIT, 1L);
#endif
  if (request_.method == HttpMethod::kPut) return;
  Set(CURLOPT_LOW_SPEED_LIMIT, long{request_.least_bytes_per_second});
  Set(CURLOPT_LOW_SPEED_TIME,
      long{std::chrono::ceil<std::chrono::seconds>(patience_).count()});
}

Transfer::Clock::time_point Transfer::Deadline() const {
  if (!connected_ || request_.method != HttpMethod::kPut) {
    return last_heard_ + patience_;
  }
  const auto time_for = [&](curl_off_t bytes) {
    return patience_ + std::chrono::milliseconds(
                           bytes * 1000 / request_.least_bytes_per_second);
  };
  return std::min(
      *connected_ + time_for(sent_bytes_),
      last_heard_ + time_for(std::min(sent_bytes_, kMostBufferedBytes)));
}

void Transfer::UseCredentials() {
  const auto& [user, secret] = request_.credentials;
  if (user.empty()) {
    if (!secret.empty()) AddHeader("Authorization", Cat("Bearer ", secret));
    return;
  }
  Set(CURLOPT_USERNAME, user.c_str());
  Set(CURLOPT_PASSWORD, secret.c_str());
  // Basic is sent unasked, which halves the round trips.
  Set(CURLOPT_HTTPAUTH,
      attempt_.uses_digest ? CURLAUTH_DIGEST : CURLAUTH_BASIC);
}

void Transfer::UseNetworkSettings(const Request& caller) {
  const Environment& environment = caller.environment;
  // Set even when empty, or libcurl would read the daemon's own variables.
  Set(CURLOPT_PROXY, proxy_ ? proxy_->address.c_str() : "");
  if (proxy_ && !proxy_->credentials.empty()) {
    Set(CURLOPT_PROXYUSERPWD, proxy_->credentials.c_str());
  }
  Set(CURLOPT_NOPROXY,
      FirstVariable(environment, {"no_proxy", "NO_PROXY"}).c_str());

  const std::string bundle =
      FirstVariable(environment, {"CURL_CA_BUNDLE", "SSL_CERT_FILE"});
  if (!bundle.empty()) {
    const Path path = caller.working_directory / bundle;
    Set(CURLOPT_CAINFO, path.c_str());
    Set(CURLOPT_PROXY_CAINFO, path.c_str());
  }
  if (const auto directory = NonEmptyVariable(environment, "SSL_CERT_DIR")) {
    const Path path = caller.working_directory / *directory;
    Set(CURLOPT_CAPATH, path.c_str());
    Set(CURLOPT_PROXY_CAPATH, path.c_str());
  }
}

void Transfer::AddHeader(std::string_view name, const std::string& value) {
  if (value.empty() || value.find_first_of("\r\n") != std::string::npos) return;
  headers_ = curl_.curl_slist_append(headers_, Cat(name, ": ", value).c_str());
}

int Transfer::OnConnected(void* self, char* /*peer*/, char* /*own*/,
                          int /*peer_port*/, int /*own_port*/) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  transfer.connected_ = transfer.last_heard_ = Clock::now();
  return CURL_PREREQFUNC_OK;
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

std::string Transfer::HelpFor(CURLcode result) const {
  if (result == CURLE_PEER_FAILED_VERIFICATION ||
      result == CURLE_SSL_CACERT_BADFILE) {
    return "to trust another authority, set SSL_CERT_FILE to the path "
           "of its certificate";
  }
  long tunnel_status = 0;
  curl_.curl_easy_getinfo(easy_, CURLINFO_HTTP_CONNECTCODE, &tunnel_status);
  if (tunnel_status == HttpResponse::kProxyUnauthorized) return kProxyLoginHelp;
  if (!proxy_) {
    return "check the URL and the network; behind a proxy, set https_proxy or "
           "http_proxy";
  }
  return Cat("check the URL, the network, no_proxy, and the proxy `",
             proxy_->address, "` that ", proxy_->variable, " names");
}

absl::Status Transfer::Failure(CURLcode result) const {
  std::string subject = Cat('`', ShownUrl(attempt_.first_url), '`');
  if (request_.url != attempt_.first_url) {
    // Any other part of where it led may be signed.
    const absl::StatusOr<Url> url = Url::Parse(request_.url);
    if (url.ok()) Append(subject, " (redirected to `", url->host, "`)");
  }
  if (result == CURLE_WRITE_ERROR || result == CURLE_FILESIZE_EXCEEDED) {
    return FailedPrecondition(
        {.code = "cabin::http::too_large",
         .message = Cat("response body exceeded ", request_.size_limit,
                        " bytes for ", subject),
         .help = "check the URL, or fetch the file by hand and use it from a "
                 "local directory"});
  }
  // Not Unavailable, which tells a client that the daemon has gone.
  return FailedPrecondition(
      {.code = "cabin::http::transport",
       .message =
           Cat("HTTP transport error for ", subject, ": ",
               error_.front() != '\0' ? error_.data()
                                      : curl_.curl_easy_strerror(result)),
       .help = HelpFor(result)});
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
  unsigned long methods = 0;
  curl_.curl_easy_getinfo(easy_, CURLINFO_HTTPAUTH_AVAIL, &methods);
  curl_.curl_easy_getinfo(easy_, CURLINFO_RESPONSE_CODE, &status);
  curl_.curl_easy_getinfo(easy_, CURLINFO_RETRY_AFTER, &retry_after);
  curl_.curl_easy_getinfo(easy_, CURLINFO_REDIRECT_URL, &redirect);
  if (IsPassingStatus(status)) outcome.retry_after.emplace(retry_after);
  outcome.wants_digest = status == HttpResponse::kUnauthorized &&
                         (methods & CURLAUTH_DIGEST) != 0 &&
                         (methods & CURLAUTH_BASIC) == 0;
  outcome.response = HttpResponse{
      .status = static_cast<int>(status),
      .body = std::move(body_),
      .validators = {.etag = ResponseHeader("ETag"),
                     .last_modified = ResponseHeader("Last-Modified")},
      .location = redirect != nullptr ? redirect : ""};
  return outcome;
}

}  // namespace cabin
