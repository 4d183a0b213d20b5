#pragma once

#include <string>
#include <string_view>

#include "common/strings.h"

namespace cabin::test {

// A [step.gen] table that runs `script` with {out} as $1, and then `rest`.
inline std::string ShellStep(std::string_view script,
                             std::string_view rest = "outputs = ['value.h']") {
  return Cat("[step.gen]\ntool = 'sh'\nargs = ['-ec', '''", script,
             "''', 'sh', '{out}']\n", rest, '\n');
}

// What BuildWork calls that step.
inline constexpr char kGen[] = "step@gen@outputs";

// A C program that prints the integer VALUE from value.h.
inline constexpr char kPrintValue[] =
    "#include <value.h>\nint printf(const char*, ...);\n"
    "int main(void) { printf(\"%d\", VALUE); }\n";

}  // namespace cabin::test
