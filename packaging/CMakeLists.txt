# Builds the messages into the pip wheel, against the ROS 2 wheels. colcon does not use this file.
cmake_minimum_required(VERSION 3.20)
project(fes_cycle_wheel NONE)

find_package(Python REQUIRED COMPONENTS Interpreter)
# In pip's isolated build the ROS wheels are not under sys.prefix.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c
    "import ament_package, pathlib; print(pathlib.Path(ament_package.__file__).parents[4], end='')"
  OUTPUT_VARIABLE ros_prefix
  COMMAND_ERROR_IS_FATAL ANY
)

set(repository "${CMAKE_CURRENT_SOURCE_DIR}/..")
set(stage "${CMAKE_CURRENT_BINARY_DIR}/stage")
set(in_ros "${CMAKE_COMMAND}" -E env "AMENT_PREFIX_PATH=${ros_prefix}" "${CMAKE_COMMAND}")

include(ExternalProject)
ExternalProject_Add(interfaces
  SOURCE_DIR "${repository}/src/fes_cycle_interfaces"
  CONFIGURE_COMMAND ${in_ros} -S <SOURCE_DIR> -B <BINARY_DIR> -G "${CMAKE_GENERATOR}" -Wno-dev
    "-DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}"
    -DCMAKE_BUILD_TYPE=Release
    -DBUILD_TESTING=OFF
    "-DCMAKE_PREFIX_PATH=${ros_prefix}"
    "-DCMAKE_INSTALL_PREFIX=${stage}"
    "-DPython3_EXECUTABLE=${Python_EXECUTABLE}"
    -DPYTHON_INSTALL_DIR=python
  BUILD_COMMAND ${in_ros} --build <BINARY_DIR> --parallel 4
  INSTALL_COMMAND ${in_ros} --install <BINARY_DIR>
)

install(DIRECTORY "${stage}/python/fes_cycle_interfaces" DESTINATION . PATTERN __pycache__ EXCLUDE)
install(DIRECTORY "${stage}/lib" "${stage}/share" DESTINATION "${SKBUILD_DATA_DIR}")
install(DIRECTORY "${repository}/config" "${repository}/launch"
  DESTINATION "${SKBUILD_DATA_DIR}/share/fes_cycle_bringup"
  PATTERN __pycache__ EXCLUDE
)

# An editable install runs in the repository, and asks git at each ride.
if(NOT SKBUILD_STATE STREQUAL "editable")
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -I "${repository}/src/fes_cycle_core/fes_cycle_core/commit.py"
    OUTPUT_FILE "${CMAKE_CURRENT_BINARY_DIR}/commit.txt"
    COMMAND_ERROR_IS_FATAL ANY
  )
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/commit.txt" DESTINATION fes_cycle_core)
endif()

# What colcon would install for `ros2 run`: each package's entry in the index, and its executables.
function(install_executable package name module)
  set(script "${CMAKE_CURRENT_BINARY_DIR}/executables/${package}/${name}")
  configure_file(executable.in "${script}" @ONLY)
  install(PROGRAMS "${script}" DESTINATION "${SKBUILD_DATA_DIR}/lib/${package}")
endfunction()

file(GLOB markers "${repository}/src/*/resource/*")
install(FILES ${markers} DESTINATION "${SKBUILD_DATA_DIR}/share/ament_index/resource_index/packages")
foreach(marker ${markers})
  cmake_path(GET marker FILENAME package)
  install(FILES "${repository}/src/${package}/package.xml"
    DESTINATION "${SKBUILD_DATA_DIR}/share/${package}"
  )
  file(GLOB nodes "${repository}/src/${package}/${package}/nodes/[a-z]*.py")
  foreach(node ${nodes})
    cmake_path(GET node STEM name)
    install_executable(${package} ${name} ${package}.nodes.${name})
  endforeach()
endforeach()
install_executable(fes_cycle_bringup fes-cycle fes_cycle_bringup)
