#include "server/build/remote_cache/remote_store.h"

#include "common/strings.h"

namespace cabin {
namespace {

// A compile is seldom slower than a server that misses these.
constexpr std::chrono::seconds kPatience(3);
constexpr uint32_t kLeastBytesPerSecond = 16 << 10;
constexpr int kAttempts = 2;

constexpr int kUnauthorized = 401;
constexpr int kForbidden = 403;
constexpr int kTooLarge = 413;

const char* HelpFor(HttpMethod method, int status) {
  if (status == kTooLarge)
    return "raise the server's limit on the size of a request";
  if (status == kUnauthorized || status == kForbidden) {
    return method == HttpMethod::kPut
               ? "check CABIN_CACHE_TOKEN, or set CABIN_CACHE_MODE=readonly"
               : "check CABIN_CACHE_TOKEN";
  }
  return "check the URL, and that the server takes GET, HEAD and PUT";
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
  return trouble_;
}

// Nothing unless the server said yes.
std::optional<HttpResponse> RemoteStore::Send(HttpMethod method,
                                              const Digest& name,
                                              std::string body) {
  if (failed_) return std::nullopt;
  std::unique_lock lock(mutex_);
  if (idle_clients_.empty()) {
    idle_clients_.push_back(std::make_unique<HttpClient>(
        request_, HttpOptions{.attempts = kAttempts, .patience = kPatience}));
  }
  std::unique_ptr<HttpClient> client = std::move(idle_clients_.back());
  idle_clients_.pop_back();
  lock.unlock();
  absl::StatusOr<HttpResponse> response =
      client->Send({.url = Cat(settings_.url, "/v1/artifacts/", name.Hex()),
                    .method = method,
                    .body = std::move(body),
                    .bearer_token = settings_.token,
                    .size_limit = kLargestArtifact,
                    .least_bytes_per_second = kLeastBytesPerSecond});
  lock.lock();
  idle_clients_.push_back(std::move(client));
  lock.unlock();

  if (!response.ok()) {
    failed_ = true;
    const Diagnostic error = DiagnosticOf(response.status());
    if (!absl::IsCancelled(response.status()))
      NoteTrouble(error.message, error.help);
    return std::nullopt;
  }
  const int status = response->status;
  if (status / 100 == 2) return *std::move(response);
  const bool is_upload = method == HttpMethod::kPut;
  if (status == HttpResponse::kNotFound && !is_upload) return std::nullopt;
  if (status != kTooLarge) failed_ = true;
  NoteTrouble(
      Cat(is_upload ? "an upload" : "a look-up", " got HTTP status ", status),
      HelpFor(method, status));
  return std::nullopt;
}

void RemoteStore::NoteTrouble(std::string_view what, std::string help) {
  const std::lock_guard lock(mutex_);
  if (trouble_) return;
  trouble_ = Diagnostic{.severity = Severity::kWarning,
                        .code = "cabin::cache::remote",
                        .message = Cat("the remote cache at `", settings_.url,
                                       "` failed: ", what),
                        .help = std::move(help)};
}

}  // namespace cabin
