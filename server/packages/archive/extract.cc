#include "server/packages/archive/extract.h"

#include <vector>

#include "common/confined_path.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/packages/archive/archive_reader.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using Entry = ArchiveReader::Entry;

// Bounds the directories that entries create without being listed.
constexpr size_t kDeepestPath = 64;

std::string_view KindName(Entry::Kind kind) {
  if (kind == Entry::Kind::kSymlink) return "a symbolic link";
  if (kind == Entry::Kind::kHardLink) return "a hard link";
  return "a device, pipe or socket";
}

// No link is ever made and the destination is new, so a path without ".." stays
// inside it.
class Extraction {
 public:
  Extraction(const Request& request, const Path& archive,
             const Path& destination, const ExtractOptions& options)
      : request_(request),
        archive_(archive),
        destination_(destination),
        options_(options) {}

  absl::Status Run() {
    CABIN_ASSIGN_OR_RETURN(ArchiveReader reader,
                           ArchiveReader::Open(archive_, options_.format));
    CABIN_RETURN_IF_ERROR(MakeDirectory(destination_));
    for (size_t count = 1;; ++count) {
      CABIN_RETURN_IF_ERROR(request_.cancellation->Check());
      CABIN_ASSIGN_OR_RETURN(const std::optional<Entry> entry, reader.Next());
      if (!entry) return absl::OkStatus();
      if (count > options_.limits.entries) {
        return Bomb(Cat("has more than ", options_.limits.entries, " entries"));
      }
      CABIN_RETURN_IF_ERROR(Unpack(reader, *entry));
    }
  }

 private:
  absl::Status Unpack(ArchiveReader& reader, const Entry& entry) {
    // Even what is skipped has to be decompressed.
    CABIN_RETURN_IF_ERROR(CheckSize(entry, entry.declared_size));
    CABIN_ASSIGN_OR_RETURN(const Path path, PlaceOf(entry));
    if (entry.kind == Entry::Kind::kFile) return WriteFile(reader, entry, path);
    total_bytes_ += entry.declared_size;
    if (entry.kind == Entry::Kind::kDirectory) return MakeDirectory(path);
    if (entry.kind == Entry::Kind::kSymlink &&
        options_.symlinks == ExtractOptions::Symlinks::kSkip) {
      return absl::OkStatus();
    }
    return Refuse(Cat("unsupported archive entry `", entry.path, "` in `",
                      archive_, "`: it is ", KindName(entry.kind)));
  }

  absl::StatusOr<Path> PlaceOf(const Entry& entry) const {
    std::vector<std::string_view> names = SplitWords(entry.path, "/");
    std::erase(names, ".");
    if (names.size() > kDeepestPath) {
      return Bomb(Cat("nests more than ", kDeepestPath, " directories"));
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
    CABIN_ASSIGN_OR_RETURN(AtomicFile file,
                           AtomicFile::Create(path, 0444 & ~request_.umask));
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

  absl::Status MakeDirectory(const Path& path) const {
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
  uint64_t total_bytes_ = 0;  // Of the entries before the current one.
};

}  // namespace

std::string_view ExtensionOf(ArchiveFormat format) {
  return format == ArchiveFormat::kZip ? ".zip" : ".tar.gz";
}

absl::Status ExtractArchive(const Request& request, const Path& archive,
                            const Path& destination,
                            const ExtractOptions& options) {
  absl::Status status =
      Extraction(request, archive, destination, options).Run();
  if (!status.ok()) status.Update(RemoveTree(destination));
  return status;
}

}  // namespace cabin
