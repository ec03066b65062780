#include "killpoints/victim.h"

#include <sys/ptrace.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstddef>

#include "killpoints/trial.h"

#if !defined(__linux__) || !defined(__x86_64__)
#error "The kill-point test needs Linux on x86-64"
#endif

namespace dwcas::test {
namespace {

constexpr size_t kInstructionPointer = offsetof(user_regs_struct, rip);
constexpr long kBreakpoint = 0xcc;
constexpr long kSystemCall = 0x050f;

}  // namespace

void stepped(const std::function<void()>& operation) {
  require(ptrace(PTRACE_TRACEME, 0, 0L, 0L) == 0, "the system refuses ptrace");
  asm volatile("int3" ::: "memory");
  operation();
  asm volatile("ud2" ::: "memory");
  __builtin_unreachable();
}

Victim::Victim(const std::function<void()>& body) : pid_(fork()) {
  require(pid_ >= 0, "the system refuses a process");
  if (pid_ == 0) {
    alarm(kMostSeconds);
    body();
    fail("the victim has no operation");
  }
  require(wait_for_stop() == SIGTRAP, "the victim did not start");
  ptrace(PTRACE_SETOPTIONS, pid_, 0L, long{PTRACE_O_EXITKILL});
}

Victim::~Victim() {
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

uintptr_t Victim::address() const { return ptrace(PTRACE_PEEKUSER, pid_, kInstructionPointer, 0L); }

bool Victim::is_at_system_call() const {
  return (ptrace(PTRACE_PEEKTEXT, pid_, address(), 0L) & 0xffff) == kSystemCall;
}

bool Victim::step() {
  ptrace(PTRACE_SINGLESTEP, pid_, 0L, 0L);
  const int signal = wait_for_stop();
  require(signal == SIGTRAP || signal == SIGILL, "the victim crashed");
  return signal == SIGTRAP;
}

void Victim::run_to(Position position) {
  const uintptr_t at = position.address;
  const long code = ptrace(PTRACE_PEEKTEXT, pid_, at, 0L);
  for (uint32_t arrivals = address() == at ? 1 : 0; arrivals < position.arrivals; ++arrivals) {
    while (address() == at) require(step(), "the replay ended early");
    ptrace(PTRACE_POKETEXT, pid_, at, (code & ~0xffL) | kBreakpoint);
    ptrace(PTRACE_CONT, pid_, 0L, 0L);
    require(wait_for_stop() == SIGTRAP, "the replay ended early");
    ptrace(PTRACE_POKETEXT, pid_, at, code);
    ptrace(PTRACE_POKEUSER, pid_, kInstructionPointer, at);
  }
  for (uint32_t steps = 0; steps < position.steps; ++steps) step();
}

int Victim::wait_for_stop() const {
  int status = 0;
  require(waitpid(pid_, &status, 0) == pid_ && WIFSTOPPED(status), "the victim ended by itself");
  return WSTOPSIG(status);
}

}  // namespace dwcas::test
