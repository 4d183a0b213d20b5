#include "server/runtime/files/file_table.h"

#include <dirent.h>
#include <fcntl.h>

#include <algorithm>
#include <mutex>
#include <thread>

#include "common/diagnostic.h"
#include "server/runtime/brief_mutex.h"
#include "server/runtime/files/digest_store.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/file_tree.h"
#include "server/runtime/files/summaries.h"

namespace cabin {
namespace {

using Lock = std::unique_lock<BriefMutex>;

constexpr int kSettlingBatch = 64;
// Larger files are only ever hashed, never held in memory.
constexpr size_t kLargestRead = size_t{1} << 30;

struct Reading {
  Stamp stamp;
  Digest digest;
};

// Hashes a file, and copies it into `bytes` unless that is null. The stamp is
// empty if the file was written meanwhile.
absl::StatusOr<Reading> ReadAndHash(const std::string& path,
                                    std::string* bytes) {
  CABIN_ASSIGN_OR_RETURN(const UniqueFd file, OpenRegularFile(path));
  struct stat before = {};
  struct stat after = {};
  fstat(file.get(), &before);
  Hasher hasher;
  CABIN_RETURN_IF_ERROR(ReadPieces(file, path, [&](std::string_view piece) {
    hasher.AddRaw(piece);
    if (bytes == nullptr) return absl::OkStatus();
    *bytes += piece;
    return bytes->size() > kLargestRead ? FileError("read", path, EFBIG)
                                        : absl::OkStatus();
  }));
  fstat(file.get(), &after);
  const Stamp stamp = Stamp::Of(after);
  return Reading{.stamp = stamp == Stamp::Of(before) ? stamp : Stamp(),
                 .digest = hasher.Finish()};
}

std::shared_ptr<const Listing> ReadListing(const std::string& path) {
  DIR* directory = opendir(path.c_str());
  if (directory == nullptr) return nullptr;
  std::vector<std::string> names;
  while (const dirent* entry = readdir(directory)) {
    const std::string_view name = entry->d_name;
    if (name != "." && name != "..") names.emplace_back(name);
  }
  closedir(directory);
  return std::make_shared<Listing>(std::move(names));
}

bool HasContent(const FileNode& real) {
  return real.trust != Trust::kNone && real.content_stamp == real.stamp;
}

FileUse UseOf(FileNode& node, Aspect aspect) {
  uint32_t version = node.shape_version;
  if (const FileNode* real = node.shape.real) {
    if (aspect != Aspect::kShape) {
      version =
          std::max(version, aspect == Aspect::kContent ? real->content_version
                                                       : real->entry_version);
    }
  }
  return {.file = &node, .version = version, .aspect = aspect};
}

}  // namespace

// Adds the contents of files and directories to a FileTree.
class FileTable::Impl {
 public:
  Impl(Database* database, const WatchOptions& watch)
      : tree(watch), store(database) {}

  // Refreshes `node`, and the digest or listing of what it leads to.
  void RefreshContent(Lock& lock, FileNode& node) {
    tree.Refresh(node);
    FileNode* real = node.shape.real;
    if (node.shape.kind == FileKind::kDirectory) {
      if (!HasContent(*real)) Relist(*real);
    } else if (node.shape.kind == FileKind::kFile) {
      store.Load(tree, *real->parent);
      if (!HasContent(*real)) Reread(lock, node, nullptr).IgnoreError();
    }
  }

  // Reads the file that `node` leads to, without the lock. The use returned is
  // current only if the bytes are.
  Observed<absl::StatusOr<Digest>> ReadThrough(Lock& lock, FileNode& node,
                                               std::string* bytes) {
    tree.Refresh(node);
    const uint32_t shape_version = node.shape_version;
    absl::StatusOr<Digest> digest = Reread(lock, node, bytes);
    FileUse use = UseOf(node, Aspect::kContent);
    if (node.shape_version != shape_version) use.version = shape_version;
    return {std::move(digest), use};
  }

  // `clock` is from before the bytes were read.
  void SetDigest(FileNode& real, const Reading& reading, int64_t clock) {
    if (reading.digest != real.digest || real.content_version == 0) {
      real.digest = reading.digest;
      real.content_version = tree.NextVersion();
      real.summary.clear();
      real.stored = false;
    }
    if (reading.stamp != real.content_stamp) real.stored = false;
    real.content_stamp = reading.stamp;
    real.trust =
        tree.Predates(reading.stamp, clock) ? Trust::kByStamp : Trust::kRacy;
    if (real.trust == Trust::kRacy) last_racy_read = FileClock();
    if (!real.stored) tree.QueueForSettling(real);
  }

  // Without the lock, and without walking the path to their directory for each.
  void ExamineSiblings(Lock& lock, const std::vector<FileNode*>& siblings) {
    if (siblings.empty()) return;
    const FileNode::Directory& parent = *siblings.front()->parent->directory;
    const uint64_t round = tree.round();
    const uint32_t incarnation = parent.incarnation;
    lock.unlock();
    const UniqueFd directory(
        open(parent.prefix.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    std::vector<Stamp> stamps;
    for (const FileNode* node : siblings) {
      struct stat status;
      const bool found = node->name.find('\0') == std::string::npos &&
                         fstatat(directory.get(), node->name.c_str(), &status,
                                 AT_SYMLINK_NOFOLLOW) == 0;
      stamps.push_back(found ? Stamp::Of(status) : Stamp());
    }
    lock.lock();
    for (size_t i = 0; i < siblings.size(); ++i) {
      if (stamps[i].mode != 0)
        tree.Offer(*siblings[i], stamps[i], round, incarnation);
    }
  }

  bool UnchangedSince(FileNode& node, const Moment& moment, int depth = 0) {
    if (depth > kDeepestPath) return false;
    tree.Refresh(node);
    const bool is_root = node.parent == &node;
    if (!is_root && !UnchangedSince(*node.parent, moment, depth + 1)) {
      return false;
    }
    if (node.target != nullptr &&
        !UnchangedSince(*node.target, moment, depth + 1)) {
      return false;
    }
    if (node.entry_version <= moment.version) return true;
    // Noticed since, but it may have happened before.
    return LastTouchedBefore(node.stamp.mode == 0 ? *node.parent : node,
                             moment);
  }

  bool LastTouchedBefore(const FileNode& node, const Moment& moment) {
    return tree.Predates(tree.Examine(node), moment.file_clock);
  }

  // Makes the digest of a file fit to store, if enough time has passed.
  void SettleDigest(Lock& lock, FileNode& node) {
    tree.Refresh(node);
    if (node.shape.real != &node || node.shape.kind != FileKind::kFile ||
        node.content_version == 0) {
      return;
    }
    if (node.trust != Trust::kByStamp && node.content_stamp == node.stamp &&
        tree.Predates(node.stamp, FileClock())) {
      Reread(lock, node, nullptr).IgnoreError();
    }
    if (node.trust == Trust::kByStamp && HasContent(node)) store.Save(node);
  }

  mutable BriefMutex mutex;
  FileTree tree;
  DigestStore store;
  // When the youngest file that awaits settling was read.
  int64_t last_racy_read = 0;

 private:
  static constexpr int kDeepestPath = 500;

  absl::StatusOr<Digest> Reread(Lock& lock, FileNode& node,
                                std::string* bytes) {
    FileNode* real = node.shape.real;
    const std::string path = PathOf(&node);
    if (node.shape.kind != FileKind::kFile) {
      return FileError("read", path,
                       real == nullptr                           ? ENOENT
                       : node.shape.kind == FileKind::kDirectory ? EISDIR
                                                                 : EINVAL);
    }
    const int64_t clock = FileClock();
    const uint64_t epoch = tree.epoch();
    lock.unlock();
    const absl::StatusOr<Reading> reading = ReadAndHash(path, bytes);
    lock.lock();

    const Stamp stamp = reading.ok() ? reading->stamp : Stamp();
    SetDigest(*real, reading.value_or(Reading()), clock);
    // The file is not the one last examined, or an event that would have
    // voided a racy digest was taken in while it was being read.
    if (stamp != real->stamp ||
        (real->trust == Trust::kRacy && epoch != tree.epoch())) {
      real->trust = stamp == Stamp() ? Trust::kNone : real->trust;
      tree.Doubt(*real);
      real->watched = node.watched = false;
      if (stamp != real->stamp) real->entry_version = tree.NextVersion();
    }
    if (!reading.ok()) return reading.status();
    return reading->digest;
  }

  void Relist(FileNode& real) {
    FileNode::Directory& directory = tree.DirectoryOf(real);
    const int64_t clock = FileClock();
    std::shared_ptr<const Listing> listing = ReadListing(directory.prefix);
    const Listing* old = directory.listing.get();
    if (old == nullptr || listing == nullptr ||
        old->names() != listing->names()) {
      if (old != listing.get() || real.content_version == 0) {
        real.content_version = tree.NextVersion();
      }
      if (old == nullptr || listing == nullptr ||
          !std::ranges::includes(listing->names(), old->names())) {
        directory.removal_version = real.content_version;
      }
      directory.listing = std::move(listing);
    }
    // A watched directory's stamp is not kept current, so it vouches for
    // nothing; there the next event voids the listing.
    real.content_stamp = real.stamp;
    real.trust = !real.watch_confirmed && tree.Predates(real.stamp, clock)
                     ? Trust::kByStamp
                     : Trust::kRacy;
  }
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
  return {file->shape, UseOf(*file, Aspect::kShape)};
}

Observed<Digest> FileTable::Content(File file) {
  Lock lock(impl_->mutex);
  impl_->RefreshContent(lock, *file);
  const bool is_file = file->shape.kind == FileKind::kFile;
  return {is_file ? file->shape.real->digest : Digest(),
          UseOf(*file, Aspect::kContent)};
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
    if (known && HasContent(*real)) {
      return {{real->digest, std::string(*known)},
              UseOf(*file, Aspect::kContent)};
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
    return {nullptr, UseOf(*file, Aspect::kShape)};
  }
  impl_->RefreshContent(lock, *file);
  return {file->shape.real->directory->listing, UseOf(*file, Aspect::kContent)};
}

Observed<int64_t> FileTable::ModificationTime(File file) {
  const Lock lock(impl_->mutex);
  impl_->tree.Refresh(*file);
  const FileNode* real = file->shape.real;
  return {real == nullptr ? 0 : real->stamp.mtime,
          UseOf(*file, Aspect::kTimes)};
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
    if (UseOf(*use.file, use.aspect) != use) return Freshness::kStale;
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
