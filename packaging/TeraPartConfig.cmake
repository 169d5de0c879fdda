# find_package(TeraPart), then target_link_libraries(your_target PRIVATE TeraPart::terapart)
get_filename_component(_terapart_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." REALPATH)
set(_terapart_library "${_terapart_prefix}/lib/libterapart.so.0")

if(NOT TARGET TeraPart::terapart)
  add_library(TeraPart::terapart SHARED IMPORTED)
  # The option keeps the library in a program that calls METIS only through another library.
  set_target_properties(TeraPart::terapart PROPERTIES
    IMPORTED_LOCATION "${_terapart_library}"
    IMPORTED_SONAME libterapart.so.0
    INTERFACE_INCLUDE_DIRECTORIES "${_terapart_prefix}/include"
    INTERFACE_LINK_OPTIONS "LINKER:--push-state,--no-as-needed,${_terapart_library},--pop-state")
endif()

unset(_terapart_library)
unset(_terapart_prefix)
