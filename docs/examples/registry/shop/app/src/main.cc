#include <cstdio>

#include "cart.h"
int main() { std::printf("%d\n", Total(2)); }
