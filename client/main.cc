#include <unistd.h>

#include <cstdlib>

#include "client/cabin.h"

int main(int argc, char** argv) {
  cabin::Session session(cabin::ParseEnvironment(environ));
  const int code = cabin::RunCabin(session, {argv + 1, argv + argc});
  // Output is unbuffered, and gRPC's threads must not see statics destroyed.
  std::_Exit(code);
}
