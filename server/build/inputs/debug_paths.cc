#include "server/build/inputs/debug_paths.h"

#include <ar.h>
#include <elf.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <map>

#include "common/strings.h"
#include "common/unique_fd.h"
#include "server/build/graph/command_line.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/process/process.h"

namespace cabin {
namespace {

// A slot is a body and then this mark, which adds nothing to a path.
constexpr size_t kSlotBodySize = 200;
constexpr std::string_view kSlotMark = "/.//.///.////./.";

std::string SlotBody(std::string_view path) {
  std::string body(path);
  body.resize(kSlotBodySize, '/');
  return body;
}

std::string EmptyBodyOfWork(const Checkout& checkout) {
  return SlotBody(Cat("./build/", Path(checkout.work_directory()).filename()));
}

std::string EmptyBodyOfSources() {
  return SlotBody(Cat("./build/", kSourceCacheLink));
}

struct SlotMeaning {
  std::string empty_body;
  std::string_view directory;
};

std::array<SlotMeaning, 3> MeaningsIn(const Checkout& checkout) {
  std::string_view sources = checkout.source_cache();
  if (sources.ends_with('/')) sources.remove_suffix(1);
  return {{{SlotBody("."), checkout.root()},
           {EmptyBodyOfWork(checkout), checkout.work_directory()},
           {EmptyBodyOfSources(), sources}}};
}

// Where the next body starts, at or after `from`.
size_t FindSlot(std::string_view bytes, size_t from) {
  from += kSlotBodySize;
  if (from >= bytes.size()) return kNone;
  const void* mark = memmem(&bytes[from], bytes.size() - from, kSlotMark.data(),
                            kSlotMark.size());
  if (mark == nullptr) return kNone;
  return static_cast<const char*>(mark) - bytes.data() - kSlotBodySize;
}

std::string HashOutsideSlots(std::string_view bytes) {
  Hasher hasher;
  size_t done = 0;
  for (size_t slot = 0; (slot = FindSlot(bytes, done)) != kNone;) {
    hasher.Add(bytes.substr(done, slot - done));
    done = slot + kSlotBodySize;
  }
  return done == 0 ? "" : hasher.Add(bytes.substr(done)).Finish().Hex();
}

constexpr Summarizer kSlotBlindHasher = {.format = 32,
                                         .summarize = HashOutsideSlots};

// A section that can hold paths.
struct PathSection {
  uint64_t offset = 0;
  uint64_t size = 0;
  // Its strings are reached by their offsets, so one can be cut short.
  bool is_string_table = false;
};

class LinkedFile {
 public:
  explicit LinkedFile(UniqueFd file)
      : file_(std::move(file)), size_(lseek(file_.get(), 0, SEEK_END)) {}

  // Empty unless all of it is in the file.
  std::string Read(uint64_t offset, uint64_t size) const {
    if (offset > size_ || size > size_ - offset) return "";
    std::string bytes(size, '\0');
    for (size_t done = 0; done < size;) {
      const ssize_t count = pread(file_.get(), &bytes[done], size - done,
                                  static_cast<off_t>(offset + done));
      if (count <= 0) return "";
      done += count;
    }
    return bytes;
  }

  // Of the file, or of all members if it is an archive.
  std::vector<PathSection> PathSections() const {
    if (Read(0, SARMAG) != ARMAG) return PathSectionsAt(0);
    std::vector<PathSection> sections;
    for (uint64_t at = SARMAG; at < size_;) {
      const auto member = ReadHeader<ar_hdr>(at);
      const std::optional<uint64_t> size =
          ParseInteger<uint64_t>(Trim({member.ar_size, sizeof member.ar_size}));
      if (!size) break;
      at += sizeof member;
      std::ranges::copy(PathSectionsAt(at), std::back_inserter(sections));
      at += *size + *size % 2;
    }
    return sections;
  }

 private:
  std::vector<PathSection> PathSectionsAt(uint64_t start) const {
    const std::string identity = Read(start, EI_NIDENT);
    if (!identity.starts_with(ELFMAG)) return {};
    return identity[EI_CLASS] == ELFCLASS64
               ? PathSectionsAs<Elf64_Ehdr, Elf64_Shdr>(start)
               : PathSectionsAs<Elf32_Ehdr, Elf32_Shdr>(start);
  }

  // Zeroed if it is not in the file.
  template <typename Header>
  Header ReadHeader(uint64_t offset) const {
    Header header{};
    Read(offset, sizeof header)
        .copy(reinterpret_cast<char*>(&header), sizeof header);
    return header;
  }

  template <typename FileHeader, typename SectionHeader>
  std::vector<PathSection> PathSectionsAs(uint64_t start) const {
    const auto file = ReadHeader<FileHeader>(start);
    // As it is not if the byte order is another machine's.
    if (file.e_shentsize != sizeof(SectionHeader)) return {};
    const auto section_at = [&](size_t index) {
      return ReadHeader<SectionHeader>(start + file.e_shoff +
                                       index * sizeof(SectionHeader));
    };
    const SectionHeader table = section_at(file.e_shstrndx);
    const std::string names = Read(start + table.sh_offset, table.sh_size);
    std::vector<PathSection> sections;
    for (size_t index = 0; index < file.e_shnum; ++index) {
      const SectionHeader section = section_at(index);
      if (section.sh_name >= names.size()) continue;
      const std::string_view name = &names[section.sh_name];
      const bool is_table = name == ".debug_str" || name == ".debug_line_str";
      if (is_table || name == ".debug_line") {
        sections.push_back(
            {start + section.sh_offset, section.sh_size, is_table});
      }
    }
    return sections;
  }

  UniqueFd file_;
  uint64_t size_;
};

// What to write over the body at `slot`, so that it stands for `directory`. The
// rest stays as it is, since a linker lets strings share their endings.
std::string FilledBody(std::string_view bytes, size_t slot,
                       std::string_view directory, const PathSection& section) {
  if (section.is_string_table && (slot == 0 || bytes[slot - 1] == '\0')) {
    std::string_view rest =
        bytes.substr(slot + kSlotBodySize + kSlotMark.size());
    rest = rest.substr(0, rest.find('\0'));
    if (directory.size() + rest.size() < kSlotBodySize) {
      return SlotBody(Cat(directory, rest, '\0'));
    }
  }
  return SlotBody(directory);
}

// What to write, by its offset in a file.
using Patches = std::map<uint64_t, std::string>;

// False if the file has another name, may not be written or is running.
bool PatchInPlace(const std::string& path, const Patches& patches) {
  const UniqueFd file(open(path.c_str(), O_WRONLY | O_NOFOLLOW | O_CLOEXEC));
  struct stat status;
  if (!file || fstat(file.get(), &status) != 0 || status.st_nlink != 1) {
    return false;
  }
  return std::ranges::all_of(patches, [&](const auto& patch) {
    const auto& [offset, bytes] = patch;
    return pwrite(file.get(), bytes.data(), bytes.size(),
                  static_cast<off_t>(offset)) == std::ssize(bytes);
  });
}

absl::Status ReplaceByPatchedCopy(const std::string& path,
                                  const Patches& patches) {
  struct stat status;
  if (stat(path.c_str(), &status) != 0) return FileError("read", path, errno);
  CABIN_ASSIGN_OR_RETURN(std::string contents, ReadFile(path));
  for (const auto& [offset, bytes] : patches) {
    if (offset < contents.size()) contents.replace(offset, bytes.size(), bytes);
  }
  return WriteFileAtomically(path, contents, status.st_mode & 0777);
}

}  // namespace

bool FitsDebugSlot(std::string_view directory) {
  // Compilers disagree on which `=` divides a prefix map.
  return directory.size() < kSlotBodySize - sizeof "./build/" &&
         !Contains(directory, "=");
}

std::string CompilationDirectorySlot() { return Cat(SlotBody("."), kSlotMark); }

std::vector<std::string> DebugSlotFlags(const Checkout& checkout) {
  const auto map = [](const auto&... pieces) {
    return Cat("-fdebug-prefix-map=", pieces...);
  };
  // Most files are named from the root, which poses as the compiler's
  // directory.
  const std::string& work = checkout.work_directory();
  std::vector<std::string> flags = {
      map(checkout.root(), "/="), map(work, '=', CompilationDirectorySlot()),
      map(work, "/=", EmptyBodyOfWork(checkout), kSlotMark, '/')};
  if (const std::string& sources = checkout.source_cache(); !sources.empty()) {
    flags.push_back(map(sources, '=', EmptyBodyOfSources(), kSlotMark, '/'));
  }
  return flags;
}

absl::StatusOr<bool> FillDebugSlots(const std::string& path,
                                    const Checkout& checkout) {
  const std::array<SlotMeaning, 3> meanings = MeaningsIn(checkout);
  CABIN_ASSIGN_OR_RETURN(UniqueFd opened, OpenRegularFile(path));
  const LinkedFile file(std::move(opened));
  Patches patches;
  for (const PathSection& section : file.PathSections()) {
    const std::string bytes = file.Read(section.offset, section.size);
    for (size_t slot = FindSlot(bytes, 0); slot != kNone;
         slot = FindSlot(bytes, slot + kSlotBodySize)) {
      for (const auto& [empty, directory] : meanings) {
        if (bytes.compare(slot, kSlotBodySize, empty) != 0) continue;
        patches[section.offset + slot] =
            FilledBody(bytes, slot, directory, section);
      }
    }
  }
  if (patches.empty()) return false;
  if (!PatchInPlace(path, patches)) {
    CABIN_RETURN_IF_ERROR(ReplaceByPatchedCopy(path, patches));
  }
  WaitForStartingProcesses();
  return true;
}

std::string WithoutDebugSlots(std::string text, const Checkout& checkout) {
  if (!Contains(text, kSlotMark)) return text;
  // A linker takes a slot for a relative path, and puts the root's before it.
  const std::string root = Cat(CompilationDirectorySlot(), '/');
  const std::array<SlotMeaning, 3> meanings = MeaningsIn(checkout);
  for (const SlotMeaning& meaning : meanings) {
    text = ReplaceAll(text, Cat(root, meaning.empty_body), meaning.empty_body);
  }
  for (const auto& [body, directory] : meanings) {
    text = ReplaceAll(text, Cat(body, kSlotMark), directory);
  }
  return text;
}

Digest PortableContent(View& view, const Checkout& checkout, File file) {
  const std::string path = PathOf(file);
  if (!path.ends_with(".o") && !path.ends_with(".a")) {
    const Path work = checkout.work_directory();
    if (PathBelow(path, work.native()) ||
        PathBelow(path, view.Fork().RealPath(work).value_or(work).native())) {
      const std::string hash = view.Summary(file, kSlotBlindHasher).text;
      if (!hash.empty()) return Digest::Of(hash);
    }
  }
  return view.Content(file);
}

}  // namespace cabin
