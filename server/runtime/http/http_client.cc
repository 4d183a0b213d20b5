#include "server/runtime/http/http_client.h"

#include <algorithm>
#include <list>
#include <map>
#include <optional>
#include <utility>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/runtime/http/transfer.h"
#include "server/runtime/http/url.h"

namespace cabin {
namespace {

using Clock = Transfer::Clock;

// How late a retry or a time-out may be.
constexpr int kPollMilliseconds = 25;
constexpr std::chrono::seconds kLongestRetryAfter(10);

// A request on its way through attempts and redirects.
struct Errand {
  size_t index = 0;
  Attempt attempt;
  std::unique_ptr<Transfer> transfer;  // Null while it waits.
};

// A move from http to https on the same host keeps the credentials too.
bool MayShareCredentials(const std::string& from, const std::string& to) {
  const absl::StatusOr<Url> old_url = Url::Parse(from);
  const absl::StatusOr<Url> new_url = Url::Parse(to);
  return old_url.ok() && new_url.ok() &&
         (new_url->HasOriginOf(*old_url) ||
          (new_url->host == old_url->host && old_url->port == "80" &&
           new_url->scheme == "https" && new_url->port == "443"));
}

// Points `request` to where `response` leads, if it may go there.
bool FollowRedirect(const HttpResponse& response, HttpRequest& request) {
  constexpr int kSeeOther = 303;  // After a write, it leads to a report.
  const bool reads =
      request.method == HttpMethod::kGet || request.method == HttpMethod::kHead;
  if (!response.IsRedirect() || request.most_redirects == 0 ||
      (response.status == kSeeOther && !reads)) {
    return false;
  }
  --request.most_redirects;
  if (!MayShareCredentials(request.url, response.location)) {
    request.credentials = {};
  }
  request.url = response.location;
  return true;
}

// One call of SendAll.
class Batch {
 public:
  Batch(const Curl& curl, CURLM* multi, const Request& caller,
        const HttpOptions& options, HttpClient::Consumer consume)
      : curl_(curl),
        multi_(multi),
        caller_(caller),
        options_(options),
        consume_(consume) {}

  absl::Status Run(std::span<const HttpRequest> requests) {
    for (size_t index = 0; index < requests.size(); ++index) {
      waiting_.emplace(Clock::now(),
                       Errand{.index = index,
                              .attempt = {.request = requests[index],
                                          .first_url = requests[index].url}});
    }
    while (!waiting_.empty() || !active_.empty()) {
      CABIN_RETURN_IF_ERROR(caller_.cancellation->Check());
      StartWhatIsDue();
      CABIN_RETURN_IF_ERROR(Exchange());
      CABIN_RETURN_IF_ERROR(EndWhatIsOver());
      ReportProgress();
    }
    return absl::OkStatus();
  }

 private:
  void StartWhatIsDue() {
    while (active_.size() < options_.parallel_requests && !waiting_.empty() &&
           waiting_.begin()->first <= Clock::now()) {
      Errand& errand = active_.emplace_back(
          std::move(waiting_.extract(waiting_.begin()).mapped()));
      errand.transfer = std::make_unique<Transfer>(
          curl_, multi_, errand.attempt, options_.patience, caller_);
    }
  }

  absl::Status Exchange() {
    curl_waitfd cancelled{.fd = caller_.cancellation->fd(),
                          .events = CURL_WAIT_POLLIN};
    CURLMcode code = curl_.curl_multi_poll(multi_, &cancelled, 1,
                                           kPollMilliseconds, nullptr);
    int running = 0;
    if (code == CURLM_OK) code = curl_.curl_multi_perform(multi_, &running);
    if (code == CURLM_OK) return absl::OkStatus();
    return absl::InternalError(curl_.curl_multi_strerror(code));
  }

  absl::Status EndWhatIsOver() {
    // Taken first: time spent in `consume_` is not the server's silence.
    const Clock::time_point now = Clock::now();
    std::map<const CURL*, CURLcode> results;
    int left = 0;
    while (const CURLMsg* message = curl_.curl_multi_info_read(multi_, &left)) {
      results.emplace(message->easy_handle, message->data.result);
    }
    for (auto errand = active_.begin(); errand != active_.end();) {
      const auto result = results.find(errand->transfer->handle());
      const bool ended = result != results.end();
      if (!ended && now < errand->transfer->Deadline()) {
        ++errand;
        continue;
      }
      Transfer::Outcome outcome = errand->transfer->Finish(
          ended ? result->second : CURLE_OPERATION_TIMEDOUT);
      errand->transfer.reset();
      Errand over = std::move(*errand);
      errand = active_.erase(errand);
      CABIN_RETURN_IF_ERROR(End(std::move(over), std::move(outcome)));
    }
    return absl::OkStatus();
  }

  absl::Status End(Errand errand, Transfer::Outcome outcome) {
    Attempt& attempt = errand.attempt;
    if (outcome.retry_after && ++attempt.failures < options_.attempts) {
      const auto delay = std::max<Clock::duration>(
          options_.first_backoff * (1 << (attempt.failures - 1)),
          std::clamp(*outcome.retry_after, {}, kLongestRetryAfter));
      waiting_.emplace(Clock::now() + delay, std::move(errand));
      return absl::OkStatus();
    }
    const bool turns_to_digest = outcome.wants_digest &&
                                 !attempt.request.credentials.user.empty() &&
                                 !std::exchange(attempt.uses_digest, true);
    if (turns_to_digest ||
        (outcome.response.ok() &&
         FollowRedirect(*outcome.response, attempt.request))) {
      waiting_.emplace(Clock::now(), std::move(errand));
      return absl::OkStatus();
    }
    ++done_.finished;
    if (outcome.response.ok()) {
      done_.received_bytes += outcome.response->body.size();
    }
    return consume_(errand.index, std::move(outcome.response));
  }

  void ReportProgress() const {
    if (!options_.on_progress) return;
    HttpProgress progress = done_;
    for (const Errand& errand : active_) {
      progress.received_bytes += errand.transfer->received_bytes();
    }
    options_.on_progress(progress);
  }

  const Curl& curl_;
  CURLM* multi_;
  const Request& caller_;
  const HttpOptions& options_;
  HttpClient::Consumer consume_;
  std::multimap<Clock::time_point, Errand> waiting_;  // By when each may start.
  std::list<Errand> active_;
  HttpProgress done_;
};

}  // namespace

struct HttpClient::Connections {
  explicit Connections(const Curl& curl)
      : curl(curl), multi(curl.curl_multi_init(), curl.curl_multi_cleanup) {}

  const Curl& curl;
  const std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi;
};

HttpClient::HttpClient(const Request& request, HttpOptions options)
    : request_(request), options_(std::move(options)) {}

HttpClient::~HttpClient() = default;

absl::StatusOr<HttpResponse> HttpClient::Send(const HttpRequest& request) {
  absl::StatusOr<HttpResponse> outcome;
  CABIN_RETURN_IF_ERROR(SendAll(
      {&request, 1}, [&](size_t, absl::StatusOr<HttpResponse> response) {
        outcome = std::move(response);
        return absl::OkStatus();
      }));
  return outcome;
}

absl::Status HttpClient::SendAll(std::span<const HttpRequest> requests,
                                 Consumer consume) {
  if (requests.empty()) return absl::OkStatus();
  if (request_.policy.offline) {
    return FailedPrecondition(
        {.code = "cabin::http::offline",
         .message = Cat("--offline forbids network access, and `",
                        ShownUrl(requests.front().url), "` is needed"),
         .help = "run `cabin fetch` once with the network"});
  }
  if (connections_ == nullptr) {
    CABIN_ASSIGN_OR_RETURN(const Curl* curl, Curl::Load());
    connections_ = std::make_unique<Connections>(*curl);
  }
  return Batch(connections_->curl, connections_->multi.get(), request_,
               options_, consume)
      .Run(requests);
}

}  // namespace cabin
