#include "server/build/remote_cache/remote_store.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

// A compile is seldom slower than a server that misses these.
constexpr std::chrono::seconds kPatience(3);
constexpr uint32_t kLeastBytesPerSecond = 16 << 10;
constexpr int kAttempts = 2;

constexpr int kMostRedirects = 5;
// So many look-ups that are all forbidden are hardly one edit's misses.
constexpr size_t kManyLookUps = 8;

constexpr int kConflict = 409;
constexpr int kTooLarge = 413;
constexpr int kServerError = 500;
constexpr int kNoSpace = 507;

// WebDAV says 409, but servers answer with each of these.
bool MayLackCollection(int status) {
  return status == kConflict || status == HttpResponse::kForbidden ||
         status == HttpResponse::kNotFound || status == kServerError;
}

const char* HelpWithCredentials(const HttpCredentials& credentials) {
  if (credentials.empty()) {
    return "set CABIN_CACHE_TOKEN, or CABIN_CACHE_USER and "
           "CABIN_CACHE_PASSWORD";
  }
  return credentials.user.empty()
             ? "check CABIN_CACHE_TOKEN"
             : "check CABIN_CACHE_USER and CABIN_CACHE_PASSWORD";
}

std::string HelpFor(HttpMethod method, int status,
                    const HttpCredentials& credentials) {
  switch (status) {
    case kTooLarge:
      return "raise the server's limit on the size of a request";
    case kNoSpace:
      return "free some space on the server; any of the cache's files may go";
    case HttpResponse::kProxyUnauthorized:
      return kProxyLoginHelp;
    case HttpResponse::kUnauthorized:
    case HttpResponse::kForbidden:
      return Cat(HelpWithCredentials(credentials),
                 method == HttpMethod::kPut
                     ? "; or set CABIN_CACHE_MODE=readonly"
                     : "");
    default:
      return "check the URL, and that the server takes GET, HEAD and PUT";
  }
}

}  // namespace

std::optional<ArtifactFields> RemoteStore::Get(const Digest& name) {
  const std::optional<HttpResponse> response = Send(HttpMethod::kGet, name);
  return response ? Decode(name, response->body) : std::nullopt;
}

std::optional<RemoteStore::Found> RemoteStore::Inspect(const Digest& name) {
  const std::optional<HttpResponse> response = Send(HttpMethod::kGet, name);
  if (!response) return std::nullopt;
  const std::optional<SigningKey>& key = settings_.signing_key;
  if (key) {
    auto ours = DecodeArtifact(name, response->body, {key->Public()});
    if (ours.ok()) return Found{.fields = *std::move(ours)};
  }
  std::optional<ArtifactFields> fields = Decode(name, response->body);
  if (!fields) return std::nullopt;
  return Found{*std::move(fields), key.has_value()};
}

std::optional<ArtifactFields> RemoteStore::Decode(const Digest& name,
                                                  std::string_view bytes) {
  absl::StatusOr<ArtifactFields> fields =
      DecodeArtifact(name, bytes, settings_.trusted_keys);
  if (fields.ok()) return *std::move(fields);
  if (absl::IsDataLoss(fields.status())) {
    NoteTrouble(StdView(fields.status().message()),
                "a build that may write to the cache replaces it");
  }
  return std::nullopt;
}

bool RemoteStore::Has(const Digest& name) {
  if (!settings_.signing_key) return Send(HttpMethod::kHead, name).has_value();
  // Only the artifact itself shows who signed it.
  const std::optional<Found> found = Inspect(name);
  return found && !found->lacks_our_signature;
}

bool RemoteStore::Put(const Digest& name, const ArtifactFields& fields) {
  std::string bytes = EncodeArtifact(name, fields, settings_.signing_key);
  return bytes.size() <= kLargestArtifact &&
         Send(HttpMethod::kPut, name, std::move(bytes));
}

std::optional<Diagnostic> RemoteStore::trouble() const {
  const std::lock_guard lock(mutex_);
  // An upload would show whether the credentials are good, and a reader cannot
  // tell a locked door from an empty bucket.
  if (trouble_ || may_read_ ||
      settings_.mode != RemoteCacheSettings::Mode::kReadOnly ||
      forbidden_look_ups_ <
          (settings_.credentials.empty() ? kManyLookUps : 1)) {
    return trouble_;
  }
  return Warning(
      "every look-up got HTTP status 403",
      Cat("unless that is how it says that it lacks a file, as S3 does, ",
          HelpWithCredentials(settings_.credentials)));
}

absl::StatusOr<HttpResponse> RemoteStore::Exchange(HttpRequest request) {
  request.credentials = settings_.credentials;
  request.most_redirects = kMostRedirects;
  request.size_limit = kLargestArtifact;
  request.least_bytes_per_second = kLeastBytesPerSecond;
  std::unique_lock lock(mutex_);
  if (idle_clients_.empty()) {
    idle_clients_.push_back(std::make_unique<HttpClient>(
        request_, HttpOptions{.attempts = kAttempts, .patience = kPatience}));
  }
  std::unique_ptr<HttpClient> client = std::move(idle_clients_.back());
  idle_clients_.pop_back();
  lock.unlock();
  absl::StatusOr<HttpResponse> response = client->Send(request);
  lock.lock();
  idle_clients_.push_back(std::move(client));
  return response;
}

// With its parents. The upload that follows shows whether it worked.
void RemoteStore::MakeCollection(const std::string& url) {
  const auto lacks_parent = [&] {
    const absl::StatusOr<HttpResponse> response =
        Exchange({.url = url + '/', .method = HttpMethod::kMakeCollection});
    return response.ok() && response->status == kConflict;
  };
  const std::string parent = url.substr(0, url.rfind('/'));
  // In `http://host`, the two slashes are the scheme's.
  if (!lacks_parent() || std::ranges::count(parent, '/') <= 2) return;
  MakeCollection(parent);
  lacks_parent();
}

absl::StatusOr<HttpResponse> RemoteStore::Upload(HttpRequest request) {
  absl::StatusOr<HttpResponse> response = Exchange(request);
  if (!response.ok() || !MayLackCollection(response->status)) return response;
  std::call_once(collections_made_, [&] {
    MakeCollection(request.url.substr(0, request.url.rfind('/')));
  });
  return Exchange(std::move(request));
}

// Nothing unless the server said yes.
std::optional<HttpResponse> RemoteStore::Send(HttpMethod method,
                                              const Digest& name,
                                              std::string body) {
  if (failed_) return std::nullopt;
  const bool is_upload = method == HttpMethod::kPut;
  HttpRequest request{.url = Cat(settings_.url, "/v1/artifacts/", name.Hex()),
                      .method = method,
                      .body = std::move(body)};
  absl::StatusOr<HttpResponse> response =
      is_upload ? Upload(std::move(request)) : Exchange(std::move(request));
  if (!response.ok()) {
    failed_ = true;
    const Diagnostic error = DiagnosticOf(response.status());
    if (!absl::IsCancelled(response.status()))
      NoteTrouble(error.message, error.help);
    return std::nullopt;
  }
  const int status = response->status;
  // S3 answers so for a missing key, unless the reader may list the bucket.
  if (status == HttpResponse::kForbidden && !is_upload) {
    ++forbidden_look_ups_;
    return std::nullopt;
  }
  may_read_ = true;
  if (response->IsSuccess()) return *std::move(response);
  if (status == HttpResponse::kNotFound && !is_upload) return std::nullopt;
  if (status != kTooLarge) failed_ = true;
  NoteTrouble(
      Cat(is_upload ? "an upload" : "a look-up", " got HTTP status ", status),
      HelpFor(method, status, settings_.credentials));
  return std::nullopt;
}

Diagnostic RemoteStore::Warning(std::string_view what, std::string help) const {
  return {.severity = Severity::kWarning,
          .code = "cabin::cache::remote",
          .message =
              Cat("the remote cache at `", settings_.url, "` failed: ", what),
          .help = std::move(help)};
}

void RemoteStore::NoteTrouble(std::string_view what, std::string help) {
  const std::lock_guard lock(mutex_);
  if (!trouble_) trouble_ = Warning(what, std::move(help));
}

}  // namespace cabin
