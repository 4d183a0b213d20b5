#include "server/service/engine.h"

#include "server/runtime/files/digest_store.h"

namespace cabin {

Engine::Engine(Foundation& foundation)
    : options(foundation.options),
      database(foundation.database),
      cache(foundation.cache),
      uploader(foundation.uploader),
      pool(foundation.pool),
      workspaces(foundation.workspaces) {}

Engine::~Engine() { files.StoreDigests(); }

CacheUsage Engine::CollectGarbage(uint64_t limit) {
  const CacheUsage removed = cache.Collect(limit);
  cache.PruneLists(Ledger::Prune(database));
  DigestStore::Prune(database);
  return removed;
}

void Engine::PruneDatabase() {
  database.Flush();
  Ledger::Prune(database);
  DigestStore::Prune(database);
}

void Engine::Sweep() {
  directories.Sweep();
  memo.Sweep();
  PruneDatabase();
}

}  // namespace cabin
