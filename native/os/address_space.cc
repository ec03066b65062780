#include "os/address_space.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <vector>

#include "os/os.h"

namespace dwcas::address_space {
namespace {

// The largest page size, and the unit in which Windows reserves.
constexpr size_t kUnit = size_t{64} << 10;
constexpr size_t kMostMappings = 32'000;
constexpr size_t kMostRegionsPerMapping = 256;
// A new mapping has room for this fraction of the regions of its size that are in use.
constexpr size_t kSpareFraction = 16;

struct Mapping {
  size_t regions;
  std::vector<std::byte*> free;  // It has room for all, so giving back allocates nothing.
};

using Mappings = std::map<std::byte*, Mapping>;

struct Size {
  Mappings with_room;
  Mappings full;
  size_t in_use = 0;
};

struct Ledger {
  std::mutex mutex;
  std::map<size_t, Size> sizes;
  size_t mappings = 0;
};

Ledger& ledger() {
  // Never destroyed: workers may still be running while the process exits.
  static auto* const instance = new Ledger;
  return *instance;
}

size_t whole_units(size_t bytes) { return (bytes + kUnit - 1) / kUnit * kUnit; }

bool add_mapping(Size& size, size_t bytes, size_t regions) {
  // Whatever can throw comes before the reservation.
  Mappings made{{nullptr, {regions, {}}}};
  auto entry = made.extract(made.begin());
  entry.mapped().free.reserve(regions);
  entry.key() = static_cast<std::byte*>(os::reserve(regions * bytes));
  if (entry.key() == nullptr) return false;
  for (size_t i = regions; i-- != 0;) entry.mapped().free.push_back(entry.key() + i * bytes);
  size.with_room.insert(std::move(entry));
  ++ledger().mappings;
  return true;
}

Mappings::iterator holder_of(Mappings& mappings, std::byte* start, size_t bytes) {
  auto found = mappings.upper_bound(start);
  if (found == mappings.begin()) return mappings.end();
  --found;
  return start < found->first + found->second.regions * bytes ? found : mappings.end();
}

}  // namespace

std::byte* take(size_t bytes) {
  bytes = whole_units(bytes);
  const std::lock_guard lock(ledger().mutex);
  Size& size = ledger().sizes[bytes];
  const size_t regions = std::min(size.in_use / kSpareFraction + 1, kMostRegionsPerMapping);
  if (size.with_room.empty() &&
      (ledger().mappings == kMostMappings ||
       !(add_mapping(size, bytes, regions) || add_mapping(size, bytes, 1)))) {
    if (size.in_use == 0) ledger().sizes.erase(bytes);
    return nullptr;
  }
  const auto first = size.with_room.begin();
  std::byte* start = first->second.free.back();
  first->second.free.pop_back();
  if (first->second.free.empty()) size.full.insert(size.with_room.extract(first));
  ++size.in_use;
  return start;
}

void give_back(std::byte* start, size_t bytes) {
  bytes = whole_units(bytes);
  os::wipe(start, bytes);
  const std::lock_guard lock(ledger().mutex);
  Size& size = ledger().sizes.find(bytes)->second;
  if (const auto full = holder_of(size.full, start, bytes); full != size.full.end()) {
    size.with_room.insert(size.full.extract(full));
  }
  const auto holder = holder_of(size.with_room, start, bytes);
  Mapping& mapping = holder->second;
  mapping.free.push_back(start);
  if (mapping.free.size() == mapping.regions) {
    os::release(holder->first, mapping.regions * bytes);
    size.with_room.erase(holder);
    --ledger().mappings;
  }
  if (--size.in_use == 0) ledger().sizes.erase(bytes);
}

}  // namespace dwcas::address_space
