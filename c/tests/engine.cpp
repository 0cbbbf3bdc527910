// The C++ engine. The server is that of jobs.c.
#include <iomanip>
#include <locale>
#include <numeric>
#include <random>
#include <sstream>

#include <trueorbit.hpp>

#include "throws.hpp"

// AddressSanitizer's count, which GCC has no header for.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" std::size_t __sanitizer_get_current_allocated_bytes();

using trueorbit::engine;

namespace {

template <class T> std::uint64_t bits_of(T value) {
    std::uint64_t bits = 0;
    memcpy(&bits, &value, sizeof value);
    return bits;
}

std::uint64_t single(engine &rng, int kind, std::uint64_t n) {
    switch (kind) {
    case TRUEORBIT_WORDS: return rng();
    case TRUEORBIT_UNIFORM: return bits_of(rng.uniform());
    case TRUEORBIT_OPEN_UNIFORM: return bits_of(rng.open_uniform());
    case TRUEORBIT_NORMAL: return bits_of(rng.normal());
    case TRUEORBIT_EXPONENTIAL: return bits_of(rng.exponential());
    case TRUEORBIT_UNIFORM_F32: return bits_of(rng.uniform<float>());
    case TRUEORBIT_OPEN_UNIFORM_F32: return bits_of(rng.open_uniform<float>());
    case TRUEORBIT_NORMAL_F32: return bits_of(rng.normal<float>());
    case TRUEORBIT_EXPONENTIAL_F32: return bits_of(rng.exponential<float>());
    default: return rng.below(n);
    }
}

template <class T> std::uint64_t filled(engine &rng, void (engine::*fill)(T *, std::size_t)) {
    T value{};
    (rng.*fill)(&value, 1);
    return bits_of(value);
}

std::uint64_t bulk(engine &rng, int kind, std::uint64_t n) {
    switch (kind) {
    case TRUEORBIT_WORDS: return filled(rng, &engine::fill_words);
    case TRUEORBIT_UNIFORM: return filled<double>(rng, &engine::fill_uniform);
    case TRUEORBIT_OPEN_UNIFORM: return filled<double>(rng, &engine::fill_open_uniform);
    case TRUEORBIT_NORMAL: return filled<double>(rng, &engine::fill_normal);
    case TRUEORBIT_EXPONENTIAL: return filled<double>(rng, &engine::fill_exponential);
    case TRUEORBIT_UNIFORM_F32: return filled<float>(rng, &engine::fill_uniform);
    case TRUEORBIT_OPEN_UNIFORM_F32: return filled<float>(rng, &engine::fill_open_uniform);
    case TRUEORBIT_NORMAL_F32: return filled<float>(rng, &engine::fill_normal);
    case TRUEORBIT_EXPONENTIAL_F32: return filled<float>(rng, &engine::fill_exponential);
    default: return rng.below(n);
    }
}

void answer_comes_singly_and_in_bulk(const known_answer *answer) {
    engine rng(answer->stream);
    for (const auto next : {single, bulk}) {
        rng.seek(answer->offset);
        for (std::size_t i = 0; i < answer->count; i++) {
            CHECK(next(rng, answer->kind, answer->n) == answer->bits[i]);
        }
    }
}

// Runs of every kind, with seeks and copies between, until they fail at the end as C's do.
void any_mix_follows_the_c_library(const char *id, std::uint64_t start, std::uint64_t end) {
    engine rng(id);
    trueorbit_rng *plain = nullptr;
    OK(trueorbit_open(id, &plain));
    OK(trueorbit_set_limit(plain, end));
    rng.set_limit(end);
    int failures = 0;
    for (int step = 0; step < 3000; step++) {
        if (step == 0 || choose(30) == 0) {
            rng.seek(start + choose(end - start + 1));
            OK(trueorbit_seek(plain, rng.position()));
        }
        if (choose(100) == 0) {
            const engine copy = rng;
            rng = copy;
        }
        const int kind = static_cast<int>(choose(KINDS));
        const auto next = choose(8) == 0 ? bulk : single;
        // Half of the tries for the second are rejected.
        const std::uint64_t n = choose(2) == 0 ? 1000 : (UINT64_C(1) << 63) + 1;
        for (std::size_t run = 1 + choose(choose(10) == 0 ? 300 : 3); run > 0; run--) {
            any_value expected = {0};
            if (draw(plain, kind, n, &expected, 1) != TRUEORBIT_OK) {
                THROWS(next(rng, kind, n), TRUEORBIT_OUT_OF_RANGE, "goes past");
                CHECK(kind == BELOW || rng.position() + size_of_kind(kind) / 4 > end);
                failures++;
                break;
            }
            CHECK(next(rng, kind, n) == expected.bits);
        }
    }
    CHECK(failures > 0);
    trueorbit_free(plain);
}

void a_new_task_leaves_no_buffered_value(engine (trueorbit::job::*layout)(std::uint64_t) const) {
    const trueorbit::job job(FAMILY);
    engine rng = (job.*layout)(0);
    for (std::uint64_t step = 0; step < 300; step++) {
        const std::uint64_t task = choose(4) == 0 ? choose(1000) : step;
        engine fresh = (job.*layout)(task);
        rng.set_task(task);
        for (std::size_t left = choose(40); left > 0; left--) {
            const int kind = static_cast<int>(choose(KINDS));
            CHECK(single(rng, kind, 6) == bulk(fresh, kind, 6));
        }
        THROWS(rng.set_task(UINT64_C(1) << 48), TRUEORBIT_INVALID, "too large");
        CHECK(rng == fresh);
    }
}

void a_lower_limit_holds_for_buffered_values() {
    engine rng(ORBIT);
    rng.normal();
    rng.set_limit(3);
    THROWS(rng.normal(), TRUEORBIT_OUT_OF_RANGE, "limit of 3 words");
    rng();
    THROWS(rng(), TRUEORBIT_OUT_OF_RANGE, "word 3");
}

void the_standard_library_accepts_it() {
    static_assert(engine::min() == 0 && engine::max() == 0xffffffff);
    static_assert(std::is_nothrow_move_constructible_v<engine>);
    engine rng(CHAIN);
    std::vector<int> cards(52);
    std::iota(cards.begin(), cards.end(), 0);
    std::shuffle(cards.begin(), cards.end(), rng);
    CHECK(!std::is_sorted(cards.begin(), cards.end()));

    std::gamma_distribution<double> gamma(3);
    double sum = 0;
    for (int i = 0; i < 10000; i++) {
        sum += gamma(rng);
    }
    CHECK(sum > 29000 && sum < 31000);

    std::discard_block_engine<engine, 3, 1> every_third(rng);
    CHECK(every_third() == rng());
    rng.discard(2);
    CHECK(every_third() == rng());

    std::vector<std::uint32_t> words(300);
    engine(rng).generate_random(words);
    CHECK(std::all_of(words.begin(), words.end(), [&](auto word) { return word == rng(); }));
}

void engines_compare_by_stream_and_position() {
    engine rng = trueorbit::job(FAMILY).chain(17);
    engine other(CHAIN);
    CHECK(rng == other && rng != trueorbit::job(FAMILY).orbit(17));
    rng.normal();
    CHECK(rng != other);
    other.discard(2);
    CHECK(rng == other && rng != engine() && engine() == engine());
    THROWS(rng.discard(~0ULL), TRUEORBIT_OUT_OF_RANGE, "past the end");
    CHECK(rng == other);
}

void streams_hold_the_checkpoint() {
    engine rng(CHAIN);
    rng.discard(254);
    rng();
    std::stringstream text;
    text << std::hex << rng << ' ' << 7;
    CHECK(text.str() == CHAIN "@255 7");

    engine other(ORBIT);
    other();
    CHECK(text >> other && other == rng && other() == rng());
    CHECK(!(text >> other) && other == rng);
    CHECK(engine::resume(rng.checkpoint()) == rng);
}

// Groups digits, and takes a dash for a space.
std::locale hostile_locale() {
    struct grouped : std::numpunct<char> {
        [[nodiscard]] std::string do_grouping() const override { return "\3"; }
    };
    using classes = std::ctype<char>;
    static std::vector<classes::mask> table(classes::classic_table(),
                                            classes::classic_table() + classes::table_size);
    table['-'] = classes::space;
    return {std::locale(std::locale::classic(), new grouped), new classes(table.data())};
}

template <class Char> void a_checkpoint_ends_with_its_position(const std::locale &locale) {
    const engine rng = engine::resume(CHAIN "@1234567");
    for (const char *after : {"", ",7", ";", ")", "\r\n", ".5", "-1", "@", (CHAIN "@1")}) {
        std::basic_stringstream<Char> text;
        text.imbue(locale);
        text << std::hex << std::showpos << std::uppercase << std::noskipws;
        const auto flags = text.flags();
        engine read;
        text << "\n " << rng << after;
        CHECK(text >> std::setw(5) >> read && read == rng);
        CHECK(text.flags() == flags && text.width() == 0 && text.eof() == (*after == 0));
        for (; *after != 0; after++) {
            CHECK(text.get() == static_cast<unsigned char>(*after));
        }
    }
}

void only_spaces_pad_a_checkpoint() {
    for (const auto side : {std::left, std::right}) {
        std::ostringstream text;
        text << side << std::setfill('0') << std::setw(38) << engine(CHAIN) << 7;
        CHECK(text.str() == CHAIN "@0  7" && text.fill() == '0');
    }
}

void a_checkpoint_may_be_typed() {
    std::istringstream text("\xef\xbb\xbf" CHAIN "@1 '" CHAIN "@2' CHAIN1-" FAMILY "-17@+3");
    engine read;
    for (std::uint64_t position = 1; position <= 3; position++) {
        CHECK(text >> read && read.id() == CHAIN && read.position() == position);
    }
}

void bad_text_sets_failbit_and_changes_nothing() {
    for (const std::string &bad : std::vector<std::string>{
             "", (CHAIN), (CHAIN "@"), (CHAIN "@,7"), (CHAIN "@-1"), (CHAIN " @1"),
             std::string(5000, 'c'), (CHAIN "@99999999999999999999"),
             std::string(CHAIN "@\0001", sizeof CHAIN + 2)}) {
        engine rng(ORBIT);
        std::istringstream text(bad);
        text.exceptions(std::ios::failbit);
        try {
            text >> rng;
        } catch (const std::ios::failure &) {
            text.exceptions(std::ios::goodbit);
        }
        CHECK(text.fail() && text.exceptions() == std::ios::goodbit && rng == engine(ORBIT));
    }
}

void failures_are_exceptions() {
    THROWS(engine("pi"), TRUEORBIT_INVALID, "stream id \"pi\"");
    THROWS(engine(std::string(CHAIN) + '\0' + '1'), TRUEORBIT_INVALID, "NUL");
    THROWS(trueorbit::job("12").chain(0), TRUEORBIT_INVALID, "has 2 digits");
    THROWS(engine().normal(), TRUEORBIT_INVALID, "no stream");
    THROWS(engine().set_task(1), TRUEORBIT_INVALID, "no stream");
    THROWS(engine(CHAIN).below(0), TRUEORBIT_OUT_OF_RANGE, "at least 1");
    THROWS(engine(CHAIN).set_threads(-2), TRUEORBIT_INVALID, "-2 threads");
}

void an_engine_with_a_few_draws_is_small() {
    const std::size_t before = __sanitizer_get_current_allocated_bytes();
    engine rng(CHAIN);
    for (int step = 0; step < 20; step++) {
        single(rng, step % 4, 6);
    }
    CHECK(sizeof rng + __sanitizer_get_current_allocated_bytes() - before < 6000);
}

void jobs_come_from_the_server() {
    const trueorbit::client client = trueorbit::connect().with_deadline(5);
    const char *pi = getenv("PI_FAMILY");
    CHECK(pi != nullptr && client.job("pi").family() == pi);
    THROWS(client.existing_job("typo"), TRUEORBIT_NOT_FOUND, "typo");
    THROWS(client.with_token("wrong").job("pi"), TRUEORBIT_REFUSED, "token");
    THROWS(client.with_ca("no.pem").job("pi"), TRUEORBIT_INVALID, "no.pem");
    THROWS(client.with_deadline(-1).job("pi"), TRUEORBIT_INVALID, "deadline");
    THROWS(trueorbit::connect("nowhere").job("pi"), TRUEORBIT_INVALID, "HOST:PORT");
}

} // namespace

int main() {
    for_each_answer(answer_comes_singly_and_in_bulk);
    any_mix_follows_the_c_library(CHAIN, CHAIN_END - 5000, CHAIN_END);
    any_mix_follows_the_c_library(ORBIT, 0, 4999);
    a_new_task_leaves_no_buffered_value(&trueorbit::job::chain);
    a_new_task_leaves_no_buffered_value(&trueorbit::job::orbit);
    a_lower_limit_holds_for_buffered_values();
    the_standard_library_accepts_it();
    engines_compare_by_stream_and_position();
    streams_hold_the_checkpoint();
    a_checkpoint_ends_with_its_position<char>(hostile_locale());
    a_checkpoint_ends_with_its_position<wchar_t>(std::locale::classic());
    only_spaces_pad_a_checkpoint();
    a_checkpoint_may_be_typed();
    bad_text_sets_failbit_and_changes_nothing();
    failures_are_exceptions();
    an_engine_with_a_few_draws_is_small();
    jobs_come_from_the_server();
}
