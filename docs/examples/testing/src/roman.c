#include "roman.h"

#include <string.h>

const char* Roman(int number) {
  static const int kValues[] = {1000, 900, 500, 400, 100, 90, 50,
                                40,   10,  9,   5,   4,   1};
  static const char* const kSigns[] = {"M",  "CM", "D",  "CD", "C",  "XC", "L",
                                       "XL", "X",  "IX", "V",  "IV", "I"};
  static char text[sizeof "MMMDCCCLXXXVIII"];
  text[0] = '\0';
  for (int i = 0; number > 0; ++i) {
    for (; number >= kValues[i]; number -= kValues[i]) strcat(text, kSigns[i]);
  }
  return text;
}
