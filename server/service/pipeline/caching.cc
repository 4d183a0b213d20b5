#include "server/service/pipeline/caching.h"

namespace cabin {
namespace {

constexpr char kLimitVariable[] = "CABIN_CACHE_MAX_SIZE";
constexpr char kDefaultLimit[] = "10G";

absl::StatusOr<v1::CacheResult> ResultOf(Call& call,
                                         const CacheUsage& removed) {
  CABIN_ASSIGN_OR_RETURN(const uint64_t limit, CacheLimitOf(call.request()));
  v1::CacheResult result;
  *result.mutable_stats() = CacheStatsOf(call.engine());
  result.set_max_bytes(limit);
  result.set_removed_entries(removed.entries);
  result.set_removed_bytes(removed.bytes);
  return result;
}

}  // namespace

absl::StatusOr<uint64_t> CacheLimitOf(const Request& request) {
  return ParseCacheSize(NonEmptyVariable(request.environment, kLimitVariable)
                            .value_or(kDefaultLimit),
                        kLimitVariable);
}

void TrimCache(Engine& engine, uint64_t limit) {
  // Leaves room, so that the next build need not collect again.
  if (engine.cache.EstimatedBytes() > limit)
    engine.CollectGarbage(limit / 10 * 9);
}

v1::CacheStats CacheStatsOf(Engine& engine) {
  const CacheUsage usage = engine.cache.Usage();
  v1::CacheStats stats;
  stats.set_directory(engine.options.state_directory);
  stats.set_entries(usage.entries);
  stats.set_blobs(usage.blobs);
  stats.set_bytes(usage.bytes);
  stats.set_hits(engine.cache.hits());
  stats.set_stores(engine.cache.stores());
  stats.set_downloads(engine.cache.downloads());
  stats.set_uploads(engine.uploader.uploaded());
  stats.set_pending_uploads(engine.uploader.pending());
  return stats;
}

absl::StatusOr<v1::CacheResult> AnswerCacheStats(
    Call& call, const v1::CacheStatsRequest& /*request*/) {
  return ResultOf(call, {});
}

absl::StatusOr<v1::CacheResult> AnswerCollectCache(
    Call& call, const v1::CollectCacheRequest& request) {
  CABIN_ASSIGN_OR_RETURN(const uint64_t limit,
                         request.has_max_size()
                             ? ParseCacheSize(request.max_size(), "--max-size")
                             : CacheLimitOf(call.request()));
  return ResultOf(call, call.engine().CollectGarbage(limit));
}

absl::StatusOr<v1::CacheResult> AnswerClearCache(
    Call& call, const v1::ClearCacheRequest& /*request*/) {
  return ResultOf(call, call.engine().CollectGarbage(0));
}

absl::StatusOr<v1::SigningKeyPair> AnswerGenerateKey(
    Call& /*call*/, const v1::GenerateKeyRequest& /*request*/) {
  CABIN_ASSIGN_OR_RETURN(const SigningKey key, SigningKey::Generate());
  v1::SigningKeyPair pair;
  pair.set_secret_key(key.SecretText());
  pair.set_public_key(key.Public().Text());
  return pair;
}

}  // namespace cabin
