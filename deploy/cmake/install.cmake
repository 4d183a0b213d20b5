# `cmake --install`, and the Debian package that `cpack` makes of the same files.

include(GNUInstallDirs)
set(share "${CMAKE_INSTALL_DATADIR}")

install(TARGETS cabin cabind)

# The client writes its own manual pages and completions.
set(reference "${PROJECT_BINARY_DIR}/reference")
add_custom_command(
  OUTPUT "${reference}/man1/cabin.1"
  COMMAND "${CMAKE_COMMAND}" -E rm -rf "${reference}"
  COMMAND cabin --quiet compgen --all --output-dir "${reference}"
  COMMAND cabin --quiet mangen --output-dir "${reference}/man1"
  DEPENDS cabin
  VERBATIM)
add_custom_target(reference ALL DEPENDS "${reference}/man1/cabin.1")
install(DIRECTORY "${reference}/man1" TYPE MAN)
install(FILES deploy/man/cabind.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${reference}/cabin.bash" RENAME cabin
        DESTINATION "${share}/bash-completion/completions")
install(FILES "${reference}/_cabin" DESTINATION "${share}/zsh/vendor-completions")
install(FILES "${reference}/cabin.fish" DESTINATION "${share}/fish/vendor_completions.d")

install(DIRECTORY deploy/systemd DESTINATION lib)
install(DIRECTORY proto/cabin DESTINATION "${share}/cabin/proto"
        FILES_MATCHING PATTERN "*.proto")
file(GLOB manual CONFIGURE_DEPENDS docs/*.md)
install(FILES ${manual} DESTINATION "${CMAKE_INSTALL_DOCDIR}/docs")
install(FILES README.md TYPE DOC)
install(DIRECTORY deploy/ci deploy/daemon deploy/nginx USE_SOURCE_PERMISSIONS
        DESTINATION "${CMAKE_INSTALL_DOCDIR}/deploy")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Cabin maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Package manager and build system for C and C++")
set(CPACK_PACKAGE_DESCRIPTION "Builds projects that have a cabin.toml, through a daemon that keeps them warm.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The daemon loads these itself, so dpkg-shlibdeps does not see them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcurl4 (>= 7.85), libarchive13")
if(CABIN_CRYPTO STREQUAL "boringssl")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", android-libboringssl")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++ | clang, pkg-config, ca-certificates, git, bubblewrap")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ninja-build, clang-format, clang-tidy, distcc, libmicrohttpd12")
include(CPack)
