#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/strings.h"
#include "common/variables.h"

namespace cabin {

// Whether the loader would take `directory` as it is in LD_LIBRARY_PATH.
inline bool FitsLibraryPath(std::string_view directory) {
  return directory.find_first_of(":;$") == kNone;
}

// The null-terminated arrays that exec takes. `argv` must outlive this.
class ExecArguments {
 public:
  ExecArguments(const std::vector<std::string>& argv,
                const Environment& environment) {
    for (const auto& [name, value] : environment) {
      variables_.push_back(Cat(name, '=', value));
    }
    argv_ = Pointers(argv);
    envp_ = Pointers(variables_);
  }
  ExecArguments(const ExecArguments&) = delete;
  ExecArguments& operator=(const ExecArguments&) = delete;

  char* const* argv() const { return argv_.data(); }
  char* const* envp() const { return envp_.data(); }

 private:
  static std::vector<char*> Pointers(const std::vector<std::string>& words) {
    std::vector<char*> pointers;
    pointers.reserve(words.size() + 1);
    for (const std::string& word : words) {
      pointers.push_back(const_cast<char*>(word.c_str()));
    }
    pointers.push_back(nullptr);
    return pointers;
  }

  std::vector<std::string> variables_;
  std::vector<char*> argv_;
  std::vector<char*> envp_;
};

}  // namespace cabin
