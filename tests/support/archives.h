// Archives made by tools other than Cabin.
#pragma once

#include <map>
#include <string>

namespace cabin::test {

// Paths to contents.
using ArchiveFiles = std::map<std::string, std::string>;

// The bytes of the file `out`, which `script` creates in a new directory that
// holds `files` below in/.
std::string ArchiveMadeBy(const std::string& script, const ArchiveFiles& files);

std::string TarGz(const ArchiveFiles& files);
std::string Zip(const ArchiveFiles& files);

}  // namespace cabin::test
