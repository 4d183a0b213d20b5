// Usage: gen WORDS HEADER
#include <stdio.h>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  FILE* words = fopen(argv[1], "r");
  FILE* header = fopen(argv[2], "w");
  if (words == NULL || header == NULL) {
    perror("gen");
    return 1;
  }
  fputs("static const char* const kWords[] = {\n", header);
  for (char word[64]; fscanf(words, "%63s", word) == 1;) {
    fprintf(header, "    \"%s\",\n", word);
  }
  fputs("};\n", header);
  return fclose(header) == 0 ? 0 : 1;
}
