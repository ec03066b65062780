# The kill-point test, for Linux on x86-64. scripts/test-killpoints.sh builds and runs it.
cmake_minimum_required(VERSION 3.15)
project(dwcas_killpoints CXX)

set(CMAKE_CXX_STANDARD 20)
set(root ${CMAKE_CURRENT_SOURCE_DIR}/../../..)
set(native ${root}/native)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
set(product classes/cache classes/lock classes/queue classes/table objects/layout
            processes/file_mapping processes/reaper processes/storage os/linux os/shared_file_posix)
list(TRANSFORM product REPLACE "(.+)" "${native}/\\1.cc")
# The product comes first, so that the linker keeps its copy of each inline function.
add_executable(killpoints ${product} ${sources} ../main.cc)

# What is stepped through is optimized. The tests only call it.
file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
target_compile_options(killpoints PRIVATE -O1 -Wall -Wextra -Werror)
set_source_files_properties(../main.cc ${tests} PROPERTIES COMPILE_OPTIONS -O0)
target_compile_definitions(killpoints PRIVATE DWCAS_TESTING)
target_include_directories(killpoints PRIVATE ${native} ..)
target_include_directories(killpoints SYSTEM PRIVATE ${root}/node_modules/node-api-headers/include)
# The classes also define their Node-API calls, which nothing here uses or could link.
target_compile_options(killpoints PRIVATE -ffunction-sections -fdata-sections)
target_link_options(killpoints PRIVATE -Wl,--gc-sections)
# Lazy binding would put the dynamic linker among the instructions.
target_link_options(killpoints PRIVATE -Wl,-z,now)
target_link_libraries(killpoints Threads::Threads)
