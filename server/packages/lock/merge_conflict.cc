#include "server/packages/lock/merge_conflict.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <utility>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kShortestMarker = 7;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// How many times `line` repeats `sign` before its label, or 0 if it is no
// marker.
size_t MarkerSize(std::string_view line, char sign) {
  const std::string_view word = line.substr(0, line.find_first_of(" \r"));
  return word.size() >= kShortestMarker && word.find_first_not_of(sign) == kNone
             ? word.size()
             : 0;
}

bool IsMovedBy(const Lockfile& other, const LockedPackage& entry,
               const Lockfile& base) {
  return base.FindRelease(entry) != nullptr &&
         other.FindRelease(entry) == nullptr &&
         !other.Named(entry.name).empty();
}

bool SaysTheSame(const LockedPackage& one, const LockedPackage& other) {
  const auto when = [](const LockedPackage& entry) {
    return entry.when ? entry.when->ToString() : "";
  };
  return one.IsSameRelease(other) && one.checksum == other.checksum &&
         one.envs == other.envs && when(one) == when(other);
}

bool AreRivalCommits(const LockedPackage& one, const LockedPackage& other) {
  return one.git && other.git && one.git->source == other.git->source &&
         one.git->commit != other.git->commit;
}

// `known` has the entries of that name so far.
void AddPin(const LockedPackage& entry, std::vector<LockedPackage>& known) {
  for (LockedPackage& earlier : known) {
    if (SaysTheSame(earlier, entry)) return;
    if (!AreRivalCommits(earlier, entry)) continue;
    if (earlier.version < entry.version) earlier = entry;
    return;
  }
  known.push_back(entry);
}

}  // namespace

std::optional<ConflictedText> SplitAtConflicts(std::string_view text) {
  if (!Contains(text, std::string(kShortestMarker, '<'))) return std::nullopt;
  enum class Part { kCommon, kOurs, kBase, kTheirs };
  Part part = Part::kCommon;
  size_t size = 0;  // Of the markers. A base may have longer ones inside it.
  ConflictedText sides = {.base = ""};
  for (std::string_view line : Split(text, '\n')) {
    if (line.starts_with(kByteOrderMark)) {
      line.remove_prefix(kByteOrderMark.size());
    }
    const Part before = part;
    if (part == Part::kCommon) {
      if (const size_t opener = MarkerSize(line, '<'); opener > 0) {
        size = opener;
        part = Part::kOurs;
      }
    } else if (part == Part::kTheirs) {
      if (MarkerSize(line, '>') == size) part = Part::kCommon;
    } else if (MarkerSize(line, '=') == size) {
      if (part == Part::kOurs) sides.base.reset();
      part = Part::kTheirs;
    } else if (MarkerSize(line, '|') == size) {
      part = Part::kBase;
    }
    const auto add_to = [&](std::string& side, Part own) {
      const bool has = part == before && (part == own || part == Part::kCommon);
      Append(side, has ? line : "", '\n');
    };
    add_to(sides.ours, Part::kOurs);
    add_to(sides.theirs, Part::kTheirs);
    if (sides.base) add_to(*sides.base, Part::kBase);
  }
  if (size == 0 || part != Part::kCommon) return std::nullopt;
  return sides;
}

Lockfile JoinSides(const Lockfile& ours, const Lockfile& theirs,
                   const Lockfile& base) {
  std::map<std::string, std::vector<LockedPackage>> by_name;
  for (const LockedPackage& entry : ours.packages) {
    if (!IsMovedBy(theirs, entry, base)) AddPin(entry, by_name[entry.name]);
  }
  MergeConflict conflict;
  for (const LockedPackage& entry : theirs.packages) {
    if (IsMovedBy(ours, entry, base)) continue;
    std::vector<LockedPackage>& known = by_name[entry.name];
    if (!known.empty() && ours.FindRelease(entry) == nullptr) {
      conflict.disputed.insert(entry.name);
    }
    AddPin(entry, known);
  }
  Lockfile joined = {.format = std::max(ours.format, theirs.format),
                     .redirections = ours.redirections,
                     .conflict = std::move(conflict)};
  for (auto& [name, entries] : by_name) {
    std::ranges::stable_sort(entries, {}, &LockedPackage::version);
    std::ranges::move(entries, std::back_inserter(joined.packages));
  }
  return joined;
}

}  // namespace cabin
