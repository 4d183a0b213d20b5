#include <palette/palette.h>
#include <stdio.h>

int main(void) { printf("%d of %d\n", palette_find("green") + 1, PALETTE_SIZE); }
