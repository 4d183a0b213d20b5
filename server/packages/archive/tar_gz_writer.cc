#include "server/packages/archive/tar_gz_writer.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <new>

#include "absl/strings/str_format.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kBlockSize = 512;
constexpr char kRegularFile = '0';
constexpr char kNameOfNextEntry = 'L';

// A part of a GNU tar header.
struct Field {
  size_t offset;
  size_t size;
};
constexpr Field kName{0, 100};
constexpr Field kMode{100, 8};
constexpr Field kOwner{108, 8};
constexpr Field kGroup{116, 8};
constexpr Field kSize{124, 12};
constexpr Field kTime{136, 12};
constexpr Field kChecksum{148, 8};
constexpr Field kType{156, 1};
constexpr Field kMagic{257, 8};

std::string Header(char type, std::string_view name, size_t size,
                   TarGzWriter::Mode mode) {
  std::string header(kBlockSize, '\0');
  const auto put = [&](Field field, std::string_view text) {
    text.copy(&header[field.offset], field.size);
  };
  const auto put_number = [&](Field field, size_t number) {
    put(field, absl::StrFormat("%0*o", field.size - 1, number) + '\0');
  };
  put(kName, name);
  put_number(kMode, static_cast<size_t>(mode));
  put_number(kOwner, 0);
  put_number(kGroup, 0);
  put_number(kSize, size);
  put_number(kTime, 0);
  put(kType, {&type, 1});
  put(kMagic, "ustar  ");

  put(kChecksum, std::string(kChecksum.size, ' '));
  size_t sum = 0;
  for (const char byte : header) sum += static_cast<unsigned char>(byte);
  put_number(kChecksum, sum);
  return header;
}

}  // namespace

class TarGzWriter::Gzip {
 public:
  Gzip() {
    constexpr int kLevel = 6;
    constexpr int kGzipFraming = 16;
    constexpr int kMemoryLevel = 8;
    if (deflateInit2(&stream_, kLevel, Z_DEFLATED, MAX_WBITS + kGzipFraming,
                     kMemoryLevel, Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
    deflateSetHeader(&stream_, &header_);
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() { deflateEnd(&stream_); }

  void Write(std::string_view bytes, int flush = Z_NO_FLUSH) {
    stream_.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream_.avail_in = static_cast<uInt>(bytes.size());
    std::array<char, 65536> buffer;
    do {
      stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
      stream_.avail_out = buffer.size();
      deflate(&stream_, flush);
      compressed_.append(buffer.data(), buffer.size() - stream_.avail_out);
    } while (stream_.avail_out == 0);
  }

  std::string Finish() {
    Write("", Z_FINISH);
    return std::move(compressed_);
  }

 private:
  static constexpr int kUnknownSystem = 255;

  z_stream stream_{};
  gz_header header_{.os = kUnknownSystem};
  std::string compressed_;
};

TarGzWriter::TarGzWriter() : gzip_(std::make_unique<Gzip>()) {}
TarGzWriter::~TarGzWriter() = default;

void TarGzWriter::AddFile(std::string_view path, std::string_view contents,
                          Mode mode) {
  if (path.size() > kName.size) {
    AddEntry(kNameOfNextEntry, "././@LongLink", Cat(path, '\0'), Mode::kPlain);
  }
  AddEntry(kRegularFile, path, contents, mode);
}

void TarGzWriter::AddEntry(char type, std::string_view name,
                           std::string_view contents, Mode mode) {
  gzip_->Write(Header(type, name, contents.size(), mode));
  gzip_->Write(contents);
  const size_t padding =
      (kBlockSize - contents.size() % kBlockSize) % kBlockSize;
  gzip_->Write(std::string(padding, '\0'));
}

std::string TarGzWriter::Finish() {
  gzip_->Write(std::string(2 * kBlockSize, '\0'));
  return gzip_->Finish();
}

}  // namespace cabin
