// Single values and new tasks through a plain state: from GSL, and from Fortran.
#include <cstdint>
#include <memory>

#include <trueorbit_gsl.h>

#include "table.hpp"

// They are in states.f90.
extern "C" {
void fortran_open();
void fortran_bulk_uniforms(double *out, std::size_t count);
void fortran_bulk_normals(double *out, std::size_t count);
void fortran_uniforms(double *out, std::size_t count);
void fortran_normals(double *out, std::size_t count);
void fortran_tasks(double *out, std::size_t count, std::uint64_t factor);
}

namespace {

template <class Loop, class... Arguments> way in_fortran(Loop loop, Arguments... arguments) {
    return {[=](values &out) { loop(out.data(), out.size(), arguments...); }};
}

template <class Draw> way in_gsl(Draw draw) {
    const std::shared_ptr<gsl_rng> r(trueorbit_gsl_alloc("chain1-c487b7a416fb68039b8b431d-18"),
                                     gsl_rng_free);
    return one_at_a_time([r, draw]() mutable { return draw(r.get()); });
}

way gsl_tasks(std::uint64_t factor) {
    return in_gsl([factor, task = std::uint64_t{1} << 40](gsl_rng *r) mutable {
        task = (task * factor + 1) % (std::uint64_t{1} << 48);
        gsl_rng_set(r, task);
        double sum = 0;
        for (int i = 0; i < 10; i++) {
            sum += gsl_rng_uniform(r);
        }
        return sum;
    });
}

} // namespace

int main() {
    // A task is the last one times a factor, plus 1. Modulo 2^48, either meets every task once.
    constexpr std::uint64_t next = 1;
    constexpr std::uint64_t any = 4093;
    constexpr std::size_t many = 1 << 14;
    constexpr std::size_t few = 1 << 8;
    fortran_open();
    compare({
        {"A double of a long array in Fortran", many, in_fortran(fortran_bulk_uniforms)},
        {"A scalar uniform in Fortran", many, in_fortran(fortran_uniforms)},
        {"`gsl_rng_uniform`", many, in_gsl([](gsl_rng *r) { return gsl_rng_uniform(r); })},
        {"What `HAVE_INLINE` makes of it", many,
         in_gsl([](gsl_rng *r) { return r->type->get_double(r->state); })},
        {"The next task and ten doubles in Fortran", few, in_fortran(fortran_tasks, next)},
        {"The next task and ten doubles in GSL", few, gsl_tasks(next)},
        {"Any task and ten doubles in Fortran", few, in_fortran(fortran_tasks, any)},
        {"Any task and ten doubles in GSL", few, gsl_tasks(any)},
    });
    std::printf("\n");
    compare({
        {"A normal of a long array in Fortran", many, in_fortran(fortran_bulk_normals)},
        {"A scalar normal in Fortran", many, in_fortran(fortran_normals)},
    });
}
