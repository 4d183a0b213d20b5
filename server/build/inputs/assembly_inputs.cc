#include "server/build/inputs/assembly_inputs.h"

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

bool IsNameCharacter(char c) { return absl::ascii_isalnum(c) || c == '_'; }

std::string_view PlainString(std::string_view operand) {
  operand.remove_prefix(
      std::min(operand.find_first_not_of(" \t"), operand.size()));
  if (!operand.starts_with('"')) return {};
  // A backslash starts an escape or the argument of a macro.
  const size_t end = operand.find_first_of("\"\\\n", 1);
  return end != kNone && operand[end] == '"' ? operand.substr(1, end - 1) : "";
}

// Every file that `name` could mean.
std::vector<File> Candidates(View& view, const Checkout& checkout,
                             const SearchPath& search_path,
                             std::string_view name) {
  if (name.empty()) return {};
  std::vector<File> found = {
      view.files().Find(view.Find(checkout.work_directory()), name)};
  if (!name.starts_with('/')) search_path.FindAll(view, name, found);
  std::erase_if(found,
                [&](File file) { return view.Kind(file) != FileKind::kFile; });
  return found;
}

}  // namespace

std::vector<AssemblyDirective> ScanAssembly(std::string_view text) {
  std::vector<AssemblyDirective> directives;
  for (size_t dot = text.find('.'); dot != kNone;
       dot = text.find('.', dot + 1)) {
    size_t end = dot + 1;
    while (end < text.size() && IsNameCharacter(text[end])) ++end;
    const std::string word = Lowercase(text.substr(dot, end - dot));
    if (word != ".incbin" && word != ".include") continue;
    directives.push_back({.is_binary = word == ".incbin",
                          .file = PlainString(text.substr(end))});
  }
  return directives;
}

InputFacts LearnAssemblyFile(View& view, const Checkout& checkout,
                             const SearchPath& search_path, File file) {
  InputFacts facts = LearnSourceFile(view, checkout, search_path, file);
  search_path.RecordIn(view);
  Hasher lookups;
  lookups.Add(facts.lookups);
  absl::flat_hash_set<File> scanned = {file};
  for (std::vector<File> pending = {file}; !pending.empty();) {
    const std::string text = view.Read(PathOf(pending.back())).value_or("");
    pending.pop_back();
    for (const AssemblyDirective& directive : ScanAssembly(text)) {
      const std::vector<File> found =
          Candidates(view, checkout, search_path, directive.file);
      if (found.empty()) facts.reuse = Reuse::kNever;
      for (File input : found) {
        lookups.Add(checkout.PortablePath(PathOf(input)))
            .Add(view.Content(input));
        if (!directive.is_binary && scanned.insert(input).second) {
          pending.push_back(input);
        }
      }
    }
  }
  facts.lookups = lookups.Finish();
  return facts;
}

}  // namespace cabin
