// Returning what a call has read from a map or a cache.
#pragma once

#include "calls/operands.h"
#include "calls/results.h"
#include "classes/table.h"

namespace dwcas {

// Places the bytes in the data area or, if they are long, in the room that the caller gave.
class CallReadTarget final : public ReadTarget {
 public:
  CallReadTarget(Call& call, const RoomOperand& room) : call_(call), room_(room) {}

  std::byte* place(uint32_t tag, size_t length) override {
    call_.exchange().length = static_cast<uint32_t>(length);
    std::span<std::byte> room;
    in_data_area_ =
        length <= kMaxBriefPayload || (!room_.find(call_, room) && fits_data_area(tag, length));
    status_ = in_data_area_ || length <= room.size() ? Status::kOk : Status::kNeedsRoom;
    if (in_data_area_) return call_.exchange().data.data();
    return status_ == Status::kOk ? room.data() : nullptr;
  }

  // kOk, or kNeedsRoom if the bytes were not copied.
  [[nodiscard]] Status status() const { return status_; }

  // Puts the value that was found in the header, and returns the call's status.
  Status describe(Item value) {
    call_.exchange().tag = value.tag;
    call_.exchange().bits = value.bits;
    if (value.tag < kFirstPayloadTag) return Status::kOk;
    if (in_data_area_) return_if_text(call_);
    return status_;
  }

 private:
  Call& call_;
  const RoomOperand& room_;
  Status status_ = Status::kOk;
  bool in_data_area_ = false;
};

}  // namespace dwcas
