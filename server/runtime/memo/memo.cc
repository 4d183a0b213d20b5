#include "server/runtime/memo/memo.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"

namespace cabin {
namespace {

constexpr size_t kMostVariants = 4;

// Tells which traces read anything in one directory.
class Readers {
 public:
  explicit Readers(File directory) : directory_(directory) {}

  bool Include(const Trace& trace) {
    if (const auto known = known_.find(&trace); known != known_.end())
      return known->second;
    const bool reads =
        std::ranges::any_of(
            trace.files,
            [&](const FileUse& use) { return IsInside(use.file); }) ||
        std::ranges::any_of(trace.parts,
                            [&](const auto& part) { return Include(*part); });
    return known_[&trace] = reads;
  }

 private:
  bool IsInside(File file) const {
    while (file != directory_ && ParentOf(file) != file) file = ParentOf(file);
    return file == directory_;
  }

  File directory_;
  absl::flat_hash_map<const Trace*, bool> known_;
};

using Traces = absl::flat_hash_set<const Trace*>;

void AddWithParts(const Trace& trace, Traces& traces) {
  if (!traces.insert(&trace).second) return;
  for (const auto& part : trace.parts) AddWithParts(*part, traces);
}

}  // namespace

std::optional<Memo::Entry> Memo::Find(const Key& key, const Request& request) {
  std::optional<Entry> entry;
  {
    const std::lock_guard lock(mutex_);
    if (const auto slot = slots_.find(key); slot != slots_.end()) {
      slot->second.used = true;
      for (const Entry& variant : slot->second.variants) {
        if (!variant.trace->MatchesSettings(request)) continue;
        entry = variant;
        break;
      }
    }
  }
  if (entry && entry->trace->CheckFiles(files_) == Freshness::kStale) {
    entry.reset();
  }
  ++(entry ? hits_ : misses_);
  return entry;
}

void Memo::Store(const Key& key, const Request& request, Entry entry) {
  // Declared first, so that large values are freed outside the lock.
  std::vector<Entry> before;
  const std::lock_guard lock(mutex_);
  std::vector<Entry>& variants = slots_[key].variants;
  before.swap(variants);
  variants.push_back(std::move(entry));
  for (Entry& variant : before) {
    if (variants.size() < kMostVariants && !variant.trace->verdict.stale &&
        !variant.trace->MatchesSettings(request)) {
      variants.push_back(std::move(variant));
    }
  }
}

void Memo::Sweep() {
  const std::lock_guard lock(mutex_);
  for (auto at = slots_.begin(); at != slots_.end();) {
    Slot& slot = at->second;
    // A value that another was computed from is in use through that one.
    const bool is_part = std::ranges::any_of(
        slot.variants, [](const Entry& e) { return e.trace.use_count() > 1; });
    if (std::exchange(slot.used, false) || is_part) {
      ++at;
    } else {
      slots_.erase(at++);
    }
  }
}

void Memo::Forget(File directory,
                  const std::vector<std::shared_ptr<const Trace>>& traces) {
  // A copy, so that values are searched and freed outside the lock.
  std::unique_lock lock(mutex_);
  std::vector<std::pair<Key, Entry>> all;
  for (const auto& [key, slot] : slots_) {
    for (const Entry& variant : slot.variants) all.emplace_back(key, variant);
  }
  lock.unlock();

  Readers readers(directory);
  Traces theirs;
  Traces others;
  for (const auto& trace : traces) AddWithParts(*trace, theirs);
  for (const auto& [key, entry] : all) {
    if (readers.Include(*entry.trace)) AddWithParts(*entry.trace, theirs);
  }
  for (const auto& [key, entry] : all) {
    if (!theirs.contains(entry.trace.get())) AddWithParts(*entry.trace, others);
  }
  lock.lock();
  for (const auto& [key, entry] : all) {
    if (!others.contains(entry.trace.get())) slots_.erase(key);
  }
  lock.unlock();
}

Memo::Counts Memo::counts() const {
  const std::lock_guard lock(mutex_);
  return {.values = slots_.size(), .hits = hits_, .misses = misses_};
}

}  // namespace cabin
