// The first half of the source cache: getting archives into it.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "common/version.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// What tells a vendor directory from any other registry.
inline constexpr char kVendorSummaryName[] = "cabin-vendor.json";
// For --frozen, when there is a copy on this machine but not in the cache.
inline constexpr char kAtHandHelp[] =
    "use `--offline --locked` instead, which may fill the cache from the copy "
    "on this machine; or run `cabin fetch` once without --frozen";

struct WantedArchive {
  enum class Owner { kPackage, kPort };

  Owner owner = Owner::kPackage;
  std::string name;
  Version version;
  Digest checksum;
  std::string location;  // An absolute path, or an http(s) URL.
  Location where;        // What named the location, if a file of the user's.
  Path destination;

  // "`zlib 1.3.1`", after "port " for a port.
  std::string Subject() const;
  absl::Status Error(std::string message, std::string help) const;
  // The error for something that a frozen request would have to add.
  absl::Status NotCached() const;

  bool IsInPlace(View& view) const {
    // A file that is absent reads as all zeros, which a checksum could be too.
    return view.Content(destination) == checksum && checksum != Digest();
  }
};

// Copies or downloads whichever archives are missing or wrong, as far as the
// request's policy allows. Each is verified before it appears, and appears
// whole, so requests need not take turns.
absl::Status ObtainArchives(View& view, std::span<const WantedArchive> wanted);

}  // namespace cabin
