#include <palette/palette.h>

int main(void) { return palette_find("red") != 0 || palette_find("tan") != -1; }
