#include "server/runtime/files/file_contents.h"

#include <dirent.h>
#include <fcntl.h>

#include <algorithm>

#include "common/diagnostic.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using Moment = FileTable::Moment;
using Reading = FileContents::Reading;

constexpr int kDeepestPath = 500;
// Larger files are only ever hashed, never held in memory.
constexpr size_t kLargestRead = size_t{1} << 30;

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

}  // namespace

bool FileContents::AreKnown(const FileNode& real) {
  return real.trust != Trust::kNone && real.content_stamp == real.stamp;
}

FileUse FileContents::UseOf(FileNode& node, Aspect aspect) {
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

void FileContents::RefreshContent(Lock& lock, FileNode& node) {
  tree.Refresh(node);
  FileNode* real = node.shape.real;
  if (node.shape.kind == FileKind::kDirectory) {
    if (!AreKnown(*real)) Relist(*real);
  } else if (node.shape.kind == FileKind::kFile) {
    store.Load(tree, *real->parent);
    if (!AreKnown(*real)) Reread(lock, node, nullptr).IgnoreError();
  }
}

Observed<absl::StatusOr<Digest>> FileContents::ReadThrough(Lock& lock,
                                                           FileNode& node,
                                                           std::string* bytes) {
  tree.Refresh(node);
  const uint32_t shape_version = node.shape_version;
  absl::StatusOr<Digest> digest = Reread(lock, node, bytes);
  FileUse use = UseOf(node, Aspect::kContent);
  if (node.shape_version != shape_version) use.version = shape_version;
  return {std::move(digest), use};
}

void FileContents::SetDigest(FileNode& real, const Reading& reading,
                             int64_t clock) {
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

void FileContents::ExamineSiblings(Lock& lock,
                                   const std::vector<FileNode*>& siblings) {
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

bool FileContents::UnchangedSince(FileNode& node, const Moment& moment,
                                  int depth) {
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
  return LastTouchedBefore(node.stamp.mode == 0 ? *node.parent : node, moment);
}

bool FileContents::LastTouchedBefore(const FileNode& node,
                                     const Moment& moment) {
  return tree.Predates(tree.Examine(node), moment.file_clock);
}

void FileContents::SettleDigest(Lock& lock, FileNode& node) {
  tree.Refresh(node);
  if (node.shape.real != &node || node.shape.kind != FileKind::kFile ||
      node.content_version == 0) {
    return;
  }
  if (node.trust != Trust::kByStamp && node.content_stamp == node.stamp &&
      tree.Predates(node.stamp, FileClock())) {
    Reread(lock, node, nullptr).IgnoreError();
  }
  if (node.trust == Trust::kByStamp && AreKnown(node)) store.Save(node);
}

absl::StatusOr<Digest> FileContents::Reread(Lock& lock, FileNode& node,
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

void FileContents::Relist(FileNode& real) {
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

}  // namespace cabin
