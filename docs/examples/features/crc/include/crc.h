#pragma once

#include <stdint.h>

uint32_t Crc32(const char* text);
