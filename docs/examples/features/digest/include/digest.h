#pragma once

#include <stdint.h>

// The library and all that use it see the same macro, so they agree on this.
#ifdef CABIN_DIGEST_METHOD_CRC
typedef uint32_t Digest;
#else
typedef uint8_t Digest;
#endif

Digest DigestOf(const char* text);
