// Work on the JSON of index entries, which has been checked by their parser.
// Whatever is not changed keeps its content and its order.
#pragma once

#include <map>
#include <string>

#include "server/packages/index/index_entry.h"

namespace cabin {

// `entry` with `release_json` among its versions. A package that is new to the
// index has an entry with nothing but a name.
std::string WithRelease(const IndexEntry& entry, const Version& version,
                        const std::string& release_json);

// `entry` with just these of its versions, whose archives are now at the paths.
std::string WithOnlyReleases(
    const IndexEntry& entry,
    const std::map<Version, std::string>& source_paths);

// What each target of one version asks of its consumers, by the target's name.
std::map<std::string, PerLanguage<Demand>> TargetDemands(
    const IndexEntry& entry, const Version& version);

}  // namespace cabin
