#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "server/build/remote_cache/uploader.h"

namespace cabin {

// One build's use of a remote cache. Whatever goes wrong is a miss. Offline it
// makes no connection, and earlier downloads still serve. Thread-safe.
class RemoteCache {
 public:
  // Null if the workspace in `root` has none. Makes no connection.
  static absl::StatusOr<std::unique_ptr<RemoteCache>> Open(View& view,
                                                           const Path& root,
                                                           ActionCache& local,
                                                           Uploader& uploader);

  RemoteCache(const RemoteCacheSettings& settings, const Request& request,
              ActionCache& local, Uploader& uploader);

  bool is_reachable() const { return !offline_ && !reader_.has_failed(); }

  // What downloads are filed under in the local cache in place of `declared`,
  // so that they serve only builds that trust the same server and keys.
  Digest LocalName(const Digest& declared) const;

  // The files that an action with these declared inputs may turn out to read.
  std::vector<InputList> Lists(const Digest& declared);

  // Adds the result with `key` to the local cache, if the server has it.
  std::optional<CacheEntry> Download(const Digest& declared,
                                     const InputList& list, const Digest& key);

  // Uploads an entry that this machine built, later, if the mode allows.
  void Offer(const CacheEntry& entry, Uploader::Origin origin);

  // The one warning that the build owes its user, if any. It may be about the
  // uploads of an earlier build, which ended after that build did.
  std::optional<Diagnostic> TakeWarning();

 private:
  const bool offline_;
  const Digest trust_;
  ActionCache& local_;
  Uploader& uploader_;
  RemoteStore reader_;
  std::shared_ptr<RemoteStore> writer_;  // Null if it may not write.
};

}  // namespace cabin
