#include "expect.h"
#include "roman.h"

int main(int argc, char** argv) {
  ReadFlags(argc, argv);
  Expect(Roman(4), "IV");
  Expect(Roman(9), "IX");
}
