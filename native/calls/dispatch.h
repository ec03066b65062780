// Turns the structs of generated/calls.h into Node-API functions. For each call, the dispatcher
//
//   1. finds the member in the slot, and checks that it is of the class that the call needs;
//   2. checks the enumerations, and reads the operands that are not plain fields;
//   3. enters the member's sweep gate, unless protocol/ exempts the call;
//   4. calls run(), and stores the status that it returns.
#pragma once

#include <new>
#include <type_traits>

#include "base/assert.h"
#include "calls/operands.h"
#include "generated/calls.h"

namespace dwcas {

// A direct call may specialize this. It runs before step 1, and returns true if it has done the
// call's work, whose status is then kOk.
template <class Op>
bool try_fast_path(Client& /*client*/) {
  return false;
}

template <class Op, class Operands = typename Op::Operands>
class Dispatcher;

template <class Op, class... Operands>
class Dispatcher<Op, List<Operands...>> {
  using Target = typename Op::Target;

  static constexpr size_t kArguments = (Operands::kArguments + ... + 0);

  static_assert(sizeof(Op) <= kOperandsAreaBytes);

 public:
  // Asking Node-API whose function this is costs a tenth of a direct call. So a client that has a
  // place in `direct_clients` gets an entry point that is compiled for that place.
  static napi_callback entry_for([[maybe_unused]] const Client& client) {
    if constexpr (Op::kDirect) {
      static constexpr auto kEntries = direct_entries(std::make_index_sequence<kDirectClients>());
      if (client.direct_index < kDirectClients) return kEntries[client.direct_index];
    }
    return enter;
  }

 private:
  static napi_value enter(napi_env env, napi_callback_info info) {
    void* client = nullptr;
    const auto arguments = js::arguments<kArguments>(env, info, &client);
    return dispatch(env, *static_cast<Client*>(client), arguments.data());
  }

  template <size_t... kIndex>
  static constexpr std::array<napi_callback, kDirectClients> direct_entries(
      std::index_sequence<kIndex...> /*indexes*/) {
    return {&enter_at<kIndex>...};
  }

  template <size_t kIndex>
  static napi_value enter_at(napi_env env, napi_callback_info /*info*/) {
    return enter_directly(env, *direct_clients[kIndex]);
  }

  DWCAS_NEVER_INLINE static napi_value enter_directly(napi_env env, Client& client) {
    // Stored first, so that nothing need be kept in a register while the fast path wakes a thread.
    client.exchange.status = static_cast<uint32_t>(Status::kOk);
    if (try_fast_path<Op>(client)) [[likely]] {
      return nullptr;
    }
    return dispatch(env, client, nullptr);
  }

  DWCAS_NEVER_INLINE static napi_value dispatch(napi_env env, Client& client,
                                                const napi_value* arguments) {
    Call call{env, client};
    Status status = Status::kOutOfMemory;
    if constexpr (Op::kAllocates) {
      try {
        status = find_and_run(call, arguments);
      } catch (const std::bad_alloc&) {
      }
    } else {
      status = find_and_run(call, arguments);
    }
    DWCAS_ASSERT((Op::kStatuses & set_of({status})) != 0, "protocol/ lists each status of a call");
    client.exchange.status = static_cast<uint32_t>(status);
    return call.returned;
  }

  DWCAS_ALWAYS_INLINE static Status find_and_run(Call& call, const napi_value* arguments) {
    Op& op = *reinterpret_cast<Op*>(call.exchange().operands.data());
    if constexpr (std::is_void_v<Target>) {
      return read_and_run(call, op, arguments, Operands{}...);
    } else {
      Target* target = call.client.members.template find<Target>(call.exchange().slot);
      if (target == nullptr) return Status::kDisposed;
      return read_and_run_on(call, op, *target, arguments, Operands{}...);
    }
  }

  DWCAS_ALWAYS_INLINE static bool read([[maybe_unused]] Call& call, const Op& op,
                                       [[maybe_unused]] const napi_value* arguments,
                                       Operands&... operands) {
    return (op.is_valid() && ... &&
            operands.read(call, std::exchange(arguments, arguments + Operands::kArguments)));
  }

  DWCAS_ALWAYS_INLINE static Status read_and_run(Call& call, Op& op, const napi_value* arguments,
                                                 Operands&&... operands) {
    return read(call, op, arguments, operands...) ? op.run(call, operands...) : Status::kInvalid;
  }

  template <class Found>
  DWCAS_ALWAYS_INLINE static Status read_and_run_on(Call& call, Op& op, Found& target,
                                                    const napi_value* arguments,
                                                    Operands&&... operands) {
    if (!read(call, op, arguments, operands...)) return Status::kInvalid;
    const Admitted<Op> admitted(target);
    return op.run(call, *admitted, operands...);
  }
};

// The object on which one client's functions are defined.
struct Exports {
  napi_value target;
  Client& client;

  template <class... Ops>
  void add(List<Ops...> /*group*/) const {
    (add(Ops::kName, Dispatcher<Ops>::entry_for(client)), ...);
  }

  void add(const char* name, napi_callback callback) const {
    js::define_function(client.env, target, name, callback, &client);
  }
};

// The file that defines a group's run() functions also defines this, as `exports.add(Group{})`.
#define DWCAS_DECLARE(export_group) void export_group(const Exports& exports);
DWCAS_CALL_GROUPS(DWCAS_DECLARE)
#undef DWCAS_DECLARE

}  // namespace dwcas
