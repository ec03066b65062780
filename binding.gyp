{
  "targets": [
    {
      "target_name": "dwcas",
      "sources": [
        "native/units/containers.cc",
        "native/units/classes.cc",
        "native/units/core.cc",
        "native/units/os.cc"
      ],
      "include_dirs": ["native"],
      "defines": ["NAPI_VERSION=8", "NOMINMAX"],
      # A frame is a measurable part of a push or a pop.
      "cflags!": ["-fno-omit-frame-pointer"],
      "cflags_cc!": ["-fno-exceptions", "-std=gnu++17"],
      "cflags_cc": ["-std=c++20", "-fexceptions", "-fvisibility=hidden", "-fno-plt"],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0"
      },
      "msvs_settings": {
        "VCCLCompilerTool": { "ExceptionHandling": 1, "AdditionalOptions": ["/std:c++20", "/utf-8"] }
      },
      "conditions": [
        # Node's own settings define _HAS_EXCEPTIONS=0, under which MSVC's std::bad_alloc is another
        # class than the one that `new` throws.
        ["OS=='win'", { "libraries": ["synchronization.lib"], "defines!": ["_HAS_EXCEPTIONS=0"] }],
        ["OS=='linux'", { "libraries": ["-ldl"] }]
      ]
    }
  ]
}
