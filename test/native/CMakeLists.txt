# The C++ tests. scripts/test-native.sh configures this once per sanitizer and architecture.
cmake_minimum_required(VERSION 3.15)
project(dwcas_tests CXX)

set(CMAKE_CXX_STANDARD 20)
set(native ${CMAKE_CURRENT_SOURCE_DIR}/../../native)
set(MUTATED "" CACHE PATH "A copy of native/ that scripts/mutate.mjs has rewritten")
find_package(Threads REQUIRED)
include_directories(${MUTATED} ${native} ${CMAKE_CURRENT_SOURCE_DIR})
# The checkers' fibers jump between stacks, which fortified longjmp refuses.
add_compile_options(-Wall -Wextra -Werror -U_FORTIFY_SOURCE)
add_compile_definitions(DWCAS_ASSERTIONS)

foreach(folder checker sequential weak stress mutation)
  file(GLOB_RECURSE ${folder}_sources CONFIGURE_DEPENDS ${folder}/*.cc)
endforeach()
file(GLOB os_sources CONFIGURE_DEPENDS ${native}/os/*.cc)

add_library(main OBJECT main.cc)
target_compile_options(main PRIVATE -O0)

add_library(os OBJECT ${os_sources})
target_link_libraries(os Threads::Threads ${CMAKE_DL_LIBS})

add_executable(stress ${stress_sources})
target_link_libraries(stress main os)

# The scenarios are compiled once, for both checkers.
add_library(scenarios OBJECT ${checker_sources})
if(MUTATED)
  target_sources(scenarios PRIVATE ${mutation_sources})
endif()
add_executable(checker ${sequential_sources})
add_executable(weak ${weak_sources})
target_link_libraries(checker main os scenarios)
target_link_libraries(weak main os scenarios)

# It starts private counters near their ends.
set_source_files_properties(checker/wraps/wraps_test.cc PROPERTIES COMPILE_OPTIONS
                                                                   -fno-access-control)

# Nearly all of a run is spent in these.
set_source_files_properties(checker/machine.cc sequential/scheduler.cc weak/relacy.cc
                            PROPERTIES COMPILE_OPTIONS -O2)
