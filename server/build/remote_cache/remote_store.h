#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "server/build/remote_cache/artifact.h"
#include "server/build/remote_cache/settings.h"
#include "server/runtime/http/http_client.h"

namespace cabin {

// The artifacts on one server, on behalf of one build. Once the server has
// failed, it is asked nothing more. Thread-safe; calls block.
class RemoteStore {
 public:
  static constexpr uint64_t kLargestArtifact = uint64_t{512} << 20;

  // `request` supplies the proxies, the policy and the cancellation.
  RemoteStore(RemoteCacheSettings settings, Request request)
      : settings_(std::move(settings)), request_(std::move(request)) {}

  const RemoteCacheSettings& settings() const { return settings_; }

  // Nothing if it is absent, damaged or not trusted.
  std::optional<ArtifactFields> Get(const Digest& name);

  struct Found {
    ArtifactFields fields;
    bool lacks_our_signature = false;  // Never, if we have no key.
  };
  // As Get, for a writer.
  std::optional<Found> Inspect(const Digest& name);
  // Whether it is there, with any signature that Put would give it.
  bool Has(const Digest& name);
  bool Put(const Digest& name, const ArtifactFields& fields);

  bool has_failed() const { return failed_; }
  // The first thing that went wrong, unless the build was cancelled.
  std::optional<Diagnostic> trouble() const;

 private:
  absl::StatusOr<HttpResponse> Exchange(HttpRequest request);
  absl::StatusOr<HttpResponse> Upload(HttpRequest request);
  void MakeCollection(const std::string& url);
  std::optional<HttpResponse> Send(HttpMethod method, const Digest& name,
                                   std::string body = "");
  std::optional<ArtifactFields> Decode(const Digest& name,
                                       std::string_view bytes);
  Diagnostic Warning(std::string_view what, std::string help) const;
  void NoteTrouble(std::string_view what, std::string help);

  const RemoteCacheSettings settings_;
  const Request request_;
  std::atomic<bool> failed_ = false;
  // Whether a look-up has had any answer but 403, and how many have had that.
  std::atomic<bool> may_read_ = false;
  std::atomic<size_t> forbidden_look_ups_ = 0;
  std::once_flag collections_made_;
  mutable std::mutex mutex_;
  std::vector<std::unique_ptr<HttpClient>> idle_clients_;
  std::optional<Diagnostic> trouble_;
};

}  // namespace cabin
