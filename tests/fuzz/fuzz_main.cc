// libFuzzer's hooks. `fuzz --list` names the targets, and
// `fuzz --target=NAME [OPTION...] CORPUS` runs one, after adding its seeds to
// the directory CORPUS. With a file in place of that, it tries just the file.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "common/strings.h"
#include "tests/fuzz/targets.h"

namespace {

void (*run_target)(std::string_view input) = nullptr;

void AddSeeds(const cabin::test::FuzzTarget& target,
              const std::filesystem::path& corpus) {
  for (size_t i = 0; i < target.seeds.size(); ++i) {
    std::ofstream(corpus / cabin::Cat("seed-", i)) << target.seeds[i];
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* count, char*** values) {
  const std::vector<std::string_view> words(*values, *values + *count);
  const bool lists = std::ranges::count(words, "--list") > 0;
  for (const cabin::test::FuzzTarget& target : cabin::test::AllFuzzTargets()) {
    if (lists) std::cout << target.name << '\n';
    if (std::ranges::count(words, cabin::Cat("--target=", target.name)) > 0) {
      run_target = target.run;
      if (std::filesystem::is_directory(words.back())) {
        AddSeeds(target, words.back());
      }
      return 0;
    }
  }
  if (!lists) std::cerr << "pass --target=NAME; --list gives the names\n";
  std::exit(lists ? 0 : 2);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  run_target({reinterpret_cast<const char*>(data), size});
  return 0;
}
