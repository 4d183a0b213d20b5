#include "server/build/remote_cache/remote_cache.h"

#include <set>

namespace cabin {
namespace {

Digest TrustOf(const RemoteCacheSettings& settings) {
  std::set<std::string> keys;
  for (const PublicKey& key : settings.trusted_keys) keys.insert(key.Text());
  return Hasher().Add(settings.url).AddAll(keys).Finish();
}

std::shared_ptr<RemoteStore> WriterFor(RemoteCacheSettings settings,
                                       const Request& request) {
  if (settings.mode == RemoteCacheSettings::Mode::kReadOnly) return nullptr;
  // It adds to lists that are there, and must not sign a stranger's.
  if (settings.signing_key)
    settings.trusted_keys.push_back(settings.signing_key->Public());
  // A request of its own, since uploads go on after the build's has ended.
  return std::make_shared<RemoteStore>(
      std::move(settings),
      Request{.working_directory = request.working_directory,
              .environment = request.environment});
}

}  // namespace

absl::StatusOr<std::unique_ptr<RemoteCache>> RemoteCache::Open(
    View& view, const Path& root, ActionCache& local, Uploader& uploader) {
  CABIN_ASSIGN_OR_RETURN(const std::optional<RemoteCacheSettings> settings,
                         LoadRemoteCacheSettings(view, root));
  if (!settings) return nullptr;
  return std::make_unique<RemoteCache>(*settings, view.request(), local,
                                       uploader);
}

RemoteCache::RemoteCache(const RemoteCacheSettings& settings,
                         const Request& request, ActionCache& local,
                         Uploader& uploader)
    : offline_(request.policy.offline),
      trust_(TrustOf(settings)),
      local_(local),
      uploader_(uploader),
      reader_(settings, request),
      writer_(WriterFor(settings, request)) {}

Digest RemoteCache::LocalName(const Digest& declared) const {
  return Hasher().Add(declared).Add(trust_).Finish();
}

std::vector<InputList> RemoteCache::Lists(const Digest& declared) {
  std::vector<InputList> lists;
  if (!is_reachable()) return lists;
  for (std::string& encoded :
       reader_.Get(NameOfLists(declared)).value_or(ArtifactFields())) {
    lists.emplace_back(std::move(encoded));
  }
  return lists;
}

std::optional<CacheEntry> RemoteCache::Download(const Digest& declared,
                                                const InputList& list,
                                                const Digest& key) {
  std::optional<ArtifactFields> fields = reader_.Get(NameOfResult(key));
  if (!fields || fields->size() != 2) return std::nullopt;
  CacheEntry entry{.declared = LocalName(declared),
                   .list_id = list.id(),
                   .key = key,
                   .output = Digest::Of(fields->back()),
                   .messages = std::move(fields->front())};
  local_.SaveList(list);
  local_.AddDownload(entry, std::move(fields->back()));
  return entry;
}

void RemoteCache::Offer(const CacheEntry& entry, Uploader::Origin origin) {
  if (writer_ != nullptr && is_reachable())
    uploader_.Enqueue(writer_, entry, origin);
}

std::optional<Diagnostic> RemoteCache::TakeWarning() {
  std::optional<Diagnostic> of_uploads;
  if (writer_ != nullptr)
    of_uploads = uploader_.TakeTrouble(writer_->settings());
  std::optional<Diagnostic> of_look_ups = reader_.trouble();
  return of_look_ups ? of_look_ups : of_uploads;
}

}  // namespace cabin
