// gRPC brings OpenSSL into the process, and BoringSSL exports the same names,
// so the two cannot be linked together. BoringSSL is loaded here instead, with
// its symbols kept apart.
#include "server/runtime/crypto/sha256.h"

#include <dlfcn.h>

#include <algorithm>

#include "absl/strings/escaping.h"
#include "common/strings.h"
#include "server/runtime/shared_library.h"

#ifndef CABIN_BORINGSSL
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>
#endif

namespace cabin {
namespace {

struct Sha256Functions {
  int (*init)(void* context) = nullptr;
  int (*update)(void* context, const void* data, size_t size) = nullptr;
  int (*finish)(void* digest, void* context) = nullptr;
  absl::Status loaded;
};

#ifdef CABIN_BORINGSSL
Sha256Functions Load() {
  SharedLibrary library(CABIN_BORINGSSL, RTLD_DEEPBIND);
  Sha256Functions functions;
  functions.init = library.Find<decltype(functions.init)>("SHA256_Init");
  functions.update = library.Find<decltype(functions.update)>("SHA256_Update");
  functions.finish = library.Find<decltype(functions.finish)>("SHA256_Final");
  functions.loaded = library.Check("BoringSSL",
                                   "install android-libboringssl, or build "
                                   "Cabin with -DCABIN_CRYPTO=system");
  return functions;
}
#else
Sha256Functions Load() {
  return {
      .init = [](void* c) { return SHA256_Init(static_cast<SHA256_CTX*>(c)); },
      .update =
          [](void* c, const void* data, size_t size) {
            return SHA256_Update(static_cast<SHA256_CTX*>(c), data, size);
          },
      .finish =
          [](void* digest, void* c) {
            return SHA256_Final(static_cast<unsigned char*>(digest),
                                static_cast<SHA256_CTX*>(c));
          }};
}
#endif

const Sha256Functions& Sha256() {
  static const auto* const functions = new Sha256Functions(Load());
  return *functions;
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

Hasher::Hasher() { Sha256().init(context_.data()); }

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
  Sha256().update(context_.data(), bytes.data(), bytes.size());
}

Digest Hasher::Finish() {
  Digest digest;
  Sha256().finish(digest.bytes.data(), context_.data());
  return digest;
}

absl::Status CheckCryptoLibrary() { return Sha256().loaded; }

}  // namespace cabin
