#include "expect.h"
#include "roman.h"

int main(int argc, char** argv) {
  ReadFlags(argc, argv);
  Expect(Roman(1994), "MCMXCIV");
  Expect(Roman(3888), "MMMDCCCLXXXVIII");
}
