#include "server/build/install/pkg_config_file.h"

#include <string>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

// Flags are split as a shell would split them.
std::string Escaped(std::string_view word) {
  std::string escaped;
  for (const char c : word) {
    if (Contains(" \\\"'", {&c, 1})) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

// On one line, and with nothing that pkg-config would interpret.
std::string Prose(std::string text) {
  for (char& c : text) {
    if (absl::ascii_iscntrl(c) || Contains("\\$#", {&c, 1})) c = ' ';
  }
  return Join(SplitWords(text), " ");
}

}  // namespace

std::string PkgConfigDestination(std::string_view module) {
  return Cat("lib/pkgconfig/", module, ".pc");
}

InstalledFile PkgConfigFile(std::string_view module,
                            const PackageManifest& package,
                            const LibraryUsage& usage) {
  std::string text = R"(prefix=${pcfiledir}/../..
includedir=${prefix}/include
libdir=${prefix}/lib

)";
  const std::string description = Prose(package.about.description);
  Append(text, "Name: ", module,
         "\nDescription: ", description.empty() ? package.name : description,
         "\nVersion: ", package.version.ToString(), '\n');
  if (!usage.system_modules.empty()) {
    Append(text, "Requires: ", Join(usage.system_modules, ", "), '\n');
  }
  text += "Cflags: -I${includedir}";
  for (const std::string& define : usage.defines)
    Append(text, " -D", Escaped(define));
  text += "\nLibs:";
  if (!usage.libraries.empty()) text += " -L${libdir}";
  for (const Target* library : usage.libraries)
    Append(text, " -l", library->name);
  for (const std::string& flag : usage.link_flags) Append(text, ' ', flag);
  return {.destination = PkgConfigDestination(module), .contents = text + '\n'};
}

}  // namespace cabin
