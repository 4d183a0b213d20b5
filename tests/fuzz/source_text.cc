// The two readers of C and C++: the one for capabilities, and the one for keys.
#include <algorithm>

#include "common/strings.h"
#include "server/build/inputs/source_scan.h"
#include "server/packages/permissions/source/file_facts.h"
#include "server/packages/permissions/source/lexer.h"
#include "tests/fuzz/targets.h"

namespace cabin::test {
namespace {

void RequireInOrder(const std::vector<Token>& tokens, size_t last_line) {
  Require(std::ranges::is_sorted(tokens, {}, &Token::line));
  for (const Token& token : tokens) {
    Require(token.line >= 1 && token.line <= last_line);
    Require(!token.text.empty() || !token.is_word());
  }
}

void TrySource(std::string_view input) {
  const size_t last_line =
      1 + std::ranges::count(input, '\n') + std::ranges::count(input, '\r');
  const LexedSource lexed = Lex(input);
  RequireInOrder(lexed.code, last_line);
  for (const Directive& directive : lexed.directives) {
    Require(directive.position <= lexed.code.size());
    RequireInOrder(directive.tokens, last_line);
  }
  for (const NameUse& use : ReadFileFacts(input).uses) {
    Require(use.line >= 1 && use.line <= last_line);
    Require(use.system != nullptr || use.filesystem != nullptr);
  }

  // Nothing that follows an #include may hide it from the key.
  const std::string encoded = ScanSource(Cat("#include <first.h>\n", input));
  const std::vector<SourceFact> facts = DecodeSourceFacts(encoded);
  Require(std::ranges::count(
              facts, SourceFact{SourceFact::Kind::kAngledName, "first.h"}) > 0);
  for (const SourceFact& fact : facts) {
    Require(Contains("qamcidtu", Cat(static_cast<char>(fact.kind))));
  }
}

}  // namespace

FuzzTarget SourceTarget() {
  return {"source",
          TrySource,
          {R"seed(#ifndef A_H
#define A_H
#include <sys/socket.h>
#define RUN(x, ...) sys##tem(x)
#define NAME "b.h"
#include NAME
#if __has_include("c.h") // why
static int open(int a, char* b) { return ::soc\
ket(1'0, 'a', 0x1p-2); }
#else
asm(".incbin \"d.bin\""); /* __DATE__ */
#endif
#endif
)seed",
           R"seed(namespace fs = std::filesystem;
using namespace std::filesystem;
namespace n { template <class T> struct A : B<T>, C {
  void connect(int) const; A() : x(getenv(R"d(")d")) {} }; }
extern "C" { void (*f)(void) = fork; }
int main() { auto g = [&](int bind) { fs::remove(u8"x"); fopen("a", "w"); };
  a->system(); std::ofstream o(__TIMESTAMP__); }
)seed"}};
}

}  // namespace cabin::test
