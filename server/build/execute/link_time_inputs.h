// With link-time optimisation, it is the link that assembles inline assembly.
// The files that this reads change no object, and no linker lists them.
#pragma once

#include <optional>

#include "server/build/execute/action_update.h"

namespace cabin {

// `listed`, and those files for the objects of `link`, which must be up to
// date. Nothing if they cannot all be known.
std::optional<InputList> WithLinkTimeInputs(const BuildScope& scope,
                                            const Action& link,
                                            InputList listed);

}  // namespace cabin
