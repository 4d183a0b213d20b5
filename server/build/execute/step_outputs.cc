#include "server/build/execute/step_outputs.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>

#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

namespace fs = std::filesystem;

// A size is in decimal, with zeros before it.
constexpr size_t kSizeDigits = 20;

// Passes on exactly `size` bytes of `file`, which `path` names.
absl::Status ReadExactly(const UniqueFd& file, const std::string& path,
                         uint64_t size, PieceConsumer consume) {
  std::array<char, size_t{64} << 10> buffer;
  while (size > 0) {
    const ssize_t count = read(file.get(), buffer.data(),
                               std::min<uint64_t>(size, buffer.size()));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return FileError("read", path, count < 0 ? errno : ENODATA);
    CABIN_RETURN_IF_ERROR(consume({buffer.data(), static_cast<size_t>(count)}));
    size -= count;
  }
  return absl::OkStatus();
}

absl::Status CopyBytes(const UniqueFd& from, const std::string& path,
                       uint64_t size, AtomicFile& to) {
  return ReadExactly(from, path, size,
                     [&](std::string_view piece) { return to.Append(piece); });
}

absl::StatusOr<uint64_t> ReadSize(const UniqueFd& file,
                                  const std::string& path) {
  std::string digits;
  CABIN_RETURN_IF_ERROR(
      ReadExactly(file, path, kSizeDigits, [&](std::string_view piece) {
        digits += piece;
        return absl::OkStatus();
      }));
  const std::optional<uint64_t> size = ParseInteger<uint64_t>(digits);
  if (!size) return FileError("read", path, EBADMSG);
  return *size;
}

}  // namespace

absl::StatusOr<WrittenFiles> ListWrittenFiles(const StepRecipe& step) {
  WrittenFiles written;
  std::error_code error;
  // A tool may have taken away the right to list or empty a directory.
  const auto open_up = [&](const Path& directory) {
    fs::permissions(directory, fs::perms::owner_all, fs::perm_options::add,
                    error);
  };
  if (!fs::is_directory(fs::symlink_status(step.out, error))) return written;
  open_up(step.out);
  for (fs::recursive_directory_iterator entry(step.out, error), end;
       !error && entry != end; entry.increment(error)) {
    const fs::file_status status = entry->symlink_status(error);
    if (fs::is_directory(status)) {
      open_up(entry->path());
    } else {
      (fs::is_regular_file(status) ? written.plain : written.others)
          .emplace(ShortenedPath(entry->path().native(), step.out.native()));
    }
  }
  if (error) return FileError("list", step.out.native(), error.value());
  return written;
}

absl::Status RemoveOutputs(const StepRecipe& step) {
  if (RemoveTree(step.out).ok()) return absl::OkStatus();
  CABIN_RETURN_IF_ERROR(ListWrittenFiles(step).status());
  return RemoveTree(step.out);
}

absl::Status ResetOutputs(const StepRecipe& step, mode_t umask) {
  CABIN_RETURN_IF_ERROR(RemoveOutputs(step));
  for (const Path& directory : step.OutputDirectories()) {
    CABIN_RETURN_IF_ERROR(CreateDirectories(directory, 0777 & ~umask));
  }
  return absl::OkStatus();
}

absl::Status PackOutputs(const StepRecipe& step, const std::string& bundle,
                         mode_t umask) {
  CABIN_ASSIGN_OR_RETURN(AtomicFile packed,
                         AtomicFile::Create(bundle, 0666 & ~umask));
  for (const std::string& output : step.outputs) {
    const std::string path = step.out / output;
    CABIN_ASSIGN_OR_RETURN(const UniqueFd file, OpenRegularFile(path));
    struct stat status = {};
    if (fstat(file.get(), &status) != 0) return FileError("read", path, errno);
    const std::string digits = Cat(status.st_size);
    CABIN_RETURN_IF_ERROR(
        packed.Append(std::string(kSizeDigits - digits.size(), '0') + digits));
    CABIN_RETURN_IF_ERROR(CopyBytes(file, path, status.st_size, packed));
  }
  return packed.Commit();
}

absl::Status UnpackOutputs(const StepRecipe& step, const std::string& bundle,
                           mode_t umask) {
  CABIN_RETURN_IF_ERROR(ResetOutputs(step, umask));
  CABIN_ASSIGN_OR_RETURN(const UniqueFd packed, OpenRegularFile(bundle));
  for (const std::string& output : step.outputs) {
    CABIN_ASSIGN_OR_RETURN(const uint64_t size, ReadSize(packed, bundle));
    CABIN_ASSIGN_OR_RETURN(
        AtomicFile file, AtomicFile::Create(step.out / output, 0666 & ~umask));
    CABIN_RETURN_IF_ERROR(CopyBytes(packed, bundle, size, file));
    CABIN_RETURN_IF_ERROR(file.Commit());
  }
  return absl::OkStatus();
}

Digest StateOfOutputs(View& view, const StepRecipe& step) {
  Hasher hasher;
  for (const Path& directory : step.OutputDirectories()) {
    hasher.AddAll(view.List(directory));
  }
  for (const std::string& output : step.outputs) {
    hasher.Add(view.Content(step.out / output));
  }
  return hasher.Finish();
}

}  // namespace cabin
