#include <Random123/philox.h>
#include <Random123/threefry.h>

#include "src/math/assertions.hpp"
#include "src/reference/dice.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

TEST_CASE("elementary functions match the library's", "[src]") {
  Dice dice(1);
  std::array<double, 5> worst{};
  const auto note = [&](int which, double error) {
    worst[which] = std::max(worst[which], std::abs(error));
  };
  for (int i = 0; i < 100000; ++i) {
    const auto w = static_cast<float>(dice.between(-1, 1));
    note(0, atan_ratio(w) * double{w} / std::atan(double{w}) - 1);
    const float x = w * 0.785F;
    note(1, tan_ratio(x) * double{x} / std::tan(double{x}) - 1);
    const std::uint32_t angle = dice.word();
    const Vec<float, 2> circle = unit_circle<float>(angle);
    note(2, std::hypot(circle[0] - std::cos(angle * 0x1p-31 * M_PI),
                       circle[1] - std::sin(angle * 0x1p-31 * M_PI)));
    const auto positive = static_cast<float>(std::exp(80 * std::pow(w, 5)));
    if (positive != 1) note(3, logarithm(positive) / std::log(double{positive}) - 1);
    note(4, exponential(80 * w) / std::exp(double{80 * w}) - 1);
  }
  for (const double error : worst) CHECK(error < 3e-7);
}

TEST_CASE("Philox and Threefry match Random123", "[src]") {
  Dice dice(2);
  for (int i = 0; i < 1000; ++i) {
    const RandomWords<float> counter{dice.word(), dice.word(), dice.word(), dice.word()};
    const Key key{dice.word(), dice.word()};
    const auto expected =
        r123::Philox4x32()({{counter[0], counter[1], counter[2], counter[3]}}, {{key[0], key[1]}});
    REQUIRE(std::ranges::equal(philox4x32<float>(counter, key), expected));
    const reference::LongWords wide{std::uint64_t{counter[0]} << 31U, counter[1], counter[2],
                                    counter[3]};
    REQUIRE(std::ranges::equal(reference::threefry(wide, {key[0], key[1], wide[0], 7}),
                               r123::Threefry4x64()({{wide[0], wide[1], wide[2], wide[3]}},
                                                    {{key[0], key[1], wide[0], 7}})));
  }
}

TEST_CASE("the words of one draw are independent of each other", "[src]") {
  // Three labels as events have them: of neighbours, of far sites, and of one pair's two parts.
  constexpr std::uint32_t kDraws = 400000;
  const auto labels = GENERATE(std::array{0U, 1U, 2U}, std::array{8U, 16U, 24U},
                               std::array{5U, 5U + (1U << 29U), 4101U});
  std::vector<double> counts(4096);
  for (std::uint32_t step = 0; step < kDraws; ++step) {
    const auto draw = Stream<float>{{1, 2}, 3, {step, 0}}.draw(Purpose::kPairEnergy);
    std::uint32_t cell = 0;
    for (const std::uint32_t label : labels)
      cell = 16 * cell + (word_of_draw<float>(draw, label) >> 28U);
    ++counts[cell];
  }
  const double expected = kDraws / 4096.0;
  double chi_squared = 0;
  for (const double count : counts)
    chi_squared += (count - expected) * (count - expected) / expected;
  CHECK(std::abs(chi_squared - 4095) < 4 * std::sqrt(2 * 4095.0));
}

TEST_CASE("random numbers keep to their stated ranges", "[src]") {
  CHECK(uniform<float>(0U) > 0);
  CHECK(uniform<float>(~0U) < 1);
  CHECK(symmetric_uniform<float>(0U) == -symmetric_uniform<float>(~0U));
  CHECK(unit_exponential<float>(~0U) >= 0);
  CHECK(unit_exponential<float>(0U) < 22.2F);
  CHECK(uniform_index<float>(~0U, 8192) == 8191);
}

TEST_CASE("adjacent seeds, replicas and steps are uncorrelated", "[src]") {
  constexpr std::uint32_t kDraws = 100000;
  const Key key = params_of(spec("shape=disks particles=9 density=0.3 seed=1")).key;
  const Key next_key = params_of(spec("shape=disks particles=9 density=0.3 seed=2")).key;
  const auto draw = [](Key with, std::uint32_t replica, std::uint32_t step) {
    return double{symmetric_uniform<float>(
        Stream<float>{with, replica, {step, 0}}.draw(Purpose::kLifting)[0])};
  };
  std::array<double, 3> products{};
  for (std::uint32_t step = 0; step < kDraws; ++step) {
    products[0] += draw(key, 0, step) * draw(next_key, 0, step);
    products[1] += draw(key, 0, step) * draw(key, 1, step);
    products[2] += draw(key, 0, step) * draw(key, 0, step + 1);
  }
  // Each product has a standard deviation of 1/3.
  for (const double sum : products) CHECK(std::abs(sum) < 4 * std::sqrt(kDraws) / 3);
}

TEST_CASE("a case's key depends on its system and scheme, not on its length", "[src]") {
  const auto key = [](const std::string& more) {
    return params_of(spec("shape=disks particles=9 density=0.3 " + more)).key;
  };
  CHECK(key("") == key("sweeps=5 replicas=3 engine=cpu scheme=DirectT"));
  CHECK(key("") != key("kernel=reflect"));
}

TEST_CASE("two-word counters do 64-bit arithmetic", "[src]") {
  Dice dice(3);
  std::uint64_t plain = 0xfffffff0U;
  auto counter = Counter<float>::of(plain);
  for (int i = 0; i < 3000; ++i) {
    const std::uint32_t amount = dice.word();
    if (i % 3 == 0) {
      counter.add(amount);
      plain += amount;
    } else if (i % 3 == 1) {
      counter.subtract(amount);
      plain -= amount;
    } else {
      counter.add_signed(amount);
      plain += static_cast<std::int32_t>(amount);
    }
    REQUIRE(value_of(counter) == plain);
    REQUIRE(counter.at_most(amount) == std::min<std::uint64_t>(plain, amount));
  }
}

TEST_CASE("a broken promise names itself, and only a checked build looks", "[src]") {
  int looked = 0;
  const auto promise = [&] { CHAINSWARM_EXPECT(++looked == 0); };
  if (kChecked) {
    CHECK_THROWS_MATCHES(promise(), std::logic_error,
                         saying<std::logic_error>("expected ++looked == 0"));
  } else {
    promise();
  }
  CHECK(looked == (kChecked ? 1 : 0));
}

}  // namespace chainswarm::test
