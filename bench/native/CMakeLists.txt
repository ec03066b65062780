# Needs Debian's libboost-dev libck-dev libconcurrentqueue-dev libatomic-queue-dev libxenium-dev.
cmake_minimum_required(VERSION 3.15)
project(dwcas_bench C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_BUILD_TYPE Release)
# So that the calls into ck.c are inlined, as everyone else's are.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ON)
set(native ${CMAKE_CURRENT_SOURCE_DIR}/../../native)
find_package(Threads REQUIRED)

file(GLOB os_sources CONFIGURE_DEPENDS ${native}/os/*.cc)
add_executable(bench main.cc ck.c ${os_sources})
target_include_directories(bench PRIVATE ${native})
target_link_libraries(bench Threads::Threads ${CMAKE_DL_LIBS})
