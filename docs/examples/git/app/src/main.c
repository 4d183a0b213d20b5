#include <stdio.h>

#include "tiny.h"

int main(void) { printf("%d\n", tiny_double(21)); }
