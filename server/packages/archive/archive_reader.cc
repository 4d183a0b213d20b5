#include "server/packages/archive/archive_reader.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <vector>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/packages/archive/zip_names.h"
#include "server/runtime/shared_library.h"

namespace cabin {
namespace {

constexpr size_t kReadSize = 65536;

struct Libarchive {
  SharedLibrary library{"libarchive.so.13"};
  CABIN_IMPORT(archive_read_new);
  CABIN_IMPORT(archive_read_free);
  CABIN_IMPORT(archive_read_support_filter_gzip);
  CABIN_IMPORT(archive_read_support_format_tar);
  CABIN_IMPORT(archive_read_support_format_zip_seekable);
  CABIN_IMPORT(archive_read_set_options);
  CABIN_IMPORT(archive_read_open_fd);
  CABIN_IMPORT(archive_read_next_header);
  CABIN_IMPORT(archive_read_data);
  CABIN_IMPORT(archive_error_string);
  CABIN_IMPORT(archive_entry_pathname);
  CABIN_IMPORT(archive_entry_hardlink);
  CABIN_IMPORT(archive_entry_filetype);
  CABIN_IMPORT(archive_entry_symlink);
  CABIN_IMPORT(archive_entry_perm);
  CABIN_IMPORT(archive_entry_size);
};

const Libarchive& Library() {
  static const auto* const library = new Libarchive;
  return *library;
}

ArchiveReader::Entry::Kind KindOf(archive_entry* entry) {
  using Kind = ArchiveReader::Entry::Kind;
  if (Library().archive_entry_hardlink(entry) != nullptr) {
    return Kind::kHardLink;
  }
  switch (Library().archive_entry_filetype(entry)) {
    case AE_IFREG:
      return Kind::kFile;
    case AE_IFDIR:
      return Kind::kDirectory;
    case AE_IFLNK:
      return Kind::kSymlink;
    default:
      return Kind::kSpecial;
  }
}

// libarchive also mends separators, and that must not be undone.
bool MayBeComposedFrom(std::string_view name, std::string_view stored) {
  return !stored.empty() &&
         std::ranges::count(name, '/') == std::ranges::count(stored, '/');
}

}  // namespace

// libarchive converts names to the thread's locale, composing their accents.
// Where that fails, as it does in the daemon's own, it keeps the bytes of a tar
// entry's name but loses a zip entry's.
class Utf8Scope {
 public:
  Utf8Scope() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    previous_ = uselocale(utf8);
  }
  Utf8Scope(const Utf8Scope&) = delete;
  Utf8Scope& operator=(const Utf8Scope&) = delete;
  ~Utf8Scope() { uselocale(previous_); }

 private:
  locale_t previous_;
};

struct ArchiveReader::State {
  Path path;
  UniqueFd file;
  std::optional<Utf8Scope> locale;
  std::vector<std::string> names;  // Those of a zip file, as they are stored.
  size_t entries_read = 0;
  uint64_t declared_size = 0;  // Of the current entry.
  std::unique_ptr<archive, int (*)(archive*)> handle{
      Library().archive_read_new(), Library().archive_read_free};
};

ArchiveReader::ArchiveReader(std::unique_ptr<State> state)
    : state_(std::move(state)) {}
ArchiveReader::ArchiveReader(ArchiveReader&&) noexcept = default;
ArchiveReader::~ArchiveReader() = default;

absl::Status ArchiveReader::Load() {
  return Library().library.Check(
      "libarchive", "install libarchive13, then run `cabin daemon stop`");
}

absl::StatusOr<ArchiveReader> ArchiveReader::Open(
    const Path& path, const ExtractOptions& options) {
  CABIN_RETURN_IF_ERROR(Load());
  ArchiveReader reader(std::make_unique<State>());
  State& state = *reader.state_;
  state.path = path;
  CABIN_ASSIGN_OR_RETURN(state.file, OpenRegularFile(path));
  archive* handle = state.handle.get();
  if (options.format == ArchiveFormat::kZip) {
    state.locale.emplace();
    state.names = ReadUtf8ZipNames(state.file);
    Library().archive_read_support_format_zip_seekable(handle);
  } else {
    if (options.composes_accents) state.locale.emplace();
    Library().archive_read_support_filter_gzip(handle);
    Library().archive_read_support_format_tar(handle);
    if (options.concatenated) {
      Library().archive_read_set_options(handle, "read_concatenated_archives");
    }
  }
  if (Library().archive_read_open_fd(handle, state.file.get(), kReadSize) !=
      ARCHIVE_OK) {
    return reader.Damaged();
  }
  return reader;
}

absl::StatusOr<std::optional<ArchiveReader::Entry>> ArchiveReader::Next() {
  archive_entry* entry = nullptr;
  const int result =
      Library().archive_read_next_header(state_->handle.get(), &entry);
  if (result == ARCHIVE_EOF) return std::nullopt;
  if (result != ARCHIVE_OK && result != ARCHIVE_WARN) return Damaged();
  const char* path = Library().archive_entry_pathname(entry);
  if (path == nullptr) return Damaged();
  state_->declared_size = Library().archive_entry_size(entry);
  const char* target = Library().archive_entry_hardlink(entry);
  if (target == nullptr) target = Library().archive_entry_symlink(entry);
  Entry next = {.path = path,
                .kind = KindOf(entry),
                .declared_size = state_->declared_size,
                .executable = (Library().archive_entry_perm(entry) & 0100) != 0,
                .target = target == nullptr ? "" : target};
  if (const size_t index = state_->entries_read++;
      index < state_->names.size() &&
      MayBeComposedFrom(next.path, state_->names[index])) {
    next.path = state_->names[index];
  }
  return next;
}

absl::Status ArchiveReader::ReadContents(PieceConsumer consume) {
  std::array<char, kReadSize> buffer;
  uint64_t done = 0;
  while (const la_ssize_t size = Library().archive_read_data(
             state_->handle.get(), buffer.data(), buffer.size())) {
    if (size < 0) return Damaged();
    CABIN_RETURN_IF_ERROR(consume(std::string_view(buffer.data(), size)));
    done += size;
  }
  // libarchive fills the holes of a sparse file, except one at its end.
  while (done < state_->declared_size) {
    buffer.fill(0);
    const size_t size =
        std::min<uint64_t>(state_->declared_size - done, kReadSize);
    CABIN_RETURN_IF_ERROR(consume(std::string_view(buffer.data(), size)));
    done += size;
  }
  return absl::OkStatus();
}

absl::Status ArchiveReader::Damaged() const {
  const char* reason = Library().archive_error_string(state_->handle.get());
  return InvalidInput(
      {.code = "cabin::artifact::error",
       .message = Cat("could not read the archive `", state_->path,
                      "`: ", reason != nullptr ? reason : "it is damaged"),
       .help = "it must be a whole .tar.gz or, for a port, a .zip"});
}

}  // namespace cabin
