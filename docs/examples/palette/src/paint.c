#include <palette/palette.h>
#include <stdio.h>

int main(void) {
  printf("blue is colour %d of %d\n", palette_find("blue") + 1, PALETTE_SIZE);
}
