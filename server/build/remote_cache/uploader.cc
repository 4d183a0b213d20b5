#include "server/build/remote_cache/uploader.h"

#include <algorithm>

#include "server/runtime/catch_exceptions.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

constexpr size_t kThreads = 4;
constexpr size_t kMostLists = 8;
constexpr size_t kMostRemembered = 200'000;

// Builds that agree on this meet the same fate when they upload.
Digest AccountOf(const RemoteCacheSettings& settings) {
  return Hasher()
      .Add(settings.url)
      .Add(settings.credentials.user)
      .Add(settings.credentials.secret)
      .Finish();
}

Digest IdOf(const RemoteStore& store, const CacheEntry& entry) {
  const std::optional<SigningKey>& key = store.settings().signing_key;
  return Hasher()
      .Add(store.settings().url)
      .Add(key ? key->SecretText() : "")
      .Add(entry.key)
      .Finish();
}

}  // namespace

void Uploader::Finish() {
  {
    const std::lock_guard lock(mutex_);
    finishing_ = true;
  }
  changed_.notify_all();
  threads_.clear();
}

void Uploader::Enqueue(std::shared_ptr<RemoteStore> store, CacheEntry entry,
                       Origin origin) {
  const Digest id = IdOf(*store, entry);
  const std::lock_guard lock(mutex_);
  if (sent_.size() >= kMostRemembered) sent_.clear();
  if (!sent_.insert(id).second && origin == Origin::kRestored) return;
  queue_.push_back({std::move(store), std::move(entry), origin});
  ++pending_;
  if (threads_.size() < kThreads) threads_.emplace_back([this] { Work(); });
  changed_.notify_one();
}

std::optional<Diagnostic> Uploader::TakeTrouble(
    const RemoteCacheSettings& settings) {
  const std::lock_guard lock(mutex_);
  auto trouble = troubles_.extract(AccountOf(settings));
  if (!trouble) return std::nullopt;
  return std::move(trouble.mapped());
}

void Uploader::Work() {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return finishing_ || !queue_.empty(); });
    if (queue_.empty()) return;
    const Upload upload = std::move(queue_.front());
    queue_.pop_front();
    lock.unlock();

    RemoteStore& store = *upload.store;
    const bool had_trouble = store.trouble().has_value();
    const bool sent =
        !store.has_failed() && CatchExceptions([&] {
                                 return absl::StatusOr<bool>(Send(upload));
                               }).value_or(false);
    std::optional<Diagnostic> trouble = store.trouble();
    lock.lock();
    if (!sent) sent_.erase(IdOf(store, upload.entry));
    if (!sent && trouble && !had_trouble) {
      // Uploads that fail together all come here.
      Diagnostic& known = troubles_[AccountOf(store.settings())];
      if (known != *trouble) Log(trouble->message);
      known = *std::move(trouble);
    }
    --pending_;
  }
}

bool Uploader::Send(const Upload& upload) {
  RemoteStore& store = *upload.store;
  const CacheEntry& entry = upload.entry;
  const Digest result = NameOfResult(entry.key);
  const std::optional<InputList> list = local_.LoadList(entry.list_id);
  if (!list) return false;
  const bool was_there =
      upload.origin == Origin::kRestored && store.Has(result);
  if (!was_there) {
    absl::StatusOr<std::string> output =
        local_.ReadOutput(entry, RemoteStore::kLargestArtifact);
    if (!output.ok()) return false;
    ArtifactFields fields = {entry.messages};
    fields.push_back(*std::move(output));
    if (!store.Put(result, fields)) return false;
  }

  // Two writers may each lose the other's list, which costs only a miss.
  const Digest name = NameOfLists(entry.declared);
  auto [lists, lacks_our_signature] =
      store.Inspect(name).value_or(RemoteStore::Found());
  const bool is_listed = std::ranges::count(lists, list->encoded()) > 0;
  if (!is_listed) {
    lists.insert(lists.begin(), list->encoded());
    lists.resize(std::min(lists.size(), kMostLists));
  }
  if ((!is_listed || lacks_our_signature) && !store.Put(name, lists)) {
    return false;
  }
  if (!was_there) ++uploaded_;
  return true;
}

}  // namespace cabin
