// Finds the process's shared objects by handle or by name. It owns none of them: an object ends
// with its last member. These are cold paths, behind a mutex.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "objects/layout.h"
#include "objects/shared_object.h"

namespace dwcas {

struct Registered {
  Registered() = default;
  Registered(const Registered&) = delete;
  Registered& operator=(const Registered&) = delete;
  ~Registered();

  std::unique_ptr<SharedObject> object;
  std::string token;      // Random, so that a handle cannot be guessed or outlive its process.
  std::u16string name;    // Empty if it has none.
  bool in_file = false;   // It is one thread's view of an object that processes share.
  std::string signature;  // The facade's record of the class and options.
};

namespace registry {

// Sets `found` to the object called `name`, or else to a new one. An empty name matches nothing.
// Returns kIncompatible if an incompatible copy of the binary has the name.
Status open(const std::u16string& name, const ObjectSpec& spec, std::string signature,
            std::shared_ptr<Registered>& found);

// Null if there is no such object, or no longer.
std::shared_ptr<Registered> find(const std::string& token);

// Lets other copies of the binary ask whether a name or a token is in use. Neither allocates.
bool has_name(std::u16string_view name);
bool has_token(std::string_view token);

}  // namespace registry
}  // namespace dwcas
