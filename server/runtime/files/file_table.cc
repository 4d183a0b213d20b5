#include "server/runtime/files/file_table.h"

#include <algorithm>
#include <thread>

#include "absl/container/flat_hash_set.h"
#include "server/runtime/files/file_contents.h"
#include "server/runtime/files/summaries.h"

namespace cabin {
namespace {

using Lock = FileContents::Lock;

constexpr int kSettlingBatch = 64;

}  // namespace

class FileTable::Impl : public FileContents {
 public:
  using FileContents::FileContents;
};

FileTable::FileTable(Database* database, const WatchOptions& watch)
    : impl_(std::make_unique<Impl>(database, watch)) {}

FileTable::~FileTable() = default;

void FileTable::Sync() {
  const Lock lock(impl_->mutex);
  impl_->tree.Sync();
}

void FileTable::TakeEvents() {
  const Lock lock(impl_->mutex);
  impl_->tree.TakeEvents();
}

void FileTable::NoteWritten(File file, const Digest& digest) {
  const Lock lock(impl_->mutex);
  impl_->tree.Reexamine(*file);
  if (file->shape.kind != FileKind::kFile) return;
  // Always racy, so the file is read before a later request relies on this.
  FileNode& real = *file->shape.real;
  impl_->SetDigest(real, {real.stamp, digest}, /*clock=*/0);
  real.entry_watched = false;
  real.watched = file->watched = false;
}

uint64_t FileTable::epoch() const { return impl_->tree.epoch(); }
uint64_t FileTable::generation() const { return impl_->tree.generation(); }
int FileTable::watch_fd() const { return impl_->tree.watch_fd(); }

File FileTable::Find(std::string_view absolute_path) {
  const Lock lock(impl_->mutex);
  return &impl_->tree.FindAbsolute(absolute_path);
}

File FileTable::Find(File directory, std::string_view relative_path) {
  const Lock lock(impl_->mutex);
  return &impl_->tree.Find(*directory, relative_path);
}

Observed<FileShape> FileTable::Shape(File file) {
  const Lock lock(impl_->mutex);
  impl_->tree.Refresh(*file);
  return {file->shape, Impl::UseOf(*file, Aspect::kShape)};
}

Observed<Digest> FileTable::Content(File file) {
  Lock lock(impl_->mutex);
  impl_->RefreshContent(lock, *file);
  const bool is_file = file->shape.kind == FileKind::kFile;
  return {is_file ? file->shape.real->digest : Digest(),
          Impl::UseOf(*file, Aspect::kContent)};
}

Observed<absl::StatusOr<std::string>> FileTable::Read(File file) {
  Lock lock(impl_->mutex);
  std::string bytes;
  const auto [digest, use] = impl_->ReadThrough(lock, *file, &bytes);
  if (!digest.ok()) return {digest.status(), use};
  return {std::move(bytes), use};
}

Observed<FileSummary> FileTable::Summary(File file,
                                         const Summarizer& summarizer) {
  Lock lock(impl_->mutex);
  impl_->tree.Refresh(*file);
  FileNode* real = file->shape.real;
  if (file->shape.kind == FileKind::kFile) {
    impl_->store.Load(impl_->tree, *real->parent);
    const auto known = FindSummary(real->summary, summarizer.format);
    if (known && Impl::AreKnown(*real)) {
      return {{real->digest, std::string(*known)},
              Impl::UseOf(*file, Aspect::kContent)};
    }
  }
  std::string bytes;
  const auto [digest, use] = impl_->ReadThrough(lock, *file, &bytes);
  if (!digest.ok()) return {{}, use};
  lock.unlock();
  std::string text = summarizer.summarize(bytes);
  lock.lock();
  if (real->digest == *digest &&
      !FindSummary(real->summary, summarizer.format)) {
    AddSummary(real->summary, summarizer.format, text);
    real->stored = false;
    impl_->tree.QueueForSettling(*real);
  }
  return {{*digest, std::move(text)}, use};
}

Observed<std::shared_ptr<const Listing>> FileTable::List(File file) {
  Lock lock(impl_->mutex);
  impl_->tree.Refresh(*file);
  if (file->shape.kind != FileKind::kDirectory) {
    return {nullptr, Impl::UseOf(*file, Aspect::kShape)};
  }
  impl_->RefreshContent(lock, *file);
  return {file->shape.real->directory->listing,
          Impl::UseOf(*file, Aspect::kContent)};
}

Observed<int64_t> FileTable::ModificationTime(File file) {
  const Lock lock(impl_->mutex);
  impl_->tree.Refresh(*file);
  const FileNode* real = file->shape.real;
  return {real == nullptr ? 0 : real->stamp.mtime,
          Impl::UseOf(*file, Aspect::kTimes)};
}

uint64_t FileTable::LastKnownSize(File file) {
  const Lock lock(impl_->mutex);
  return file->shape.real == nullptr ? 0 : file->shape.real->stamp.size;
}

void FileTable::Prepare(const std::vector<std::string_view>& absolute_paths,
                        Aspect aspect) {
  Lock lock(impl_->mutex);
  FileNode* directory = nullptr;
  std::vector<FileNode*> unseen;
  for (const std::string_view path : absolute_paths) {
    FileNode& node = impl_->tree.FindAbsolute(path);
    if (node.parent != directory) {
      impl_->ExamineSiblings(lock, std::exchange(unseen, {}));
      directory = node.parent;
      impl_->tree.Refresh(*directory);
      if (aspect == Aspect::kContent &&
          directory->shape.kind == FileKind::kDirectory) {
        impl_->store.Load(impl_->tree, *directory->shape.real);
      }
    }
    if (node.entry_version == 0 && directory->shape.real == directory)
      unseen.push_back(&node);
  }
  impl_->ExamineSiblings(lock, unseen);
}

Freshness FileTable::Check(const std::vector<FileUse>& uses) {
  Freshness freshness = Freshness::kWatched;
  Lock lock(impl_->mutex);
  for (const FileUse& use : uses) {
    if (use.aspect == Aspect::kContent) {
      impl_->RefreshContent(lock, *use.file);
    } else {
      impl_->tree.Refresh(*use.file);
    }
    if (Impl::UseOf(*use.file, use.aspect) != use) return Freshness::kStale;
    if (!use.file->watched) freshness = Freshness::kChecked;
  }
  return freshness;
}

FileTable::Moment FileTable::Now() {
  const Lock lock(impl_->mutex);
  return {.version = impl_->tree.version(), .file_clock = FileClock()};
}

bool FileTable::UnchangedSince(const std::vector<FileUse>& uses,
                               const Moment& moment) {
  const Lock lock(impl_->mutex);
  return std::ranges::all_of(uses, [&](const FileUse& use) {
    if (!impl_->UnchangedSince(*use.file, moment)) return false;
    const FileNode* real = use.file->shape.real;
    if (use.aspect != Aspect::kContent || real == nullptr) return true;
    const uint32_t changed =
        real->shape.kind == FileKind::kDirectory && real->directory != nullptr
            ? real->directory->removal_version
            : real->content_version;
    return changed <= moment.version || impl_->LastTouchedBefore(*real, moment);
  });
}

std::vector<File> FileTable::SearchedAndChangedSince(
    const std::vector<FileUse>& uses, const Moment& moment) {
  const Lock lock(impl_->mutex);
  std::vector<File> changed;
  absl::flat_hash_set<File> seen;
  for (const FileUse& use : uses) {
    File searched = use.file;
    if (searched->shape.real != nullptr && use.aspect == Aspect::kShape) {
      continue;
    }
    while (searched->shape.real == nullptr && searched->parent != searched) {
      searched = searched->parent;
    }
    if (searched->shape.kind != FileKind::kDirectory) continue;
    File real = searched->shape.real;
    if (seen.insert(real).second &&
        !impl_->tree.Predates(impl_->tree.Examine(*real),
                              moment.file_clock + 1)) {
      changed.push_back(real);
    }
  }
  return changed;
}

bool FileTable::Settle() {
  Lock lock(impl_->mutex);
  // Digests read in this clock tick would only be racy again.
  if (FileClock() <= impl_->last_racy_read + 1 &&
      impl_->tree.unsettled() <= kSettlingBatch) {
    return impl_->tree.unsettled() > 0;
  }
  for (int i = 0; i < kSettlingBatch; ++i) {
    FileNode* node = impl_->tree.NextToSettle();
    if (node == nullptr) break;
    impl_->tree.Watch(*node);
    impl_->SettleDigest(lock, *node);
  }
  return impl_->tree.unsettled() > 0;
}

void FileTable::StoreDigests() {
  // Longer than a clock tick, so that the last outputs are no longer racy.
  constexpr std::chrono::milliseconds kTicks(20);
  Lock lock(impl_->mutex);
  if (FileClock() - impl_->last_racy_read <
      std::chrono::nanoseconds(kTicks).count()) {
    std::this_thread::sleep_for(kTicks);
  }
  for (size_t left = impl_->tree.unsettled(); left > 0; --left) {
    if (FileNode* node = impl_->tree.NextToSettle()) {
      impl_->SettleDigest(lock, *node);
    }
  }
}

FileTable::Counts FileTable::counts() const {
  const Lock lock(impl_->mutex);
  return impl_->tree.counts();
}

size_t FileTable::CountBelow(File directory) const {
  const Lock lock(impl_->mutex);
  size_t count = 0;
  for (std::vector<File> left = {directory}; !left.empty();) {
    const FileNode* node = left.back();
    left.pop_back();
    if (node->directory == nullptr) continue;
    count += node->directory->children.size();
    for (const auto& child : node->directory->children)
      left.push_back(child.second);
  }
  return count;
}

}  // namespace cabin
