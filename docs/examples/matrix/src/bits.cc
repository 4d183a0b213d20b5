#include "bits.h"

#if __cplusplus >= 202002L
#include <bit>

int CountBits(unsigned value) { return std::popcount(value); }
#else
int CountBits(unsigned value) {
  int count = 0;
  for (; value != 0; value &= value - 1) ++count;
  return count;
}
#endif
