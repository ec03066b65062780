// The entries of a set, a map or a cache: a key and a value, in type-stable memory with optimistic
// reads. An entry is one cache line, and holds a short key and a scalar value itself.
//
//   free -> make() -> private to its maker -> in a list -> unlinked -> free() -> free
//
// An entry is reused as soon as it is freed. Its stamp has a version number, called its life, which
// make() and free() each advance before any other part of the entry changes. The invariant: within
// one life the key and the value never change, except for a cache's numbers, which try_change()
// swaps together with the stamp.
//
// So a reader copies what it wants and then checks that the life is the same. Readers write
// nothing, so one that stalls holds no memory back. Lock-free.
#pragma once

#include <array>
#include <compare>

#include "base/assert.h"
#include "containers/item.h"
#include "memory/payload_store.h"
#include "memory/pool.h"
#include "memory/sweep.h"
#include "tables/key.h"

namespace dwcas {

// A value to be stored: `bytes` if its tag is that of a payload, and otherwise its bits.
struct Value {
  Item item;
  std::span<const std::byte> bytes;
};

// The tag of an item whose bits are a double.
inline constexpr uint32_t kNumberTag = static_cast<uint32_t>(Tag::kNumber);

// One life of one entry. A null `ref` stands for no entry.
struct Version {
  Ref ref = 0;
  uint64_t life = 0;

  friend bool operator==(const Version&, const Version&) = default;
};

// What an entry held at one instant.
struct EntryView {
  Version version;
  Item value;
  uint32_t inline_length;
  uint32_t flags;  // As given to make(), or 0 if the entry is free.
};

template <class M>
class Entries {
 public:
  static constexpr size_t kInlineKeyBytes = 24;

  struct Entry {
    CountedWord<M> link;
    // The value's bits, and above them the stamp: 48 bits of life, the flags, the value's tag, and
    // the inline key's length.
    typename M::AtomicPair content;
    Field<M, uint32_t> order;
    typename M::template Atomic<uint32_t> uses;  // For eviction. Stale readers write it too.
    std::array<Field<M, uint64_t>, kInlineKeyBytes / 8> key;  // Or a Payload, in the first.
  };
  static_assert(sizeof(Entry) == kGranuleBytes);

  static uint32_t most(uint64_t max_bytes) {
    return static_cast<uint32_t>(max_bytes / kGranuleBytes + 2);
  }

  Entries(Arena& arena, uint64_t max_bytes)
      : pool_(arena, most(max_bytes)), payloads_(arena, max_bytes) {}

  Entry& operator[](Ref entry) const { return pool_[entry]; }

  // kOk, kFull, kTooLarge or kOutOfMemory. A failure keeps nothing.
  Status make(Caller& caller, uint32_t order, const Key& key, Value value, Ref& made,
              uint32_t flags = 0) {
    DWCAS_ASSERT(value.item.tag >> kTagBits == 0 && flags >> (kLifeShift - kFlagsShift) == 0,
                 "the tag and the flags fit in the stamp");
    const bool is_inline = key.size() <= kInlineKeyBytes;
    const bool is_payload = value.item.tag >= kFirstPayloadTag;
    if (!payloads_.could_fit(key.size() + value.bytes.size())) return Status::kTooLarge;
    if (!payloads_.budget().take(caller, 1)) return Status::kFull;
    Payload key_bytes{};
    Payload value_bytes{};
    Status status = is_inline ? Status::kOk : payloads_.store(caller, key.bytes(), key_bytes);
    if (status == Status::kOk && is_payload) {
      status = payloads_.store(caller, value.bytes, value_bytes);
    }
    made = status == Status::kOk ? pool_.acquire(caller) : 0;
    if (made == 0) {
      give_back(caller, key_bytes, value_bytes);
      return status == Status::kOk ? Status::kOutOfMemory : status;
    }

    Entry& entry = pool_[made];
    // A new life begins here too, since a sweep frees an entry without ending its last.
    entry.content.overwrite(
        content_of({{made, life_of(made) + 1},
                    {is_payload ? value_bytes.bits() : value.item.bits, value.item.tag},
                    is_inline ? static_cast<uint32_t>(key.size()) : kNotInline,
                    flags}));
    entry.order.set(order);
    if (!is_inline) entry.key[0].set(key_bytes.bits());
    for (size_t at = 0; is_inline && at < key.size(); at += 8) {
      entry.key[at / 8].set(key.word_at(at));
    }
    return Status::kOk;
  }

  // Frees an entry that the caller unlinked, or never linked, and its payloads.
  void free(Caller& caller, Ref ref) {
    const EntryView last = view(ref);
    // First, so that whoever reads reused bytes then finds that this life is over.
    pool_[ref].content.overwrite({0, (last.version.life + 1) << kLifeShift});
    give_back(caller, key_payload(last), value_payload(last));
    pool_.release(caller, ref);
  }

  // Reads an entry. The result may mix two lives, so the caller must validate it afterwards.
  [[nodiscard]] DWCAS_ALWAYS_INLINE EntryView view(Ref ref) const {
    const uint64_t stamp = pool_[ref].content.load_high();
    return {{ref, stamp >> kLifeShift},
            {pool_[ref].content.load_low(),
             static_cast<uint32_t>(stamp >> kTagShift) % (1U << kTagBits)},
            static_cast<uint8_t>(stamp),
            static_cast<uint32_t>(stamp % (1U << kLifeShift) >> kFlagsShift)};
  }

  // Swaps the bits of a value that has no payload. False if it has changed, or the entry's life has
  // ended.
  bool try_change(const EntryView& seen, uint64_t bits) {
    DWCAS_ASSERT(seen.value.tag < kFirstPayloadTag, "a payload never changes within a life");
    arch::Pair expected = content_of(seen);
    return pool_[seen.version.ref].content.compare_exchange(expected, {bits, expected.high});
  }

  // Where the value's payload starts, or 0.
  [[nodiscard]] Ref value_start(Ref ref) const { return value_payload(view(ref)).first; }
  void prefetch_value(Ref start) const { payloads_.prefetch({start, 0}); }

  // How much of the budget such an entry takes.
  static uint64_t charge(const Key& key, const Value& value) {
    const auto granules = [](size_t size) {
      return size == 0 ? 0 : PayloadStore<M>::granules_for(size);
    };
    return 1 + granules(key.size() > kInlineKeyBytes ? key.size() : 0) +
           granules(value.bytes.size());
  }

  [[nodiscard]] bool could_fit(const Key& key, const Value& value) {
    return payloads_.could_fit(key.size() + value.bytes.size()) &&
           charge(key, value) <= payloads_.budget().total();
  }

  [[nodiscard]] const Pool<M, Entry>& pool() const { return pool_; }

  // For a sweep: the entries and the payloads that are in use.
  struct LiveSet {
    std::vector<uint64_t> marks;
    typename PayloadStore<M, RacedBytes<M>>::LiveSet payloads;
  };

  [[nodiscard]] LiveSet empty_live_set() const {
    return {pool_.unmarked(), payloads_.empty_live_set()};
  }
  bool mark(LiveSet& live, Ref ref) const { return pool_.mark(live.marks, {ref, 1}); }

  // Marks the payloads of the entries that have been marked, and calls `visit` on each of those. It
  // goes in the order of memory, which is several times quicker than that of the list.
  template <class Visit>
  bool mark_payloads(LiveSet& live, Sweep& sweep, Visit visit) const {
    for (Ref page = 1; page < live.marks.size(); ++page) {
      const auto each = [&](auto step) {
        for (uint64_t bits = live.marks[page]; bits != 0; bits &= bits - 1) {
          if (!step(view(page * pool_.first() + std::countr_zero(bits)))) return false;
        }
        return true;
      };
      each([&](const EntryView& seen) { return payloads_.prefetch(value_payload(seen)), true; });
      const auto mark_one = [&](const EntryView& seen) {
        ++live.payloads.charged;
        visit(seen);
        return sweep.may_go_on() && payloads_.mark(live.payloads, key_payload(seen)) &&
               payloads_.mark(live.payloads, value_payload(seen));
      };
      if (!each(mark_one)) return false;
    }
    return true;
  }

  void rebuild(const Caller& caller, const LiveSet& live) {
    pool_.rebuild(caller, live.marks);
    payloads_.rebuild(caller, live.payloads);
  }

  // Returns unused payload memory to the OS. Entries are never discarded, since their lives and
  // their links' counts must survive reuse.
  void trim() { payloads_.trim(); }

  [[nodiscard]] uint64_t touched_bytes() const {
    return pool_.touched_bytes() + payloads_.touched_bytes();
  }

  [[nodiscard]] bool alive(Version version) const { return life_of(version.ref) == version.life; }

  // The entry's key against `key`. Meaningless unless `linked()` still holds afterwards.
  template <class Linked>
  [[nodiscard]] std::strong_ordering compare(const EntryView& seen, const Key& key,
                                             Linked linked) const {
    auto result = std::strong_ordering::equal;
    const auto same_part = [&](const void* start, size_t offset, size_t size) {
      const auto* word = static_cast<const Field<M, uint64_t>*>(start);
      for (size_t at = offset; at < std::min(offset + size, key.size()); at += 8) {
        const uint64_t mine = (word++)->get();
        if (mine == key.word_at(at)) continue;
        result = Key::precedes(mine, key.word_at(at)) ? std::strong_ordering::less
                                                      : std::strong_ordering::greater;
        return false;
      }
      return offset + size < key.size();
    };
    const Entry& entry = pool_[seen.version.ref];
    size_t length = seen.inline_length;
    if (length == kNotInline) {
      const auto payload = Payload::from_bits(entry.key[0].get());
      length = payload.length;
      if (!payloads_.inspect(payload, linked, same_part)) return result;
    } else {
      same_part(entry.key.data(), 0, length);
    }
    return std::is_eq(result) ? length <=> key.size() : result;
  }

  // Copies the key to `place(length)`, unless that is null. False if the entry's life has ended,
  // and the length and the bytes are then garbage.
  template <class Place>
  [[nodiscard]] bool read_key(const EntryView& seen, Place place) const {
    const Entry& entry = pool_[seen.version.ref];
    if (seen.inline_length == kNotInline) return read(seen, entry.key[0].get(), place);
    if (std::byte* out = place(seen.inline_length)) {
      Bytes::read(reinterpret_cast<const std::byte*>(entry.key.data()), out, seen.inline_length);
    }
    return alive(seen.version);
  }

  // Copies the value's payload, if it has one, to `place(length)`, unless that is null. False if
  // the entry's life ended before the copy did, and the length and the bytes are then garbage.
  template <class Place>
  [[nodiscard]] bool read_value(const EntryView& seen, Place place) const {
    return seen.value.tag < kFirstPayloadTag || read(seen, seen.value.bits, place);
  }

 private:
  using Bytes = RacedBytes<M>;

  static constexpr uint32_t kNotInline = 0xff;
  static constexpr unsigned kTagShift = 8;
  static constexpr unsigned kFlagsShift = kTagShift + kTagBits;
  static constexpr unsigned kLifeShift = 16;

  static arch::Pair content_of(const EntryView& seen) {
    return {seen.value.bits, seen.version.life << kLifeShift | seen.flags << kFlagsShift |
                                 seen.value.tag << kTagShift | seen.inline_length};
  }

  [[nodiscard]] uint64_t life_of(Ref ref) const {
    return pool_[ref].content.load_high() >> kLifeShift;
  }

  template <class Place>
  [[nodiscard]] bool read(const EntryView& seen, uint64_t bits, Place place) const {
    const auto payload = Payload::from_bits(bits);
    std::byte* out = place(payload.length);
    const auto same_life = [&] { return alive(seen.version); };
    if (out == nullptr) return same_life();
    return payloads_.inspect(payload, same_life,
                             [&](const std::byte* start, size_t at, size_t size) {
                               Bytes::read(start, out + at, size);
                               return true;
                             });
  }

  [[nodiscard]] Payload key_payload(const EntryView& seen) const {
    return Payload::from_bits(
        seen.inline_length == kNotInline ? pool_[seen.version.ref].key[0].get() : 0);
  }

  static Payload value_payload(const EntryView& seen) {
    return Payload::from_bits(seen.value.tag >= kFirstPayloadTag ? seen.value.bits : 0);
  }

  void give_back(Caller& caller, Payload key, Payload value) {
    payloads_.consume(caller, key, nullptr);
    payloads_.consume(caller, value, nullptr);
    payloads_.budget().give(caller, 1);
  }

  Pool<M, Entry> pool_;
  PayloadStore<M, Bytes> payloads_;
};

}  // namespace dwcas
