# The ROS 2 wheels export include folders that existed only where the wheels were built, and
# CMake refuses targets that name them. Pass this file as CMAKE_PROJECT_INCLUDE to clear them.
function(clear_missing_wheel_includes)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target IN LISTS targets)
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endforeach()
endfunction()

cmake_language(DEFER CALL clear_missing_wheel_includes)
