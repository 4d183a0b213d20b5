#include "server/project/sources/name_search.h"

#include <algorithm>
#include <span>

#include "common/strings.h"

namespace cabin {
namespace {

using Names = std::vector<std::string>;

std::string Backwards(std::string_view name) {
  return {name.rbegin(), name.rend()};
}

std::span<const std::string> StartingWith(const Names& sorted,
                                          std::string_view head) {
  const auto found = std::ranges::equal_range(
      sorted, head, {},
      [&](std::string_view name) { return name.substr(0, head.size()); });
  return {found.begin(), found.end()};
}

}  // namespace

Names NamesAround(View& view, const Path& directory, std::string_view head,
                  std::string_view tail) {
  const Shared<Listing> listing = view.ListingOf(view.Find(directory.native()));
  if (listing == nullptr) return {};
  const auto by_head = StartingWith(listing->names(), head);
  if (by_head.size() >= kManyNames) {
    const auto backwards =
        view.Memoize<Names>(Cat("backwards:", directory), [&](View& view) {
          Names names = view.List(directory);
          for (std::string& name : names) std::ranges::reverse(name);
          std::ranges::sort(names);
          return names;
        });
    const auto by_tail =
        backwards.ok() ? StartingWith(**backwards, Backwards(tail)) : by_head;
    if (by_tail.size() < by_head.size()) {
      Names names(by_tail.size());
      std::ranges::transform(by_tail, names.begin(), Backwards);
      return names;
    }
  }
  return {by_head.begin(), by_head.end()};
}

Names SubdirectoryNames(View& view, const Path& directory) {
  const auto found =
      view.Memoize<Names>(Cat("subdirectories:", directory), [&](View& view) {
        Names names = view.List(directory);
        std::erase_if(names, [&](const std::string& name) {
          return view.Kind(directory / name) != FileKind::kDirectory;
        });
        return names;
      });
  return found.ok() ? **found : Names();
}

}  // namespace cabin
