// gRPC brings OpenSSL into the process, and BoringSSL exports the same names,
// so the two cannot be linked together. BoringSSL is loaded here instead, with
// its symbols kept apart.
#include "server/runtime/crypto/library.h"

#include <dlfcn.h>

#include "server/runtime/shared_library.h"

namespace cabin {
namespace {

CryptoLibrary Load() {
  CryptoLibrary crypto;
#ifdef CABIN_BORINGSSL
  SharedLibrary library(CABIN_BORINGSSL, RTLD_DEEPBIND);
#define CABIN_FIND(function) \
  crypto.function = library.Find<decltype(crypto.function)>(#function);
  CABIN_CRYPTO_FUNCTIONS(CABIN_FIND)
  crypto.ed25519 = 949;
  crypto.loaded = library.Check("BoringSSL",
                                "install android-libboringssl, or build "
                                "Cabin with -DCABIN_CRYPTO=system");
#else
#define CABIN_FIND(function) crypto.function = &::function;
  CABIN_CRYPTO_FUNCTIONS(CABIN_FIND)
  crypto.ed25519 = EVP_PKEY_ED25519;
#endif
  return crypto;
}

}  // namespace

const CryptoLibrary& CryptoLibrary::Get() {
  static const auto* const library = new CryptoLibrary(Load());
  return *library;
}

}  // namespace cabin
