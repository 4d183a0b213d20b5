// An action's key: the hash of its command, its tools, its environment and the
// contents of its inputs. It is the same in every checkout.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "server/build/inputs/input_facts.h"
#include "server/build/inputs/input_list.h"

namespace cabin {

// The files of an InputList as they are now.
struct DiscoveredInputs {
  std::vector<InputFacts> files;
  Digest digest;
  bool uses_date = false;
  bool computes_names = false;
  Reuse reuse = Reuse::kAnywhere;
};

// What is known of an action before it runs.
struct DeclaredInputs {
  Shared<RecipeFacts> recipe;
  // The names of the inputs and the output.
  Digest names;
  std::vector<InputFacts> files;
  // Finds the cache entries that might serve.
  Digest digest;
};

struct ActionKey {
  Digest digest;
  Reuse reuse = Reuse::kAnywhere;
  Shared<DiscoveredInputs> discovered;
};

DeclaredInputs LearnDeclaredInputs(View& view, const Checkout& checkout,
                                   const Action& action,
                                   Shared<RecipeFacts> recipe);

// The key that the action has if it reads the list `list_id`. `load_list` is
// called only if nothing is remembered of that list, and may find none.
std::optional<ActionKey> ComputeKey(
    View& view, const Checkout& checkout, const DeclaredInputs& declared,
    const Digest& list_id,
    absl::FunctionRef<std::optional<InputList>()> load_list);

// A few bytes for each part of a key, kept to say later which part changed.
std::string SignatureOf(const DeclaredInputs& declared, const ActionKey& key);

// Why an action with `old_signature` is out of date; nothing if no input says.
std::optional<std::string> ExplainChange(std::string_view old_signature,
                                         const Checkout& checkout,
                                         const DeclaredInputs& declared,
                                         const ActionKey& key);

}  // namespace cabin
