#include "digest.h"

#ifdef CABIN_DIGEST_METHOD_CRC
#include "crc.h"

Digest DigestOf(const char* text) { return Crc32(text); }
#else
Digest DigestOf(const char* text) {
  Digest sum = 0;
  for (; *text != '\0'; ++text) sum += (Digest)*text;
  return sum;
}
#endif
