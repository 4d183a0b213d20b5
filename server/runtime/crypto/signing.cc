#include "server/runtime/crypto/signing.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <new>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "server/runtime/crypto/library.h"

namespace cabin {
namespace {

constexpr size_t kKeySize = 32;
constexpr size_t kSignatureSize = 64;
constexpr std::string_view kPublicPrefix = "ed25519:";
constexpr std::string_view kSecretPrefix = "ed25519-secret:";

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// Given a key of the right size, the library fails only for lack of memory.
template <typename T>
Owned<T> Own(T* object, void (*release)(T*)) {
  if (object == nullptr) throw std::bad_alloc();
  return {object, release};
}

const unsigned char* BytesOf(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}
unsigned char* BufferOf(std::string& text) {
  return reinterpret_cast<unsigned char*>(text.data());
}

Owned<EVP_PKEY> PrivateKeyOf(std::string_view seed) {
  const CryptoLibrary& crypto = CryptoLibrary::Get();
  return Own(crypto.EVP_PKEY_new_raw_private_key(crypto.ed25519, nullptr,
                                                 BytesOf(seed), seed.size()),
             crypto.EVP_PKEY_free);
}

Owned<EVP_MD_CTX> NewContext() {
  const CryptoLibrary& crypto = CryptoLibrary::Get();
  return Own(crypto.EVP_MD_CTX_new(), crypto.EVP_MD_CTX_free);
}

std::optional<std::string> Decode(std::string_view text,
                                  std::string_view prefix) {
  text = Trim(text);
  if (!text.starts_with(prefix)) return std::nullopt;
  text.remove_prefix(prefix.size());
  if (text.size() != 2 * kKeySize ||
      !std::ranges::all_of(text, absl::ascii_isxdigit)) {
    return std::nullopt;
  }
  return absl::HexStringToBytes(AbslView(text));
}

}  // namespace

std::optional<PublicKey> PublicKey::Parse(std::string_view text) {
  std::optional<std::string> raw = Decode(text, kPublicPrefix);
  if (!raw) return std::nullopt;
  return PublicKey(*std::move(raw));
}

std::string PublicKey::Text() const {
  return Cat(kPublicPrefix, absl::BytesToHexString(raw_));
}

bool PublicKey::Signed(const Digest& message,
                       std::string_view signature) const {
  const CryptoLibrary& crypto = CryptoLibrary::Get();
  const auto key = Own(crypto.EVP_PKEY_new_raw_public_key(
                           crypto.ed25519, nullptr, BytesOf(raw_), raw_.size()),
                       crypto.EVP_PKEY_free);
  const auto context = NewContext();
  return signature.size() == kSignatureSize &&
         crypto.EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr,
                                     key.get()) == 1 &&
         crypto.EVP_DigestVerify(context.get(), BytesOf(signature),
                                 signature.size(), BytesOf(message.raw()),
                                 Digest::kSize) == 1;
}

absl::StatusOr<SigningKey> SigningKey::Generate() {
  std::string seed(kKeySize, '\0');
  if (getentropy(seed.data(), seed.size()) != 0) {
    return FileError("read", "the kernel's random numbers", errno);
  }
  return SigningKey(std::move(seed));
}

std::optional<SigningKey> SigningKey::Parse(std::string_view text) {
  std::optional<std::string> seed = Decode(text, kSecretPrefix);
  if (!seed) return std::nullopt;
  return SigningKey(*std::move(seed));
}

std::string SigningKey::SecretText() const {
  return Cat(kSecretPrefix, absl::BytesToHexString(seed_));
}

PublicKey SigningKey::Public() const {
  std::string raw(kKeySize, '\0');
  size_t size = raw.size();
  CryptoLibrary::Get().EVP_PKEY_get_raw_public_key(PrivateKeyOf(seed_).get(),
                                                   BufferOf(raw), &size);
  return PublicKey(std::move(raw));
}

std::string SigningKey::Sign(const Digest& message) const {
  const CryptoLibrary& crypto = CryptoLibrary::Get();
  const auto key = PrivateKeyOf(seed_);
  const auto context = NewContext();
  std::string signature(kSignatureSize, '\0');
  size_t size = signature.size();
  if (crypto.EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr,
                                key.get()) != 1 ||
      crypto.EVP_DigestSign(context.get(), BufferOf(signature), &size,
                            BytesOf(message.raw()), Digest::kSize) != 1) {
    throw std::bad_alloc();
  }
  return signature;
}

bool IsSameSecret(std::string_view offered, std::string_view secret) {
  // Digests have one length, whatever the secret's.
  return CryptoLibrary::Get().CRYPTO_memcmp(Digest::Of(offered).bytes.data(),
                                            Digest::Of(secret).bytes.data(),
                                            Digest::kSize) == 0;
}

}  // namespace cabin
