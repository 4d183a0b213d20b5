// Stands in for the compiler, the archiver and the linker, at the cost of
// little more than starting. Each output is the object file OBJECT with the
// output's name appended, so that it is valid ELF and unlike any other. Each
// source is taken to include the unit.h beside it.
#include <stdio.h>
#include <string.h>

static char** words;

// The word that follows `flag`, or null.
static const char* After(const char* flag) {
  for (char** word = words; *word != NULL; ++word) {
    if (strcmp(*word, flag) == 0) return word[1];
  }
  return NULL;
}

// The rest of the first word that starts with `prefix`, or null.
static const char* Rest(const char* prefix) {
  for (char** word = words; *word != NULL; ++word) {
    if (strstr(*word, prefix) == *word) return *word + strlen(prefix);
  }
  return NULL;
}

static int WriteOutput(const char* path) {
  static char bytes[65536];
  FILE* object = fopen(OBJECT, "r");
  FILE* output = fopen(path, "w");
  if (object == NULL || output == NULL) return 1;
  fwrite(bytes, 1, fread(bytes, 1, sizeof bytes, object), output);
  fputs(path, output);
  return fclose(output) != 0;
}

static int WriteDepfile(const char* output) {
  const char* source = After("-c");
  const char* path = source ? After("-MF") : Rest("--dependency-file=");
  FILE* depfile = fopen(path, "w");
  if (depfile == NULL) return 1;
  if (source == NULL) {
    fprintf(depfile, "%s: %s\n\n%s:\n", output, OBJECT, OBJECT);
  } else {
    const int directory = (int)(strrchr(source, '/') - source);
    fprintf(depfile, "%s: %s %.*s/unit.h\n", output, source, directory, source);
  }
  return fclose(depfile) != 0;
}

int main(int count, char** argv) {
  words = argv;
  const int is_archiver = strcmp(strrchr(argv[0], '/'), "/ar") == 0;
  if (Rest("--version")) return puts(is_archiver ? "ar 2.40" : "gcc 12.2") < 0;
  if (is_archiver) return count < 3 || WriteOutput(argv[2]);
  const char* output = After("-o");
  if (output == NULL) return puts("End of search list.") < 0;
  return WriteOutput(output) || WriteDepfile(output);
}
