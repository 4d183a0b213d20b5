#include "server/packages/index/local_index.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>
#include <utility>

#include "common/strings.h"
#include "server/packages/index/index_files.h"
#include "server/packages/index/index_limits.h"
#include "server/runtime/memo/bounded_read.h"

namespace cabin {
namespace {

constexpr size_t kFewestFilesPerThread = 2;

class LocalIndex final : public Catalog {
 public:
  LocalIndex(View& view, Path directory, Path entries)
      : view_(view),
        directory_(std::move(directory)),
        entries_(std::move(entries)) {}

  std::vector<Answer> Find(std::span<const std::string> names) override {
    std::vector<Answer> answers(names.size());
    std::atomic<size_t> next = 0;
    const auto work = [&] {
      View own = view_.Fork();
      for (size_t i = next++; i < names.size(); i = next++) {
        answers[i] = FindOne(own, names[i]);
      }
      return own;
    };
    // Parsing is most of a cold resolution.
    const size_t threads =
        std::min<size_t>(std::thread::hardware_concurrency(),
                         names.size() / kFewestFilesPerThread);
    std::vector<std::future<View>> helpers;
    while (helpers.size() + 1 < threads) {
      helpers.push_back(std::async(std::launch::async, work));
    }
    view_.Merge(work());
    for (std::future<View>& helper : helpers) view_.Merge(helper.get());
    return answers;
  }

  std::string Label() const override { return Cat("index `", directory_, "`"); }

  std::vector<std::string> Names() override {
    std::vector<std::string> names;
    for (const Path file : view_.List(entries_)) {
      if (file.extension() == kIndexEntryExtension) {
        names.push_back(file.stem());
      }
    }
    return names;
  }

 private:
  Answer FindOne(View& view, const std::string& name) const {
    const std::string file = Cat(entries_ / name, kIndexEntryExtension);
    if (view.Kind(file) == FileKind::kAbsent) return nullptr;
    const auto locate = [&](const std::string& path) {
      return path.starts_with('/') ? path : Cat(entries_, '/', path);
    };
    return view.Memoize<IndexEntry>(
        file, [&](View& view) -> absl::StatusOr<IndexEntry> {
          CABIN_ASSIGN_OR_RETURN(std::string bytes,
                                 ReadAtMost(view, file, kLargestIndexFileMiB));
          return ParseIndexEntry(kLocalFormat, name, file, std::move(bytes),
                                 locate);
        });
  }

  View& view_;
  Path directory_;
  Path entries_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Catalog>> OpenLocalIndex(View& view,
                                                        const Path& directory,
                                                        const Location& where) {
  if (view.Kind(directory) != FileKind::kDirectory) {
    return FailedPrecondition(
        {.code = std::string(kLocalFormat.error_code),
         .message = Cat("index path `", directory, "` is not a directory"),
         .where = where,
         .help = "name a registry or a vendor directory; in a config file, "
                 "paths count from that file"});
  }
  Path entries = directory;
  if (const Path config = directory / kRegistryConfigName;
      view.Kind(config) != FileKind::kAbsent) {
    CABIN_ASSIGN_OR_RETURN(const std::string bytes,
                           ReadAtMost(view, config, kLargestIndexFileMiB));
    CABIN_ASSIGN_OR_RETURN(
        const RegistryLayout layout,
        ParseRegistryConfig(kLocalFormat.error_code, config, bytes));
    entries /= layout.packages;
  }
  return std::make_unique<LocalIndex>(view, directory, std::move(entries));
}

}  // namespace cabin
