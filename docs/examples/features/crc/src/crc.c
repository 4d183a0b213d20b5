#include "crc.h"

uint32_t Crc32(const char* text) {
  uint32_t crc = UINT32_MAX;
  for (; *text != '\0'; ++text) {
    crc ^= (unsigned char)*text;
    for (int bit = 0; bit < 8; ++bit) {
      crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0xEDB88320U : 0);
    }
  }
  return ~crc;
}
