#include "greeting.h"

#include "letters.h"

std::string Greeting(std::string name) {
  capitalize(name.data());
  return "Hello, " + name + "!";
}
