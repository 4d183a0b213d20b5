#include "bits.h"

#include <cstdio>

#ifdef __clang__
constexpr char kCompiler[] = "Clang";
#else
constexpr char kCompiler[] = "GCC";
#endif

#ifdef __OPTIMIZE__
constexpr char kOptimized[] = "optimized";
#else
constexpr char kOptimized[] = "unoptimized";
#endif

int main() {
  std::printf("%s, C++%ld, %s\n", kCompiler, __cplusplus / 100 % 100,
              kOptimized);
  return CountBits(0) == 0 && CountBits(0b1011) == 3 ? 0 : 1;
}
