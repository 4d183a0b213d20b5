#include "server/runtime/files/file_tree.h"

#include <algorithm>
#include <array>
#include <climits>

#include "common/strings.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

// Components and links on the way to one file; more than the kernel follows.
constexpr int kDeepestResolution = 2500;

constexpr int64_t kSecond = 1'000'000'000;

FileKind KindOf(const Stamp& stamp) {
  if (S_ISREG(stamp.mode)) return FileKind::kFile;
  if (S_ISDIR(stamp.mode)) return FileKind::kDirectory;
  return stamp.mode == 0 || S_ISLNK(stamp.mode) ? FileKind::kAbsent
                                                : FileKind::kOther;
}

std::string ReadLink(const std::string& path) {
  std::array<char, PATH_MAX> text;
  const ssize_t size = readlink(path.c_str(), text.data(), text.size());
  return {text.data(), static_cast<size_t>(std::max<ssize_t>(size, 0))};
}

// A directory's times move with its contents; only a rename or a change of
// attributes moves its ctime alone.
bool IsSameEntry(const Stamp& before, const Stamp& now) {
  if (!S_ISDIR(now.mode)) return before == now;
  return before.IsSameInode(now) &&
         (before.ctime == now.ctime || now.ctime == now.mtime);
}

}  // namespace

std::string PathOf(File file) {
  if (file->parent == file) return "/";
  // The prefix was set before this node existed, and never changes.
  return file->parent->directory->prefix + file->name;
}

File ParentOf(File file) { return file->parent; }

FileTree::FileTree(const WatchOptions& options) {
  nodes_.emplace_back(nullptr, "");
  if (!options.enabled) return;
  inotify_ = Inotify::Open();
  if (!inotify_) Log("inotify is not available; files are checked with stat");
  watch_limit_ = options.limit ? *options.limit : Inotify::DefaultWatchLimit();
}

FileNode::Directory& FileTree::DirectoryOf(FileNode& node) {
  if (node.directory == nullptr) {
    node.directory = std::make_unique<FileNode::Directory>();
    node.directory->prefix = &node == &root() ? "/" : PathOf(&node) + '/';
    directories_by_prefix_.emplace(node.directory->prefix, &node);
  }
  return *node.directory;
}

FileNode& FileTree::Child(FileNode& directory, std::string_view name) {
  auto& children = DirectoryOf(directory).children;
  if (const auto known = children.find(name); known != children.end()) {
    return *known->second;
  }
  FileNode& child = nodes_.emplace_back(&directory, name);
  children.emplace(child.name, &child);
  return child;
}

FileNode& FileTree::Find(FileNode& directory, std::string_view path) {
  FileNode* node = path.starts_with('/') ? &root() : &directory;
  // Nothing can be at such a path, and as one name it costs only one node.
  if (path.size() >= PATH_MAX) return Child(*node, path);
  while (!path.empty()) {
    const std::string_view name = path.substr(0, path.find('/'));
    path.remove_prefix(std::min(name.size() + 1, path.size()));
    if (!name.empty() && name != ".") node = &Child(*node, name);
  }
  return *node;
}

FileNode& FileTree::FindAbsolute(std::string_view path) {
  const size_t name = path.rfind('/') + 1;
  const auto known = directories_by_prefix_.find(path.substr(0, name));
  return known == directories_by_prefix_.end()
             ? Find(root(), path)
             : Find(*known->second, path.substr(name));
}

void FileTree::Offer(FileNode& node, const Stamp& stamp, uint64_t round,
                     uint32_t incarnation) {
  ++stat_calls_;
  // Only for a new node, so that no later knowledge can be overwritten.
  if (round == round_ && incarnation == node.parent->directory->incarnation &&
      stamp.device == node.parent->stamp.device && S_ISREG(stamp.mode) &&
      node.entry_version == 0) {
    RefreshEntry(node, &stamp);
  }
  Refresh(node);
}

void FileTree::Refresh(FileNode& node, int depth) {
  if (node.epoch == epoch_ || node.resolving || depth > kDeepestResolution) {
    return;
  }
  node.resolving = true;
  FileNode& parent = *node.parent;
  const bool is_root = &parent == &node;
  if (!is_root) Refresh(parent, depth + 1);

  FileShape shape;
  bool watched = is_root || parent.watched;
  node.target = nullptr;
  if (!is_root &&
      (parent.epoch != epoch_ || parent.shape.kind != FileKind::kDirectory)) {
    TakeStamp(node, {});
    node.entry_watched = false;
    node.examined_in_round = 0;
  } else if (node.name == "..") {
    node.target = parent.shape.real->parent;
  } else if (!is_root && parent.shape.real != &parent) {
    node.target = &Child(*parent.shape.real, node.name);
  } else {
    RefreshEntry(node);
    watched = watched && node.entry_watched;
    node.target = node.link_target;
    if (KindOf(node.stamp) != FileKind::kAbsent) {
      shape = {.kind = KindOf(node.stamp),
               .executable = (node.stamp.mode & 0111) != 0,
               .real = &node};
    }
  }
  if (node.target != nullptr) {
    Refresh(*node.target, depth + 1);
    // A target left unrefreshed is part of a loop, and so leads nowhere.
    const bool resolved = node.target->epoch == epoch_;
    if (resolved) shape = node.target->shape;
    watched = watched && resolved && node.target->watched;
  }

  if (shape != node.shape) node.shape_version = NextVersion();
  node.shape = shape;
  node.watched = watched;
  node.epoch = epoch_;
  node.resolving = false;
}

void FileTree::RefreshEntry(FileNode& node, const Stamp* examined) {
  const bool is_root = node.parent == &node;
  const uint32_t incarnation =
      is_root ? 0 : node.parent->directory->incarnation;
  if ((node.entry_watched || node.examined_in_round == round_) &&
      node.parent_incarnation == incarnation) {
    return;
  }
  node.parent_incarnation = incarnation;
  node.examined_in_round = round_;
  Stamp stamp = examined != nullptr ? *examined : Examine(node);
  // A busy directory can be caught between the changes to its two times.
  if (S_ISDIR(stamp.mode) && node.stamp.IsSameInode(stamp) &&
      !IsSameEntry(node.stamp, stamp)) {
    stamp = Examine(node);
  }
  TakeStamp(node, stamp);
  if (node.trust == Trust::kRacy) node.trust = Trust::kNone;
  node.link_target = nullptr;
  bool self_watched = true;
  if (S_ISLNK(node.stamp.mode)) {
    const std::string target = ReadLink(PathOf(&node));
    if (!target.empty()) node.link_target = &Find(*node.parent, target);
  } else if (S_ISDIR(node.stamp.mode) || S_ISREG(node.stamp.mode)) {
    self_watched = node.watch_confirmed;
    if (!self_watched && CanWatch(node)) QueueForSettling(node);
  }
  node.entry_watched = self_watched && (is_root || node.parent->watched);
}

void FileTree::TakeStamp(FileNode& node, const Stamp& stamp) {
  if (node.entry_version == 0 || !IsSameEntry(node.stamp, stamp)) {
    node.entry_version = NextVersion();
  }
  if (!node.stamp.IsSameInode(stamp)) {
    DropWatch(node);
    if (node.directory != nullptr) ++node.directory->incarnation;
  }
  node.stamp = stamp;
}

Stamp FileTree::Examine(const FileNode& node) {
  ++stat_calls_;
  const std::string path = PathOf(const_cast<FileNode*>(&node));
  struct stat status;
  if (node.name.find('\0') != std::string::npos ||
      lstat(path.c_str(), &status) != 0) {
    return {};
  }
  if (!S_ISLNK(status.st_mode) && !device_is_local_.contains(status.st_dev)) {
    device_is_local_[status.st_dev] = Inotify::ReportsAllChanges(path);
  }
  return Stamp::Of(status);
}

bool FileTree::Predates(const Stamp& stamp, int64_t file_clock) const {
  // Some file systems count in seconds, and a server has a clock of its own.
  const auto local = device_is_local_.find(stamp.device);
  const bool exact = stamp.ctime % kSecond != 0 &&
                     local != device_is_local_.end() && local->second;
  return stamp.ctime < file_clock - (exact ? 0 : 2 * kSecond);
}

void FileTree::Doubt(FileNode& node) {
  if (node.entry_watched) ++generation_;
  node.entry_watched = false;
  node.examined_in_round = 0;
  node.epoch = 0;
}

void FileTree::Reexamine(FileNode& node, int depth) {
  if (depth > kDeepestResolution) return;
  Refresh(*node.parent);
  if (node.parent != &node && node.parent->shape.kind != FileKind::kDirectory) {
    Reexamine(*node.parent, depth + 1);
  }
  Doubt(node);
  Refresh(node);
  if (node.target == nullptr) return;
  // Few links are followed, since a loop of them branches at each step.
  Reexamine(*node.target, depth + kDeepestResolution / 8);
  node.epoch = 0;
  Refresh(node);
}

bool FileTree::CanWatch(const FileNode& node) {
  return inotify_ && device_is_local_[node.stamp.device] &&
         (node.watch >= 0 || watches_.size() < watch_limit_);
}

void FileTree::Watch(FileNode& node) {
  Refresh(node);
  if (node.shape.real != &node || node.shape.kind == FileKind::kOther) return;
  const bool is_root = node.parent == &node;
  if (!is_root && !node.parent->watched) Watch(*node.parent);
  if (node.watched || (!is_root && !node.parent->watched)) return;
  if (!node.watch_confirmed) AddWatch(node);
  if (!node.watch_confirmed) return;
  // What was learned before the watch began may be out of date.
  if (node.directory != nullptr) ++node.directory->incarnation;
  if (node.shape.kind == FileKind::kDirectory) node.trust = Trust::kNone;
  Doubt(node);
  Refresh(node);
}

void FileTree::AddWatch(FileNode& node) {
  if (!CanWatch(node)) return;
  const auto subject = S_ISDIR(node.stamp.mode) ? Inotify::Subject::kDirectory
                                                : Inotify::Subject::kFile;
  const int watch = inotify_->Add(PathOf(&node), subject);
  if (watch < 0 && errno == ENOSPC) {
    Log("the inotify watch limit is reached; more files are checked with stat");
    watch_limit_ = watches_.size();
  }
  if (watch != node.watch) {
    DropWatch(node);
    if (watch >= 0) watches_[watch].push_back(&node);
  }
  node.watch = watch;
  node.watch_confirmed = watch >= 0;
}

void FileTree::DropWatch(FileNode& node) {
  node.watch_confirmed = false;
  const auto found = watches_.find(std::exchange(node.watch, -1));
  if (found == watches_.end()) return;
  found->second.erase(std::ranges::find(found->second, &node));
  if (found->second.empty()) {
    inotify_->Remove(found->first);
    watches_.erase(found);
  }
}

void FileTree::Sync() {
  TakeEvents();
  ++round_;
}

void FileTree::TakeEvents() {
  if (inotify_ &&
      !inotify_->Drain([&](const auto& event) { OnEvent(event); })) {
    ++overflows_;
    ++generation_;
    ++round_;
    device_is_local_.clear();
    // The watches stay: removing them would flood the queue once more.
    for (FileNode& node : nodes_) {
      node.entry_watched = false;
      node.watch_confirmed = false;
    }
  }
  ++epoch_;
}

void FileTree::OnEvent(const Inotify::Event& event) {
  const auto found = watches_.find(event.watch);
  if (found == watches_.end()) return;
  for (FileNode* node : found->second) {
    if (event.name.empty()) {
      OnChange(*node, event.kind);
      continue;
    }
    if (node->directory == nullptr) continue;
    const auto& children = node->directory->children;
    if (const auto child = children.find(event.name); child != children.end()) {
      OnChange(*child->second, event.kind);
    }
    if (event.kind == Inotify::Event::Kind::kRenamed &&
        node->trust != Trust::kNone) {
      node->trust = Trust::kNone;
      ++generation_;
    }
  }
  if (event.kind == Inotify::Event::Kind::kUnwatched) {
    for (FileNode* node : found->second) node->watch = -1;
    watches_.erase(found);
  }
}

void FileTree::OnChange(FileNode& node, Inotify::Event::Kind kind) {
  Doubt(node);
  // A write through a memory map may leave the stamp as it was.
  if (node.watch >= 0) node.trust = Trust::kNone;
  if (node.directory != nullptr) ++node.directory->incarnation;
  // The inode number may have been reused, or the directory swapped and back.
  if (kind != Inotify::Event::Kind::kWritten) node.watch_confirmed = false;
}

void FileTree::QueueForSettling(FileNode& node) {
  if (!std::exchange(node.awaits_settling, true)) unsettled_.push_back(&node);
}

FileNode* FileTree::NextToSettle() {
  if (unsettled_.empty()) return nullptr;
  FileNode* node = unsettled_.front();
  unsettled_.pop_front();
  node->awaits_settling = false;
  return node;
}

FileTable::Counts FileTree::counts() const {
  return {.paths = nodes_.size(),
          .watches = watches_.size(),
          .watch_limit = watch_limit_,
          .overflows = overflows_,
          .stat_calls = stat_calls_,
          .unsettled = unsettled_.size()};
}

}  // namespace cabin
