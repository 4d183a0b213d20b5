#include <stdio.h>

#include "digest.h"

int main(void) {
  printf("%zu bits: %x\n", 8 * sizeof(Digest), (unsigned)DigestOf("123456789"));
}
