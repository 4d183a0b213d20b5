#include "server/runtime/memo/memo.h"

#include <algorithm>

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

void Memo::ForgetReadersOf(File directory) {
  // A copy, so that values are searched and freed outside the lock.
  std::unique_lock lock(mutex_);
  const std::vector<std::pair<Key, Slot>> all(slots_.begin(), slots_.end());
  lock.unlock();
  Readers readers(directory);
  for (const auto& [key, slot] : all) {
    if (std::ranges::any_of(slot.variants, [&](const Entry& entry) {
          return readers.Include(*entry.trace);
        })) {
      const std::lock_guard erasing(mutex_);
      slots_.erase(key);
    }
  }
}

Memo::Counts Memo::counts() const {
  const std::lock_guard lock(mutex_);
  return {.values = slots_.size(), .hits = hits_, .misses = misses_};
}

}  // namespace cabin
