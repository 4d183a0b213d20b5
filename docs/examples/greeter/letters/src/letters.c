#include "letters.h"

#include <ctype.h>

void capitalize(char* word) { word[0] = (char)toupper((unsigned char)word[0]); }
