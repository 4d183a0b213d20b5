#include <unistd.h>

#include <cstdlib>

#include "client/askpass.h"
#include "client/cabin.h"
#include "common/askpass.h"

int main(int argc, char** argv) {
  cabin::Session session(cabin::ParseEnvironment(environ));
  if (const auto terminal = cabin::NonEmptyVariable(session.environment(),
                                                    cabin::kAskpassTerminal);
      terminal && argc == 2) {
    return cabin::Askpass(*terminal, argv[1], session.environment());
  }
  const int code = cabin::RunCabin(session, {argv + 1, argv + argc});
  // Output is unbuffered, and gRPC's threads must not see statics destroyed.
  std::_Exit(code);
}
