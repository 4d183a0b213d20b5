#include "server/build/install/cmake_package.h"

#include <set>
#include <string>

#include "common/double_quoted.h"
#include "common/strings.h"
#include "server/build/plan/layout.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

constexpr std::string_view kVersionRules = R"(
set(PACKAGE_VERSION_COMPATIBLE FALSE)
if(PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION)
  return()
elseif(PACKAGE_FIND_VERSION_RANGE)
  if(PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MAX OR
     (PACKAGE_FIND_VERSION_RANGE_MAX STREQUAL "INCLUDE" AND
      PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION_MAX))
    set(PACKAGE_VERSION_COMPATIBLE TRUE)
  endif()
elseif(NOT PACKAGE_FIND_VERSION VERSION_LESS _cabin_oldest OR
       PACKAGE_VERSION MATCHES "^${PACKAGE_FIND_VERSION}[.]")
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
  if(PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION)
    set(PACKAGE_VERSION_EXACT TRUE)
  endif()
endif()
)";

std::string Destination(const PackageManifest& package,
                        std::string_view ending) {
  return Cat("lib/cmake/", package.name, '/', package.name, ending);
}

std::string LocationOf(const Target& library) {
  return Cat("${_cabin_prefix}/lib/", LibraryFileName(library));
}

std::string_view TypeOf(const Target& library) {
  if (library.kind == TargetKind::kHeaderOnly) return "INTERFACE";
  return library.linkage == Linkage::kShared ? "SHARED" : "STATIC";
}

std::string ImportedModule(std::string_view module) {
  return Cat("cabin_", module);
}

void AppendSystemModules(std::string& text,
                         const std::vector<CMakeTarget>& targets) {
  std::set<std::string> modules;
  for (const CMakeTarget& imported : targets) {
    modules.insert(imported.usage.system_modules.begin(),
                   imported.usage.system_modules.end());
  }
  if (modules.empty()) return;
  text += "include(CMakeFindDependencyMacro)\nfind_dependency(PkgConfig)\n";
  for (const std::string& module : modules) {
    Append(text, "pkg_check_modules(", DoubleQuoted(ImportedModule(module)),
           " QUIET IMPORTED_TARGET ", DoubleQuoted(module), ")\nif(NOT TARGET ",
           DoubleQuoted(Cat("PkgConfig::", ImportedModule(module))), ")\n",
           "  set(${CMAKE_FIND_PACKAGE_NAME}_FOUND FALSE)\n",
           "  set(${CMAKE_FIND_PACKAGE_NAME}_NOT_FOUND_MESSAGE ",
           DoubleQuoted(Cat("pkg-config does not find ", module)),
           ")\n  return()\nendif()\n");
  }
}

Words LinkItems(const CMakeTarget& imported) {
  const LibraryUsage& usage = imported.usage;
  Words items;
  for (const Target* library : usage.libraries) {
    if (library != imported.target) items.push_back(LocationOf(*library));
  }
  for (const std::string& module : usage.system_modules) {
    items.push_back(Cat("PkgConfig::", ImportedModule(module)));
  }
  items.insert(items.end(), usage.link_flags.begin(), usage.link_flags.end());
  return items;
}

void AppendTarget(std::string& text, const PackageManifest& package,
                  const CMakeTarget& imported) {
  const Target& target = *imported.target;
  const std::string name = Cat(package.name, "::", target.name);
  const auto property = [&](std::string_view key, const Words& values) {
    if (values.empty()) return std::string();
    return Cat("  set_property(TARGET ", name, " PROPERTY ", key, ' ',
               DoubleQuoted(Join(values, ";")), ")\n");
  };
  Append(text, "\nif(NOT TARGET ", name, ")\n  add_library(", name, ' ',
         TypeOf(target), " IMPORTED)\n");
  if (target.kind == TargetKind::kLibrary) {
    text += property("IMPORTED_LOCATION", {LocationOf(target)});
  }
  if (target.linkage == Linkage::kShared) {
    text += property("IMPORTED_SONAME", {LibraryFileName(target)});
  }
  // CMake refuses a directory that is absent, as it is if no header is public.
  Append(
      text, "  if(IS_DIRECTORY \"${_cabin_prefix}/include\")\n  ",
      property("INTERFACE_INCLUDE_DIRECTORIES", {"${_cabin_prefix}/include"}),
      "  endif()\n",
      property("INTERFACE_COMPILE_DEFINITIONS", imported.usage.defines),
      property("INTERFACE_LINK_LIBRARIES", LinkItems(imported)));
  if (const std::optional<Standard> standard = imported.usage.cxx_standard) {
    Append(text, "  if(CMAKE_CXX_COMPILER_LOADED)\n  ",
           property("INTERFACE_COMPILE_FEATURES",
                    {ReplaceAll(StandardName(*standard), "c++", "cxx_std_")}),
           "  endif()\n");
  }
  text += "endif()\n";
}

}  // namespace

InstalledFile CMakeConfigFile(const PackageManifest& package,
                              const std::vector<CMakeTarget>& targets) {
  std::string text;
  AppendSystemModules(text, targets);
  // Links are resolved first, since /lib is often one to /usr/lib.
  text +=
      R"(get_filename_component(_cabin_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_cabin_prefix "${_cabin_prefix}/../../.." ABSOLUTE)
)";
  for (const CMakeTarget& imported : targets)
    AppendTarget(text, package, imported);
  return {.destination = Destination(package, "Config.cmake"),
          .contents = text + "\nunset(_cabin_prefix)\n"};
}

InstalledFile CMakeVersionFile(const PackageManifest& package) {
  const Version& version = package.version;
  const Version release = {
      .major = version.major, .minor = version.minor, .patch = version.patch};
  Version oldest = release;
  if (version.major > 0 || version.minor > 0) oldest.patch = 0;
  if (version.major > 0) oldest.minor = 0;
  return {.destination = Destination(package, "ConfigVersion.cmake"),
          .contents = Cat("set(PACKAGE_VERSION ", release.ToString(),
                          ")\nset(_cabin_oldest ", oldest.ToString(), ")\n",
                          kVersionRules)};
}

}  // namespace cabin
