#include "server/build/inputs/action_key.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/inputs/assembly_inputs.h"

namespace cabin {
namespace {

constexpr size_t kSignatureBytes = 4;

InputFacts LearnReadFile(View& view, const Checkout& checkout,
                         const RecipeFacts& recipe, File file) {
  const auto learn = !ReadsSources(recipe.kind)         ? LearnLinkerFile
                     : recipe.form == SourceForm::kCode ? LearnSourceFile
                                                        : LearnAssemblyFile;
  return learn(view, checkout, *recipe.search_path, file);
}

// Memoised, since most of a target's sources include the same headers.
InputFacts LearnDiscoveredFile(View& view, const Checkout& checkout,
                               const RecipeFacts& recipe,
                               std::string_view portable_path) {
  const bool is_source = ReadsSources(recipe.kind);
  return **view.Memoize<InputFacts>(
      Cat(recipe.search_path->identity().raw(), is_source ? 's' : 'l',
          IndexOf(recipe.form), portable_path),
      [&](View& inner) -> absl::StatusOr<InputFacts> {
        return LearnReadFile(inner, checkout, recipe,
                             inner.Find(checkout.LocalPath(portable_path)));
      });
}

DiscoveredInputs LearnDiscoveredInputs(View& view, const Checkout& checkout,
                                       const RecipeFacts& recipe,
                                       const InputList& list) {
  DiscoveredInputs inputs;
  Hasher hasher;
  hasher.Add(list.id());
  if (ReadsSources(recipe.kind)) {
    hasher.Add(LookUpImplicitHeaders(view, checkout, recipe));
  }
  for (const std::string_view path : list.paths()) {
    const InputFacts& file = inputs.files.emplace_back(
        LearnDiscoveredFile(view, checkout, recipe, path));
    hasher.Add(file.content).Add(file.lookups);
    inputs.uses_date |= file.uses_date;
    inputs.computes_names |= file.computes_names;
    inputs.reuse = std::max(inputs.reuse, file.reuse);
  }
  inputs.digest = hasher.Finish();
  return inputs;
}

// Visits each part of a key, with the words for a change to it and its file.
template <typename Visit>
void WalkParts(const DeclaredInputs& declared, const ActionKey& key,
               Visit visit) {
  const RecipeFacts& recipe = *declared.recipe;
  visit(recipe.command, "the command changed", nullptr);
  visit(declared.names, "the list of inputs changed", nullptr);
  visit(recipe.environment, "the environment changed", nullptr);
  visit(recipe.flags.named_files, "a file named by a flag changed", nullptr);
  visit(recipe.tools, "a tool changed", nullptr);
  for (const auto* files : {&declared.files, &key.discovered->files}) {
    for (const InputFacts& input : *files) {
      visit(input.content, input.content == Digest() ? "is gone" : "changed",
            input.file);
    }
  }
  for (const auto* files : {&declared.files, &key.discovered->files}) {
    for (const InputFacts& input : *files) {
      visit(input.lookups,
            ReadsSources(recipe.kind) ? "now finds other files"
                                      : "has a new rival on the search path",
            input.file);
    }
  }
  visit(key.digest, "a header is now found elsewhere", nullptr);
}

}  // namespace

DeclaredInputs LearnDeclaredInputs(View& view, const Checkout& checkout,
                                   const Action& action,
                                   Shared<RecipeFacts> recipe) {
  DeclaredInputs declared{.recipe = std::move(recipe)};
  Hasher names;
  Hasher all;
  names.Add(checkout.PortablePath(action.output));
  for (const std::string& path : action.inputs) {
    File file = view.Find(path);
    const InputFacts& input = declared.files.emplace_back(
        ReadsSources(declared.recipe->kind)
            ? LearnReadFile(view, checkout, *declared.recipe, file)
            : LearnGivenFile(view, checkout, file));
    names.Add(checkout.PortablePath(path));
    all.Add(input.content).Add(input.lookups);
  }
  declared.names = names.Finish();
  declared.digest = all.Add(declared.names).Add(declared.recipe->all).Finish();
  return declared;
}

std::optional<ActionKey> ComputeKey(
    View& view, const Checkout& checkout, const DeclaredInputs& declared,
    const Digest& list_id,
    absl::FunctionRef<std::optional<InputList>()> load_list) {
  const RecipeFacts& recipe = *declared.recipe;
  const absl::StatusOr<Shared<DiscoveredInputs>> discovered =
      view.Memoize<DiscoveredInputs>(
          Cat(recipe.search_path->identity().raw(), list_id.raw(),
              IndexOf(recipe.kind), IndexOf(recipe.form),
              Join(recipe.flags.forced_headers, "\n")),
          [&](View& inner) -> absl::StatusOr<DiscoveredInputs> {
            const std::optional<InputList> list = load_list();
            if (!list) return absl::NotFoundError("");
            return LearnDiscoveredInputs(inner, checkout, recipe, *list);
          });
  if (!discovered.ok()) return std::nullopt;

  ActionKey key{.reuse = std::max(recipe.reuse, (*discovered)->reuse),
                .discovered = *discovered};
  bool uses_date = key.discovered->uses_date;
  bool computes_names = key.discovered->computes_names;
  for (const InputFacts& input : declared.files) {
    key.reuse = std::max(key.reuse, input.reuse);
    uses_date |= input.uses_date;
    computes_names |= input.computes_names;
  }
  if (uses_date && !recipe.date_is_pinned) {
    key.reuse = std::max(key.reuse, Reuse::kInPlace);
  }
  Hasher hasher;
  hasher.Add(declared.digest).Add(key.discovered->digest);
  if (computes_names) {
    std::vector<InputFacts> all = key.discovered->files;
    all.insert(all.end(), declared.files.begin(), declared.files.end());
    hasher.Add(LookUpComputedNames(view, checkout, recipe, all));
  }
  key.digest = hasher.Finish();
  return key;
}

std::string SignatureOf(const DeclaredInputs& declared, const ActionKey& key) {
  std::string signature;
  WalkParts(declared, key, [&](const Digest& part, const char*, File) {
    signature += part.raw().substr(0, kSignatureBytes);
  });
  return signature;
}

std::optional<std::string> ExplainChange(std::string_view old_signature,
                                         const Checkout& checkout,
                                         const DeclaredInputs& declared,
                                         const ActionKey& key) {
  std::optional<std::string> reason;
  WalkParts(
      declared, key, [&](const Digest& part, const char* change, File file) {
        const std::string_view before =
            old_signature.substr(0, kSignatureBytes);
        old_signature.remove_prefix(before.size());
        if (reason || before == part.raw().substr(0, kSignatureBytes)) return;
        reason = file == nullptr
                     ? change
                     : Cat('`', ShortenedPath(PathOf(file), checkout.root()),
                           "` ", change);
      });
  return reason;
}

}  // namespace cabin
