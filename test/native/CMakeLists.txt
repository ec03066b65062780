# The C++ tests. scripts/test-native.sh configures this once per sanitizer and architecture.
cmake_minimum_required(VERSION 3.15)
project(dwcas_tests CXX)

set(CMAKE_CXX_STANDARD 20)
set(native ${CMAKE_CURRENT_SOURCE_DIR}/../../native)
find_package(Threads REQUIRED)
include_directories(${native} ${CMAKE_CURRENT_SOURCE_DIR})
# The checker's fibers jump between stacks, which fortified longjmp refuses.
add_compile_options(-Wall -Wextra -Werror -U_FORTIFY_SOURCE)

file(GLOB os_sources CONFIGURE_DEPENDS ${native}/os/*.cc)
add_library(common OBJECT main.cc ${os_sources})
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)

foreach(program checker stress)
  file(GLOB sources CONFIGURE_DEPENDS ${program}/*.cc)
  add_executable(${program} ${sources})
  target_link_libraries(${program} common Threads::Threads ${CMAKE_DL_LIBS})
endforeach()
