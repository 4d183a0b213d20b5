const char* LineEnd(void) { return "\n"; }
