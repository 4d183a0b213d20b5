#include <stdio.h>

#include "words.h"

const char* LineEnd(void);

int main(void) {
  for (size_t i = 0; i < sizeof kWords / sizeof *kWords; ++i) {
    printf("%s%s", kWords[i], LineEnd());
  }
}
