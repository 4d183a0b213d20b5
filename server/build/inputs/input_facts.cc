#include "server/build/inputs/input_facts.h"

#include <set>

#include "absl/container/flat_hash_set.h"
#include "common/file_head.h"
#include "common/strings.h"
#include "server/build/inputs/debug_paths.h"
#include "server/build/inputs/source_scan.h"

namespace cabin {
namespace {

using enum SourceFact::Kind;

// Collects the places where names are found.
class Lookups {
 public:
  Lookups(View& view, const SearchPath& search_path)
      : view_(view), search_path_(search_path) {
    search_path.RecordIn(view);
  }

  void At(File file) {
    if (view_.Kind(file) != FileKind::kAbsent) found_.push_back(file);
  }

  void InDirectory(File directory, std::string_view name) {
    if (const auto file = view_.Probe(directory, name)) found_.push_back(*file);
  }

  void OnSearchPath(std::string_view name) {
    search_path_.FindAll(view_, name, found_);
  }

  // `beside` is searched too, unless it is null.
  void Header(std::string_view name, File beside) {
    // GCC silently takes a precompiled header in place of the real one.
    for (const std::string& spelling : {std::string(name), Cat(name, ".gch")}) {
      if (spelling.starts_with('/')) {
        // Not by listing each directory on the way, as busy as /tmp may be.
        At(view_.Find(spelling));
        continue;
      }
      if (beside != nullptr) InDirectory(beside, spelling);
      OnSearchPath(spelling);
    }
  }

  void HeaderOf(const SourceFact& fact, File includer) {
    if (fact.kind == kQuotedName || fact.kind == kEmbeddedName) {
      Header(fact.name, ParentOf(includer));
    }
    if (fact.kind == kAngledName) Header(fact.name, nullptr);
  }

  const std::vector<File>& found() const { return found_; }

  Digest Finish(const Checkout& checkout) {
    Hasher hasher;
    for (File file : found_) {
      const std::string path = PathOf(file);
      hasher.Add(checkout.PortablePath(path));
      // A depfile may name where a link leads rather than the link.
      if (File real = view_.Resolve(file); real != file && real != nullptr) {
        hasher.Add(checkout.PortablePath(PathOf(real)));
      }
      if (path.ends_with(".gch")) hasher.Add(view_.Content(file));
    }
    return hasher.Finish();
  }

 private:
  View& view_;
  const SearchPath& search_path_;
  std::vector<File> found_;
};

// Such an archive only names its members, and linkers do not list them.
bool IsThinArchive(const std::string& path) {
  constexpr std::string_view kMagic = "!<thin>\n";
  return ReadHead(path, kMagic.size()) == kMagic;
}

// Memoised, since many files ask for the same name.
Digest LookUpHeader(View& view, const Checkout& checkout,
                    const SearchPath& search_path, const SourceFact& fact,
                    File includer) {
  File beside = fact.kind == kQuotedName ? ParentOf(includer) : nullptr;
  return **view.Memoize<Digest>(
      Cat(search_path.identity().raw(), reinterpret_cast<uintptr_t>(beside),
          ' ', fact.name),
      [&](View& inner) -> absl::StatusOr<Digest> {
        Lookups lookups(inner, search_path);
        lookups.HeaderOf(fact, includer);
        return lookups.Finish(checkout);
      });
}

}  // namespace

InputFacts LearnSourceFile(View& view, const Checkout& checkout,
                           const SearchPath& search_path, File file) {
  const FileSummary summary = view.Summary(file, kSourceScanner);
  InputFacts facts{.file = file, .content = summary.digest};
  Hasher lookups;
  for (const SourceFact& fact : DecodeSourceFacts(summary.text)) {
    if (fact.kind == kQuotedName || fact.kind == kAngledName) {
      lookups.Add(LookUpHeader(view, checkout, search_path, fact, file));
    }
    if (fact.kind == kEmbeddedName) {
      // `__has_embed` also tells whether the file is empty.
      Lookups places(view, search_path);
      places.HeaderOf(fact, file);
      lookups.Add(places.Finish(checkout));
      for (File found : places.found()) lookups.Add(view.Content(found));
    }
    facts.computes_names |= fact.kind == kComputedName;
    facts.uses_date |= fact.kind == kDateOrTime;
    if (fact.kind == kUntrackable) facts.reuse = Reuse::kNever;
    if (fact.kind == kTimestamp) {
      lookups.AddNumber(view.ModificationTime(file));
      facts.reuse = std::max(facts.reuse, Reuse::kInPlace);
    }
    if (fact.kind == kAssemblerFile) {
      // An assembler tries its working directory before any other.
      const Digest content = view.Content(
          view.files().Find(view.Find(checkout.work_directory()), fact.name));
      lookups.Add(content);
      if (content == Digest()) facts.reuse = Reuse::kNever;
    }
  }
  facts.lookups = lookups.Finish();
  return facts;
}

InputFacts LearnGivenFile(View& view, const Checkout& checkout, File file) {
  const std::string path = PathOf(file);
  const bool is_thin = !path.ends_with(".o") && IsThinArchive(path);
  return {.file = file,
          .content = PortableContent(view, checkout, file),
          .reuse = is_thin ? Reuse::kNever : Reuse::kAnywhere};
}

InputFacts LearnLinkerFile(View& view, const Checkout& checkout,
                           const SearchPath& search_path, File file) {
  Lookups lookups(view, search_path);
  const Path name = Path(PathOf(file)).filename();
  if (name.extension() == ".a" || name.extension() == ".so") {
    lookups.OnSearchPath(Cat(name.stem(), ".so"));
    lookups.OnSearchPath(Cat(name.stem(), ".a"));
    // It may be in a directory that only the linker knows of.
    lookups.At(view.files().Find(ParentOf(file), Cat(name.stem(), ".so")));
  } else {
    lookups.OnSearchPath(name.native());
  }
  InputFacts facts = LearnGivenFile(view, checkout, file);
  facts.lookups = lookups.Finish(checkout);
  return facts;
}

Digest LookUpImplicitHeaders(View& view, const Checkout& checkout,
                             const RecipeFacts& recipe) {
  Lookups lookups(view, *recipe.search_path);
  for (const std::string& name : recipe.flags.forced_headers) {
    lookups.Header(name, nullptr);
    // Not by listing the work directory, which the build itself changes.
    for (const std::string& spelling : {name, Cat(name, ".gch")}) {
      lookups.At(
          view.files().Find(view.Find(checkout.work_directory()), spelling));
    }
  }
  // GCC reads this one unasked.
  lookups.Header("stdc-predef.h", nullptr);
  return lookups.Finish(checkout);
}

Digest LookUpComputedNames(View& view, const Checkout& checkout,
                           const RecipeFacts& recipe,
                           const std::vector<InputFacts>& inputs) {
  std::set<std::string> names(recipe.macro_headers.begin(),
                              recipe.macro_headers.end());
  std::vector<File> includer_directories;
  for (const InputFacts& input : inputs) {
    const std::string path = checkout.PortablePath(PathOf(input.file));
    for (size_t slash = path.find('/'); slash != std::string::npos;
         slash = path.find('/', slash + 1)) {
      names.insert(path.substr(slash + 1));
    }
    const FileSummary summary = view.Summary(input.file, kSourceScanner);
    for (const SourceFact& fact : DecodeSourceFacts(summary.text)) {
      if (fact.kind == kMacroValue) names.emplace(fact.name);
    }
    if (input.computes_names) {
      includer_directories.push_back(ParentOf(input.file));
    }
  }
  Lookups lookups(view, *recipe.search_path);
  for (const std::string& name : names) {
    lookups.Header(name, nullptr);
    for (File directory : includer_directories) {
      lookups.InDirectory(directory, name);
    }
  }
  return lookups.Finish(checkout);
}

void RecordReachableHeaders(View& view, const SearchPath& search_path,
                            File source) {
  std::vector<File> pending = {source};
  absl::flat_hash_set<File> seen;
  while (!pending.empty()) {
    File file = pending.back();
    pending.pop_back();
    if (!seen.insert(view.Resolve(file)).second) continue;
    Lookups lookups(view, search_path);
    const FileSummary summary = view.Summary(file, kSourceScanner);
    for (const SourceFact& fact : DecodeSourceFacts(summary.text)) {
      lookups.HeaderOf(fact, file);
    }
    pending.insert(pending.end(), lookups.found().begin(),
                   lookups.found().end());
  }
}

}  // namespace cabin
