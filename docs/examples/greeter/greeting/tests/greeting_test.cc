#include "greeting.h"

int main() { return Greeting("world") == "Hello, World!" ? 0 : 1; }
