# Builds the addon with cmake-js, from the same sources as binding.gyp.
cmake_minimum_required(VERSION 3.15)
project(dwcas CXX)

file(GLOB sources CONFIGURE_DEPENDS native/units/*.cc)
add_library(dwcas SHARED ${sources} ${CMAKE_JS_SRC})

target_include_directories(dwcas PRIVATE native)
target_include_directories(dwcas SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_features(dwcas PRIVATE cxx_std_20)
target_compile_definitions(dwcas PRIVATE NAPI_VERSION=8 NOMINMAX)
target_link_libraries(dwcas PRIVATE ${CMAKE_JS_LIB} ${CMAKE_DL_LIBS})
set_target_properties(dwcas PROPERTIES PREFIX "" SUFFIX ".node" CXX_VISIBILITY_PRESET hidden)

if(WIN32)
  target_link_libraries(dwcas PRIVATE synchronization)
endif()
if(MSVC)
  target_compile_options(dwcas PRIVATE /utf-8)
  if(CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF}
      /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
else()
  target_compile_options(dwcas PRIVATE -Wall -Wextra -fno-plt)
endif()
