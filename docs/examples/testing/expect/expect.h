#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int verbose;

static inline void ReadFlags(int argc, char** argv) {
  verbose = argc > 1 && strcmp(argv[1], "--verbose") == 0;
}

static inline void Expect(const char* actual, const char* expected) {
  if (strcmp(actual, expected) != 0) {
    fprintf(stderr, "expected %s, not %s\n", expected, actual);
    exit(1);
  }
  if (verbose) printf("%s is right\n", actual);
}
