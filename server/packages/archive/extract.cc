#include "server/packages/archive/extract.h"

#include <unistd.h>

#include <cerrno>
#include <map>
#include <utility>
#include <vector>

#include "common/confined_path.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/packages/archive/archive_reader.h"
#include "server/packages/archive/links.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using Entry = ArchiveReader::Entry;

std::string_view KindName(Entry::Kind kind) {
  if (kind == Entry::Kind::kSymlink) return "a symbolic link";
  if (kind == Entry::Kind::kHardLink) return "a hard link";
  return "a device, pipe or socket";
}

// What macOS puts beside the top folder of an archive.
bool IsFinderData(std::string_view top) {
  return top.starts_with("._") || top == "__MACOSX" || top == ".DS_Store";
}

std::vector<std::string_view> NamesOf(std::string_view path) {
  std::vector<std::string_view> names = SplitWords(path, "/");
  std::erase(names, ".");
  return names;
}

// The destination is new and links are made last, so a path without ".." stays
// inside it.
class Extraction {
 public:
  Extraction(const Request& request, const Path& archive,
             const Path& destination, const ExtractOptions& options)
      : request_(request),
        archive_(archive),
        destination_(destination),
        options_(options) {}

  absl::StatusOr<Unpacked> Run() && {
    CABIN_ASSIGN_OR_RETURN(ArchiveReader reader,
                           ArchiveReader::Open(archive_, options_));
    CABIN_RETURN_IF_ERROR(MakeDirectory(destination_));
    for (size_t count = 1;; ++count) {
      CABIN_RETURN_IF_ERROR(request_.cancellation->Check());
      CABIN_ASSIGN_OR_RETURN(const std::optional<Entry> entry, reader.Next());
      if (!entry) break;
      if (count > options_.limits.entries) {
        return Bomb(Cat("has more than ", options_.limits.entries, " entries"));
      }
      CABIN_RETURN_IF_ERROR(Unpack(reader, *entry));
    }
    CABIN_RETURN_IF_ERROR(MakeLinks());
    return std::move(result_);
  }

 private:
  absl::Status Unpack(ArchiveReader& reader, const Entry& entry) {
    // Even what is skipped has to be decompressed.
    CABIN_RETURN_IF_ERROR(CheckSize(entry, entry.declared_size));
    if (const auto names = NamesOf(entry.path);
        !options_.strip_prefix.empty() && !names.empty() &&
        names.front() != options_.strip_prefix && IsFinderData(names.front())) {
      total_bytes_ += entry.declared_size;
      return absl::OkStatus();
    }
    CABIN_ASSIGN_OR_RETURN(const Path path, PlaceOf(entry));
    const Path directory = path.parent_path();
    result_.empty_directories.erase(Shown(directory));
    if (entry.kind == Entry::Kind::kFile) return WriteFile(reader, entry, path);
    total_bytes_ += entry.declared_size;
    if (entry.kind == Entry::Kind::kDirectory) {
      if (path != destination_) result_.empty_directories.insert(Shown(path));
      return MakeDirectory(path);
    }
    if (entry.kind == Entry::Kind::kSpecial ||
        options_.links == ExtractOptions::Links::kRefuse) {
      return Unsupported(entry, KindName(entry.kind));
    }
    if (options_.links == ExtractOptions::Links::kSkip) return absl::OkStatus();
    CABIN_RETURN_IF_ERROR(MakeDirectory(directory));
    if (entry.kind == Entry::Kind::kHardLink) return CopyLinked(entry, path);
    links_[path] = entry.target;
    return absl::OkStatus();
  }

  absl::Status CopyLinked(const Entry& entry, const Path& path) {
    CABIN_ASSIGN_OR_RETURN(const Path from, PlaceOf({.path = entry.target}));
    if (const auto link = links_.find(from); link != links_.end()) {
      links_[path] = link->second;
      return absl::OkStatus();
    }
    const auto file = modes_.find(from);
    if (file == modes_.end()) {
      return Unsupported(entry, "a hard link to no file before it");
    }
    CABIN_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(from));
    CABIN_RETURN_IF_ERROR(CheckSize(entry, bytes.size()));
    total_bytes_ += bytes.size();
    modes_[path] = file->second;
    return WriteFileAtomically(path, bytes, file->second);
  }

  // Every directory exists by now, so no link is made through another. Where
  // one leads depends on the others, so all are made before any is judged.
  absl::Status MakeLinks() {
    for (const auto& [path, target] : links_) {
      if (symlink(target.c_str(), path.c_str()) == 0) continue;
      if (errno != EEXIST) return FileError("create", path.native(), errno);
      return Unsupported({.path = Shown(path)},
                         "both a link and a file or directory");
    }
    std::vector<Path> stray;
    for (const auto& [path, target] : links_) {
      if (StaysInside(destination_, Shown(path))) continue;
      stray.push_back(path);
      result_.omissions.push_back(Cat("the link `", Shown(path), "`: `", target,
                                      "` does not lead to one of its files"));
    }
    for (const Path& path : stray) CABIN_RETURN_IF_ERROR(RemoveTree(path));
    return absl::OkStatus();
  }

  std::string Shown(const Path& path) const {
    return std::string(ShortenedPath(path.native(), destination_.native()));
  }

  absl::StatusOr<Path> PlaceOf(const Entry& entry) const {
    std::vector<std::string_view> names = NamesOf(entry.path);
    if (names.size() > kDeepestArchivePath) {
      return Bomb(Cat("nests more than ", kDeepestArchivePath, " directories"));
    }
    if (!IsConfinedPath(entry.path)) return Unsafe(entry);
    if (!options_.strip_prefix.empty() && !names.empty()) {
      if (names.front() != options_.strip_prefix) return OutsidePrefix(entry);
      names.erase(names.begin());
    }
    if (!names.empty()) return destination_ / Join(names, "/");
    if (entry.kind != Entry::Kind::kDirectory) return Unsafe(entry);
    return destination_;
  }

  absl::Status WriteFile(ArchiveReader& reader, const Entry& entry,
                         const Path& path) {
    CABIN_RETURN_IF_ERROR(MakeDirectory(path.parent_path()));
    // Read-only, since an edit would go into builds that the checksum vouches
    // for.
    const mode_t mode = (entry.executable ? 0555 : 0444) & ~request_.umask;
    modes_[path] = mode;
    CABIN_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path, mode));
    // The declared size may be a lie.
    uint64_t size = 0;
    CABIN_RETURN_IF_ERROR(reader.ReadContents([&](std::string_view piece) {
      size += piece.size();
      CABIN_RETURN_IF_ERROR(CheckSize(entry, size));
      return file.Append(piece);
    }));
    total_bytes_ += size;
    return file.Commit();
  }

  absl::Status MakeDirectory(const Path& path) {
    // Most entries are in the same one as the last.
    if (path.native() == last_directory_) return absl::OkStatus();
    last_directory_ = path;
    return CreateDirectories(path, 0777 & ~request_.umask);
  }

  absl::Status CheckSize(const Entry& entry, uint64_t size) const {
    const ExtractLimits& limits = options_.limits;
    if (size > limits.entry_bytes) {
      return Bomb(Cat("holds `", entry.path, "`, of more than ",
                      limits.entry_bytes, " bytes"));
    }
    if (total_bytes_ + size > limits.total_bytes) {
      return Bomb(Cat("unpacks to more than ", limits.total_bytes, " bytes"));
    }
    return absl::OkStatus();
  }

  absl::Status Unsupported(const Entry& entry, std::string_view what) const {
    return Refuse(Cat("unsupported archive entry `", entry.path, "` in `",
                      archive_, "`: it is ", what));
  }

  absl::Status Unsafe(const Entry& entry) const {
    return Refuse(Cat("unsafe archive entry `", entry.path, "` in `", archive_,
                      "`: its path does not stay inside the package"));
  }

  absl::Status Bomb(std::string_view excess) const {
    return Refuse(
        Cat("potential decompression bomb: `", archive_, "` ", excess));
  }

  absl::Status OutsidePrefix(const Entry& entry) const {
    return Refuse(
        Cat("`", archive_, "` does not contain the declared strip_prefix `",
            options_.strip_prefix, "` around its entry `", entry.path, '`'),
        "set `strip_prefix` to the archive's one top folder, or remove it");
  }

  static absl::Status Refuse(
      std::string message,
      std::string help = "nothing was unpacked; tell whoever published it") {
    return InvalidInput({.code = "cabin::artifact::error",
                         .message = std::move(message),
                         .help = std::move(help)});
  }

  const Request& request_;
  const Path& archive_;
  const Path& destination_;
  const ExtractOptions& options_;
  uint64_t total_bytes_ = 0;           // Of the entries before the current one.
  std::map<Path, mode_t> modes_;       // Of the files so far.
  std::map<Path, std::string> links_;  // To their targets.
  std::string last_directory_;
  Unpacked result_;
};

}  // namespace

std::string_view ExtensionOf(ArchiveFormat format) {
  return format == ArchiveFormat::kZip ? ".zip" : ".tar.gz";
}

absl::StatusOr<Unpacked> ExtractArchive(const Request& request,
                                        const Path& archive,
                                        const Path& destination,
                                        const ExtractOptions& options) {
  absl::StatusOr<Unpacked> unpacked =
      Extraction(request, archive, destination, options).Run();
  if (!unpacked.ok()) RemoveTree(destination).IgnoreError();
  return unpacked;
}

}  // namespace cabin
