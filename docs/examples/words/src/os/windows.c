const char* LineEnd(void) { return "\r\n"; }
