// The reporter `coverage`: a line for each test case, with its seconds and how often it reached
// each mutant. A count of -1 says that the site is composite.
#include <doctest/doctest.h>

#include <cinttypes>
#include <cstdio>

#include "mutation/switch.h"

namespace dwcas::test::mutant {
namespace {

struct Coverage final : doctest::IReporter {
  explicit Coverage(const doctest::ContextOptions& /*options*/) {}

  void test_case_start(const doctest::TestCaseData& test) override {
    std::printf("%s\t", test.m_name);
    hits = {};
  }

  void test_case_end(const doctest::CurrentTestCaseStats& stats) override {
    std::printf("%f\t", stats.seconds);
    for (size_t id = 0; id < kMost; ++id) {
      if (composite[id]) std::printf("%zu:-1 ", id);
      if (hits[id] != 0) std::printf("%zu:%" PRIu64 " ", id, hits[id]);
    }
    std::printf("\n");
  }

  void report_query(const doctest::QueryData& /*query*/) override {}
  void test_run_start() override {}
  void test_run_end(const doctest::TestRunStats& /*stats*/) override {}
  void test_case_reenter(const doctest::TestCaseData& /*test*/) override {}
  void test_case_exception(const doctest::TestCaseException& /*exception*/) override {}
  void subcase_start(const doctest::SubcaseSignature& /*subcase*/) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData& /*assertion*/) override {}
  void log_message(const doctest::MessageData& /*message*/) override {}
  void test_case_skipped(const doctest::TestCaseData& /*test*/) override {}
};

REGISTER_REPORTER("coverage", 1, Coverage);

}  // namespace
}  // namespace dwcas::test::mutant
