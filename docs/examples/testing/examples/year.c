#include <stdio.h>
#include <stdlib.h>

#include "roman.h"

int main(int argc, char** argv) {
  const int year = argc == 2 ? atoi(argv[1]) : 0;
  if (year < 1 || year > 3999) {
    fputs("give a year from 1 to 3999\n", stderr);
    return 2;
  }
  puts(Roman(year));
}
