#include "tiny.h"

int tiny_double(int number) { return 2 * number; }
