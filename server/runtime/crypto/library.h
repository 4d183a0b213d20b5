// The functions that we call in BoringSSL, or in the platform's libcrypto.
// Private to this folder.
#pragma once

#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/sha.h>

#include "absl/status/status.h"

// The two libraries agree on the types of these.
#define CABIN_CRYPTO_FUNCTIONS(X) \
  X(SHA256_Init)                  \
  X(SHA256_Update)                \
  X(SHA256_Final)                 \
  X(CRYPTO_memcmp)                \
  X(EVP_PKEY_new_raw_private_key) \
  X(EVP_PKEY_new_raw_public_key)  \
  X(EVP_PKEY_get_raw_public_key)  \
  X(EVP_PKEY_free)                \
  X(EVP_MD_CTX_new)               \
  X(EVP_MD_CTX_free)              \
  X(EVP_DigestSignInit)           \
  X(EVP_DigestSign)               \
  X(EVP_DigestVerifyInit)         \
  X(EVP_DigestVerify)

namespace cabin {

struct CryptoLibrary {
  // Thread-safe.
  static const CryptoLibrary& Get();

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name.
#define CABIN_DECLARE(function) decltype(&::function) function = nullptr;
  CABIN_CRYPTO_FUNCTIONS(CABIN_DECLARE)
#undef CABIN_DECLARE

  int ed25519 = 0;  // The library's number for that kind of key.
  absl::Status loaded;
};

}  // namespace cabin
