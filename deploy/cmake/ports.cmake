# Gives `source` the header bundled_ports.inc, which lists every recipe file
# under ports/ as {path, contents}.
function(cabin_embed_ports source)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
       "${PROJECT_SOURCE_DIR}/ports/*/*/*.toml")
  set(entries "")
  foreach(file IN LISTS files)
    set_property(DIRECTORY APPEND PROPERTY
                 CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${file}")
    file(READ "${PROJECT_SOURCE_DIR}/${file}" contents)
    string(APPEND entries "{\"${file}\", R\"recipe(${contents})recipe\"},\n")
  endforeach()
  set(directory "${CMAKE_CURRENT_BINARY_DIR}/embedded")
  file(CONFIGURE OUTPUT "${directory}/bundled_ports.inc" CONTENT "@entries@" @ONLY)
  set_property(SOURCE "${source}" APPEND PROPERTY INCLUDE_DIRECTORIES "${directory}")
  set_property(SOURCE "${source}" PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
