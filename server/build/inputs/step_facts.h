#pragma once

#include "absl/status/statusor.h"
#include "server/build/inputs/recipe_facts.h"

namespace cabin {

// LearnRecipe for a step. The programs that the build makes for it must be up
// to date.
absl::StatusOr<RecipeFacts> LearnStep(View& view, const Checkout& checkout,
                                      const Recipe& recipe);

// IdentityOf for a step.
Digest IdentityOfStep(const Recipe& recipe);

}  // namespace cabin
