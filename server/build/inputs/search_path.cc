#include "server/build/inputs/search_path.h"

namespace cabin {

Shared<SearchPath> SearchPath::Of(View& view, const Checkout& checkout,
                                  const std::vector<std::string>& directories) {
  const Digest identity =
      Hasher().Add(checkout.identity()).AddAll(directories).Finish();
  return *view.Memoize<SearchPath>(identity.raw(), [&](View& inner) {
    SearchPath path;
    path.identity_ = identity;
    View reader = inner.Fork();
    File work_directory = reader.Find(checkout.work_directory());
    for (const std::string& name : directories) {
      File file = reader.files().Find(work_directory, name);
      if (reader.Kind(file) != FileKind::kDirectory) continue;
      path.existing_.push_back({file, reader.ListingOf(file)});
    }
    path.trace_ = reader.TakeTrace();
    path.RecordIn(inner);
    return absl::StatusOr<SearchPath>(std::move(path));
  });
}

void SearchPath::FindAll(View& view, std::string_view name,
                         std::vector<File>& found) const {
  const std::string_view first = name.substr(0, name.find('/'));
  const bool listed = !first.empty() && first != "." && first != "..";
  for (const Directory& directory : existing_) {
    if (listed && directory.listing != nullptr &&
        !directory.listing->MayContain(first)) {
      continue;
    }
    if (const auto file = view.Probe(directory.file, name)) {
      found.push_back(*file);
    }
  }
}

}  // namespace cabin
