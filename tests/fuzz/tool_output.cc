// What compilers and linkers write: depfiles, messages and objects.
#include <elf.h>

#include "common/strings.h"
#include "server/build/execute/compiler_messages.h"
#include "server/build/inputs/depfile.h"
#include "server/packages/permissions/object/symbol_names.h"
#include "server/packages/permissions/object/symbol_tables.h"
#include "tests/fuzz/targets.h"
#include "tests/support/scratch_directory.h"

namespace cabin::test {
namespace {

std::string EscapedAsGccDoes(std::string_view name) {
  std::string escaped;
  size_t backslashes = 0;
  for (const char c : name) {
    if (c == ' ' || c == '\t') escaped.append(backslashes + 1, '\\');
    if (c == '#') escaped += '\\';
    if (c == '$') escaped += '$';
    escaped += c;
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return escaped;
}

// Reads the input as a depfile, and then as the names, one a line, for one.
void TryDepfile(std::string_view input) {
  for (const std::string& name :
       ParseCompilerDepfile(input).value_or(std::vector<std::string>())) {
    Require(!name.empty());
  }
  for (const std::string& name : ParseLinkerDepfile(input)) {
    Require(Contains(input, name));
  }

  std::vector<std::string> names;
  std::string depfile = "a.o:";
  for (const std::string_view name : SplitWords(input, "\n")) {
    // Make has no way to write these.
    if (name.ends_with('\\')) continue;
    names.emplace_back(name);
    Append(depfile, names.size() % 2 == 0 ? " \\\n " : " ",
           EscapedAsGccDoes(name));
  }
  Require(ParseCompilerDepfile(depfile + '\n') == names);
}

constexpr std::string_view kSource =
    "int x = y;\n\tf(\"\u4e16\u754c\", e\u0301);\r\n\n\xff\xe2 end";

void RequirePlaceable(const ToolMessage& message) {
  Require(!message.diagnostic.code.empty());
  if (message.range) {
    Require(message.range->start >= 1);
    Require(message.range->start <= message.range->end);
    Require(message.range->end <= kSource.size());
  }
  for (const ToolMessage& note : message.notes) RequirePlaceable(note);
}

void TryCompilerMessages(std::string_view input) {
  static const ScratchDirectory directory;
  if (!directory.Exists("a.c")) directory.Write("a.c", kSource);
  // The parser reads the files that it is told of, which must be in there.
  const std::string text = ReplaceAll(input, "/", "_");
  for (const ToolMessage& message :
       ParseToolMessages(text, {"cc", directory.root()})) {
    Require(!message.text.empty() && !Contains(message.text, "\033"));
    RequirePlaceable(message);
  }
}

void TryObject(std::string_view input) {
  for (const auto read : {ReadElfSymbols, ReadBitcodeSymbols}) {
    for (const ObjectSymbol& symbol : read(input).value_or(SymbolTable())) {
      Require(Contains(input, symbol.name));
      FindSystemSymbol(symbol.name);
    }
  }
}

template <typename Record>
std::string BytesOf(const Record& record) {
  return {reinterpret_cast<const char*>(&record), sizeof record};
}

// An object that wants `socket`, whose one string table names the sections too.
std::string SmallestObject() {
  const std::string names("\0socket\0.gnu.lto_.symtab\0", 25);
  constexpr size_t kSymbols = sizeof(Elf64_Ehdr) + 2 * sizeof(Elf64_Shdr);
  return Cat(BytesOf(Elf64_Ehdr{.e_ident = {ELFMAG0, 'E', 'L', 'F', ELFCLASS64,
                                            ELFDATA2LSB, EV_CURRENT},
                                .e_type = ET_REL,
                                .e_shoff = sizeof(Elf64_Ehdr),
                                .e_shentsize = sizeof(Elf64_Shdr),
                                .e_shnum = 2,
                                .e_shstrndx = 1}),
             BytesOf(Elf64_Shdr{.sh_type = SHT_SYMTAB,
                                .sh_offset = kSymbols,
                                .sh_size = sizeof(Elf64_Sym),
                                .sh_link = 1,
                                .sh_entsize = sizeof(Elf64_Sym)}),
             BytesOf(Elf64_Shdr{.sh_type = SHT_STRTAB,
                                .sh_offset = kSymbols + sizeof(Elf64_Sym),
                                .sh_size = names.size()}),
             BytesOf(Elf64_Sym{.st_name = 1,
                               .st_info = ELF64_ST_INFO(STB_GLOBAL, STT_FUNC)}),
             names);
}

}  // namespace

FuzzTarget DepfileTarget() {
  return {"depfile",
          TryDepfile,
          {"a.o: a.c a\\ b.h \\\n c$$.h d\\#.h\n\na\\ b.h:\n",
           "app: \\\n a.o \\\n lib m.a\n\na.o:\n\nlib m.a:\n"}};
}

FuzzTarget CompilerMessageTarget() {
  return {
      "compiler-message",
      TryCompilerMessages,
      {R"(In file included from b.c:1,
                 from c.c:2:
a.c: In function 'f':
a.c:1:9: error: 'y' undeclared [-Werror=name]
    1 | int x = y;
      |     ~~~~^
a.c:2:9: note: required from here
)",
       "\033[1ma.c:2:4: \033[0;1;35mwarning: \033[0mwide [-Wwide]\n"
       "        f(\"\u4e16\u754c\", e\u0301);\n          ^~~~~~\n"
       "1 warning generated.\n",
       "\033[01m\033[Ka.c:4:2:\033[m\033[K warning: \033]8;;u\a-Wx\033]8;;\a",
       R"(ld: a.o: in function `main':
a.c:1: undefined reference to `g'
ld.lld: error: undefined symbol: g
>>> referenced by a.c:1
collect2: error: ld returned 1 exit status
a.s: Assembler messages:
a.s:3: Error: no such instruction
)"}};
}

FuzzTarget ObjectTarget() {
  return {"object", TryObject, {SmallestObject(), "BC\xc0\xde\x65\x0c"}};
}

}  // namespace cabin::test
