#pragma once

#include "cabin/v1/cache.pb.h"
#include "server/service/call.h"

namespace cabin {

// In bytes: the request's CABIN_CACHE_MAX_SIZE, else the default.
absl::StatusOr<uint64_t> CacheLimitOf(const Request& request);

// Collects the cache if it has outgrown `limit`.
void TrimCache(Engine& engine, uint64_t limit);

v1::CacheStats CacheStatsOf(Engine& engine);

absl::StatusOr<v1::CacheResult> AnswerCacheStats(
    Call& call, const v1::CacheStatsRequest& request);
absl::StatusOr<v1::CacheResult> AnswerCollectCache(
    Call& call, const v1::CollectCacheRequest& request);
absl::StatusOr<v1::CacheResult> AnswerClearCache(
    Call& call, const v1::ClearCacheRequest& request);

absl::StatusOr<v1::SigningKeyPair> AnswerGenerateKey(
    Call& call, const v1::GenerateKeyRequest& request);

}  // namespace cabin
