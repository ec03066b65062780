// Each planted fault must be caught, by a script that the shipped algorithms pass.
#include "sequential/planted.h"

#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "sequential/scheduler.h"

namespace dwcas::test {

TEST_CASE("caught: a stack without a counter") {
  check_wrong(scripted<TreiberStack<Checked, UncountedTop<Checked>>>(Order::kLifo,
                                                                     {3, "+", {"-", "-+", "+"}}));
}

TEST_CASE("caught: a tag of two bits") {
  check_wrong(
      scripted<TreiberStack<Checked, TwoBitTop>>(Order::kLifo, {4, "+", {"-", "-+", "++"}}));
}

TEST_CASE("caught: a recycled Michael-Scott link with its counter zeroed") {
  check_wrong(scripted<MichaelScottQueue<Forgetful>>(Order::kFifo, {2, "", {"+-", "+-+-"}}));
}

TEST_CASE("caught: the tail-first self-link queue") {
  check_wrong(scripted<TailFirstQueue>(Order::kFifo, {2, "", {"+-", "+-+-"}}));
}

TEST_CASE("caught: the dual queue without its head recheck") {
  check_wrong(scripted<UncheckedHeadQueue>(Order::kFifo, {2, "+", {"rx", "-+"}}, kWaiters));
}

TEST_CASE("caught: a ticket ring is not lock-free") {
  const Factory factory = scripted<TicketRing>(Order::kExactFifo, {1, "", {"+-", "+-"}});
  CHECK(explore_randomly(factory, 500).report() == "");
  check_caught(factory, explore_frozen(factory), "not lock-free");
}

TEST_CASE("caught: the single-scan Herlihy-Wing queue, whose repair passes") {
  const Script script{3, "+", {"-", "+-"}};
  check_wrong(scripted<HerlihyWingQueue<false>>(Order::kFifo, script));
  check_scripts<HerlihyWingQueue<true>>(Order::kFifo, {script, {6, "+", {"--", "++", "+-", "-+"}}});
}

}  // namespace dwcas::test
