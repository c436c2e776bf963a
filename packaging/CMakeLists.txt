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
install(FILES "${repository}/src/fes_cycle_bringup/resource/fes_cycle_bringup"
  DESTINATION "${SKBUILD_DATA_DIR}/share/ament_index/resource_index/packages"
)
