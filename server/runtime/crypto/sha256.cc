#include "server/runtime/crypto/sha256.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "common/strings.h"
#include "server/runtime/crypto/library.h"

namespace cabin {
namespace {

SHA256_CTX* AsContext(std::byte* bytes) {
  return reinterpret_cast<SHA256_CTX*>(bytes);
}

}  // namespace

Digest Digest::Of(std::string_view data) {
  Hasher hasher;
  hasher.AddRaw(data);
  return hasher.Finish();
}

std::optional<Digest> Digest::FromBytes(std::string_view raw) {
  if (raw.size() != kSize) return std::nullopt;
  Digest digest;
  std::ranges::copy(raw, digest.bytes.begin());
  return digest;
}

std::string Digest::Hex() const {
  return absl::BytesToHexString(AbslView(raw()));
}

Hasher::Hasher() {
  CryptoLibrary::Get().SHA256_Init(AsContext(context_.data()));
}

Hasher& Hasher::Add(std::string_view field) {
  AddNumber(field.size());
  AddRaw(field);
  return *this;
}

Hasher& Hasher::Add(const Digest& digest) {
  AddRaw(digest.raw());
  return *this;
}

Hasher& Hasher::AddNumber(uint64_t number) {
  std::array<char, sizeof number> little_endian;
  for (char& byte : little_endian) {
    byte = static_cast<char>(number & 0xFF);
    number >>= 8;
  }
  AddRaw({little_endian.data(), little_endian.size()});
  return *this;
}

void Hasher::AddRaw(std::string_view bytes) {
  CryptoLibrary::Get().SHA256_Update(AsContext(context_.data()), bytes.data(),
                                     bytes.size());
}

Digest Hasher::Finish() {
  Digest digest;
  CryptoLibrary::Get().SHA256_Final(
      reinterpret_cast<unsigned char*>(digest.bytes.data()),
      AsContext(context_.data()));
  return digest;
}

absl::Status CheckCryptoLibrary() { return CryptoLibrary::Get().loaded; }

}  // namespace cabin
