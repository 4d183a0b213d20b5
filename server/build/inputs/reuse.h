#pragma once

namespace cabin {

// How far the result of an action can be reused, from most to least. Where
// several things limit it, the greatest value holds.
enum class Reuse {
  kAnywhere,
  // Cached, but for this checkout alone, whose paths it may hold.
  kThisCheckout,
  // Not cached, though left alone while its inputs are unchanged.
  kInPlace,
  // Reads something that cannot be tracked, so it runs in every build.
  kNever,
};

}  // namespace cabin
