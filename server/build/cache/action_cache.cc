#include "server/build/cache/action_cache.h"

#include <algorithm>
#include <climits>
#include <cstring>

#include "absl/container/flat_hash_set.h"
#include "absl/time/clock.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/db/row_check.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

// A younger file without an entry may be one that another process is adding.
constexpr std::chrono::hours kStrayAge(1);

int64_t Now() { return absl::ToUnixMicros(absl::Now()); }

// Files take whole blocks, and most objects are smaller than a few.
int64_t SizeOnDisk(uint64_t size) {
  constexpr uint64_t kBlock = 4096;
  return static_cast<int64_t>((size / kBlock + 1) * kBlock);
}

std::string StoredKey(const CacheEntry& entry) {
  return WithRowCheck(entry.key.raw(), {entry.output.raw(), entry.messages});
}

}  // namespace

ActionCache::ActionCache(Database& database, const Path& blob_directory)
    : database_(database), blobs_(blob_directory) {
  // `cache_size` is never too small; it counts a shared blob once an entry.
  database_.DefineTables(R"(
    CREATE TABLE IF NOT EXISTS cache_entries (
      declared BLOB, key BLOB, list BLOB, output BLOB, size INTEGER,
      last_used INTEGER, messages BLOB,
      PRIMARY KEY (declared, key)) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS input_lists (id BLOB PRIMARY KEY, paths BLOB);
    CREATE TABLE IF NOT EXISTS cache_size (
      one INTEGER PRIMARY KEY, bytes INTEGER))");
}

std::vector<CacheEntry> ActionCache::Candidates(const Digest& declared) {
  std::vector<CacheEntry> entries;
  database_.Query({"SELECT list, key, output, messages FROM cache_entries "
                   "WHERE declared = ?",
                   {Database::ValueOf(declared)}},
                  [&](const Database::Row& row) {
                    const std::optional<Digest> key = Digest::FromBytes(
                        CheckedValue(row.Bytes(1), {row.Bytes(2), row.Bytes(3)})
                            .value_or(""));
                    if (!key) return;
                    entries.push_back({.declared = declared,
                                       .list_id = row.DigestAt(0),
                                       .key = *key,
                                       .output = row.DigestAt(2),
                                       .messages = std::string(row.Bytes(3))});
                  });
  return entries;
}

absl::Status ActionCache::Restore(const CacheEntry& entry,
                                  const std::string& path, mode_t mode) {
  CABIN_RETURN_IF_ERROR(blobs_.Restore(entry.output, path, mode));
  ++hits_;
  database_.Defer(
      {"UPDATE cache_entries SET last_used = ? WHERE declared = ? AND key = ?",
       {Now(), Database::ValueOf(entry.declared), StoredKey(entry)}});
  return absl::OkStatus();
}

ActionCache::Staged ActionCache::Stage(
    const std::string& path, const std::vector<std::string>& needles) {
  bool found = false;
  std::string window;
  absl::StatusOr<Copy> copy = blobs_.Stage(path, [&](std::string_view piece) {
    window.erase(0, window.size() - std::min<size_t>(window.size(), PATH_MAX));
    window += piece;
    found =
        found || std::ranges::any_of(needles, [&](const std::string& needle) {
          return memmem(window.data(), window.size(), needle.data(),
                        needle.size()) != nullptr;
        });
  });
  return {.copy = std::move(copy), .holds_a_needle = found};
}

void ActionCache::Add(const CacheEntry& entry, Staged staged) {
  const uint64_t size = staged.copy.ok() ? staged.copy->size() : 0;
  const absl::Status added =
      staged.copy.ok() ? blobs_.Add(*std::move(staged.copy), entry.output)
                       : staged.copy.status();
  // Only the first of a run of failures, or a full disk would fill the log.
  if (!store_failed_.exchange(!added.ok()) && !added.ok()) {
    Log(Cat("not cached: ", added.message()));
  }
  if (!added.ok()) return;
  ++stores_;
  const int64_t bytes = SizeOnDisk(size + entry.messages.size());
  database_.Write(
      {{"INSERT OR REPLACE INTO cache_entries VALUES (?, ?, ?, ?, ?, ?, ?)",
        {Database::ValueOf(entry.declared), StoredKey(entry),
         Database::ValueOf(entry.list_id), Database::ValueOf(entry.output),
         bytes, Now(), entry.messages}},
       {"INSERT INTO cache_size VALUES (1, ?1) "
        "ON CONFLICT DO UPDATE SET bytes = bytes + ?1",
        {bytes}}});
}

void ActionCache::AddDownload(const CacheEntry& entry, std::string output) {
  ++downloads_;
  Add(entry, {.copy = Copy::Holding(std::move(output), BlobStore::kMode)});
}

void ActionCache::SaveList(const InputList& list) {
  database_.Defer({"INSERT OR IGNORE INTO input_lists VALUES (?, ?)",
                   {Database::ValueOf(list.id()), list.encoded()}});
}

std::optional<InputList> ActionCache::LoadList(const Digest& id) {
  std::optional<InputList> list;
  const auto look = [&] {
    database_.Query(
        {"SELECT paths FROM input_lists WHERE id = ?", {Database::ValueOf(id)}},
        [&](const Database::Row& row) {
          list.emplace(std::string(row.Bytes(0)));
        });
  };
  look();
  if (!list) {
    // Its write may be deferred.
    database_.Flush();
    look();
  }
  if (!list || list->id() == id) return list;
  database_.Write(
      {{"DELETE FROM input_lists WHERE id = ?", {Database::ValueOf(id)}}});
  return std::nullopt;
}

CacheUsage ActionCache::Usage() {
  CacheUsage usage;
  database_.Query({"SELECT SUM(entries), COUNT(*), SUM(size) FROM (SELECT "
                   "COUNT(*) AS entries, MAX(size) AS size FROM cache_entries "
                   "GROUP BY output)"},
                  [&](const Database::Row& row) {
                    usage.entries = row.Integer(0);
                    usage.blobs = row.Integer(1);
                    usage.bytes = row.Integer(2);
                  });
  return usage;
}

uint64_t ActionCache::EstimatedBytes() {
  uint64_t at_most = 0;
  database_.Query({"SELECT bytes FROM cache_size"},
                  [&](const Database::Row& row) { at_most = row.Integer(0); });
  return at_most;
}

CacheUsage ActionCache::Collect(uint64_t limit) {
  database_.Flush();
  absl::flat_hash_set<std::string> kept;
  absl::flat_hash_set<Digest> dropped;
  uint64_t kept_bytes = 0;
  bool full = false;
  CacheUsage removed;
  std::vector<Database::Statement> changes;
  database_.Query(
      {"SELECT declared, key, output, size FROM cache_entries "
       "ORDER BY last_used DESC"},
      [&](const Database::Row& row) {
        const Digest output = row.DigestAt(2);
        const auto size = static_cast<uint64_t>(row.Integer(3));
        if (kept.contains(output.Hex())) return;
        if (!full && kept_bytes + size <= limit) {
          kept.insert(output.Hex());
          kept_bytes += size;
          return;
        }
        // One that can never fit does not take the older ones with it.
        full |= size <= limit;
        ++removed.entries;
        if (dropped.insert(output).second) removed.bytes += size;
        changes.push_back(
            {"DELETE FROM cache_entries WHERE declared = ? AND key = ?",
             {std::string(row.Bytes(0)), std::string(row.Bytes(1))}});
      });
  changes.push_back({"INSERT OR REPLACE INTO cache_size VALUES (1, ?)",
                     {static_cast<int64_t>(kept_bytes)}});
  // Files first, since on a full disk the database needs the room they leave.
  for (const Digest& output : dropped) blobs_.Remove(output);
  database_.Write(std::move(changes));
  removed.blobs = dropped.size();
  blobs_.Sweep(limit == 0 ? std::chrono::hours(0) : kStrayAge,
               [&](const std::string& name) { return kept.contains(name); });
  return removed;
}

void ActionCache::PruneLists(const std::vector<Digest>& wanted) {
  const absl::flat_hash_set<Digest> kept(wanted.begin(), wanted.end());
  std::vector<Database::Statement> deletions;
  database_.Query({"SELECT id FROM input_lists "
                   "WHERE id NOT IN (SELECT list FROM cache_entries)"},
                  [&](const Database::Row& row) {
                    if (kept.contains(row.DigestAt(0))) return;
                    deletions.push_back({"DELETE FROM input_lists WHERE id = ?",
                                         {std::string(row.Bytes(0))}});
                  });
  database_.Write(std::move(deletions));
}

absl::StatusOr<uint64_t> ParseCacheSize(std::string_view text,
                                        std::string_view origin) {
  const size_t digits =
      std::min(text.find_first_not_of("0123456789"), text.size());
  const std::optional<uint64_t> number =
      ParseInteger<uint64_t>(text.substr(0, digits));
  const std::string unit = Lowercase(Trim(text.substr(digits)));
  int shift = 0;
  for (const std::string_view prefix : {"", "k", "m", "g", "t"}) {
    if (number && *number <= (UINT64_MAX >> shift) &&
        (unit == prefix || unit == Cat(prefix, 'b') ||
         (shift > 0 && unit == Cat(prefix, "ib")))) {
      return *number << shift;
    }
    shift += 10;
  }
  return InvalidInput(
      {.code = "cabin::cache::invalid_size",
       .message = Cat("invalid ", origin, " value `", text, "`"),
       .help = "give a whole number of bytes, or one such as "
               "500M or 10G"});
}

}  // namespace cabin
