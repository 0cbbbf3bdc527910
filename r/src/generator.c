/* R's user-supplied generator. See ?Random.user.
 *
 * R copies `.Random.seed` over `seed` before it draws, and back after, with no call to us. So
 * `seed` is the whole state. All else is a cache, which each draw compares with it. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "package.h"

#include <Rmath.h>

/* A window doubles while it is read to its end, so that a short task computes few values. */
enum { FEWEST = 64, MOST = 4096 };

/* Variates of the stream that is open, from a position on. */
typedef struct {
    trueorbit_status (*fill)(trueorbit_rng *, double *, size_t);
    uint64_t start, words;
    double values[MOST];
} window;

static task_seed seed = {.stream.version = SEED_VERSION};
static stream_name opened;
static trueorbit_rng *rng;
static window uniforms = {.fill = trueorbit_fill_open_uniform};
static window normals = {.fill = trueorbit_fill_normal};
static int is_probing;

static int is_open(void) { return memcmp(&seed.stream, &opened, sizeof opened) == 0; }

static void forget_stream(void) {
    trueorbit_free(rng);
    rng = NULL;
    uniforms.words = normals.words = 0;
}

/* Why `seed` names no stream, or null if it does. */
static const char *seed_fault(void) {
    if (seed.stream.version != SEED_VERSION)
        return ".Random.seed is damaged or not trueorbit's: restore it whole, or call use_task()";
    if (seed.stream.family[0] == 0)
        return "trueorbit is R's generator, but it has no family: call use_task(family, task)";
    if (joined(seed.stream.task) == NO_TASK)
        return "there is no task to draw from, as this process was forked (by mclapply, say) or R "
               "reseeded at random: call use_task(family, task) at the start of each piece of "
               "work, or RNGkind(\"default\") to leave trueorbit";
    return NULL;
}

/* Brings `rng` to the stream and position of `seed`. */
static trueorbit_status follow_seed(void) {
    if (!rng || !is_open()) {
        const uint32_t *parts = seed.stream.family;
        char family[TRUEORBIT_FAMILY_SIZE];
        (void)snprintf(family, sizeof family, "%08" PRIx32 "%08" PRIx32 "%08" PRIx32, parts[0],
                       parts[1], parts[2]);
        forget_stream();
        const trueorbit_status status = trueorbit_chain(family, joined(seed.stream.task), &rng);
        if (status != TRUEORBIT_OK) return status;
        opened = seed.stream;
    }
    return trueorbit_seek(rng, joined(seed.position));
}

static trueorbit_status refill(window *held) {
    uint64_t end = 0;
    trueorbit_status status = follow_seed();
    if (status == TRUEORBIT_OK) status = trueorbit_end(rng, &end);
    if (status != TRUEORBIT_OK) return status;
    size_t count = held->words < FEWEST ? FEWEST : held->words < MOST ? held->words : MOST;
    held->start = joined(seed.position);
    if ((end - held->start) / 2 < count) count = 1;
    status = held->fill(rng, held->values, count);
    held->words = status == TRUEORBIT_OK ? 2 * count : 0;
    return status;
}

/* RNGkind seeds the next generator with a uniform of this one. So it must get one even where there
 * is no task, or there would be no way out. */
static double *parting_uniform(void) {
    static double uniform;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uniform = ldexp(((uint32_t)now.tv_nsec ^ (uint32_t)getpid() << 16) + 0.5, -32);
    return &uniform;
}

static double *draw_afresh(window *held) {
    const char *fault = seed_fault();
    const trueorbit_status status = fault ? TRUEORBIT_INVALID : refill(held);
    if (status != TRUEORBIT_OK) {
        if (Rf_asLogical(call_r("is_changing_kind"))) return parting_uniform();
        is_watched = 0;
        check_with(status, fault ? fault : trueorbit_last_error());
    }
    split(held->start + 2, seed.position);
    return held->values;
}

static inline double *draw(window *held) {
    if (!is_watched) keep_watch();
    const uint64_t position = joined(seed.position), offset = position - held->start;
    if (offset >= held->words || offset % 2 != 0 || !is_open()) return draw_afresh(held);
    split(position + 2, seed.position);
    return &held->values[offset / 2];
}

double *user_unif_rand(void) {
    if (!is_probing) return draw(&uniforms);
    is_probing = 0;
    return uniforms.values;
}

int is_in_force(double *drawn) {
    is_probing = 1;
    *drawn = unif_rand();
    const int was_asked = !is_probing;
    is_probing = 0;
    return was_asked;
}

trueorbit_rng *borrow_generator(void) {
    double drawn = 0;
    GetRNGstate();
    const char *fault = is_in_force(&drawn)
                            ? seed_fault()
                            : "R's generator is not trueorbit: call use_task(family, task) first";
    if (fault) check_with(TRUEORBIT_INVALID, fault);
    keep_watch();
    check(follow_seed());
    return rng;
}

void return_generator(void) {
    uint64_t position = 0;
    check(trueorbit_position(rng, &position));
    split(position, seed.position);
    PutRNGstate();
}

/* R can leave this on beside another uniform generator. Then it is R's "Inversion", bit for bit. */
double *user_norm_rand(void) {
    static double value;
    if (is_in_force(&value)) return draw(&normals);
    const double steps = 1 << 27;
    value = Rf_qnorm5((floor(steps * value) + unif_rand()) / steps, 0, 1, 1, 0);
    return &value;
}

/* R gives a number from set.seed, from the clock or from the last generator, and does not say
 * which. So the caller is asked. */
void user_unif_init(Int32 scrambled) {
    (void)scrambled;
    const double task = Rf_asReal(call_r("task_of_set_seed"));
    const int is_switch = ISNAN(task) && Rf_asLogical(call_r("is_in_rngkind"));
    /* set.seed does not copy `.Random.seed` in first. */
    const task_seed *current = seed_in(call_r("global_seed"));
    if (current) seed = *current;
    if (!(current && is_switch)) {
        seed.stream.version = SEED_VERSION;
        split(ISNAN(task) ? NO_TASK : (uint64_t)task, seed.stream.task);
        split(0, seed.position);
    }
    forget_stream();
}

int *user_unif_nseed(void) {
    static int length = SEED_LENGTH;
    return &length;
}

int *user_unif_seedloc(void) { return (int *)&seed; }
