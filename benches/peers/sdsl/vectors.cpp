// SDSL's bit vectors behind a C interface. The query loops live here, so that SDSL is inlined.
#include <algorithm>
#include <sdsl/bit_vectors.hpp>
#include <string>

#include "structure.hpp"

namespace {

// SDSL has no prefetch call, so its batch is its loop.
template <class Query>
size_t sum_of_answers(Mode mode, const size_t* arguments, size_t count, Query query) {
    size_t sum = 0, last = 0;
    if (mode == CHAIN)
        for (size_t i = 0; i < count; ++i) sum += last = query(arguments[i] + (last & 1));
    else
        for (size_t i = 0; i < count; ++i) sum += query(arguments[i]);
    return sum;
}

template <class Vector, class Support, bool is_select>
struct Supported : Structure {
    Vector vector;
    Support support;

    explicit Supported(const sdsl::bit_vector& bits) : vector(bits), support(&vector) {}
    size_t bytes() const override {
        return sdsl::size_in_bytes(vector) + sdsl::size_in_bytes(support);
    }
    size_t run(Operation, Mode mode, const size_t* arguments, size_t count) const override {
        // SDSL counts occurrences from 1. The qualified call is not a virtual one.
        return sum_of_answers(mode, arguments, count, [this](size_t argument) {
            if constexpr (is_select)
                return support.Support::select(argument + 1);
            else
                return support.Support::rank(argument);
        });
    }
};

template <class Vector>
using Ranked = Supported<Vector, typename Vector::rank_1_type, false>;

template <class Vector>
struct Rrr : Ranked<Vector> {
    using Ranked<Vector>::Ranked;
    size_t run(Operation operation, Mode mode, const size_t* arguments,
               size_t count) const override {
        if (operation == RANK1) return Ranked<Vector>::run(operation, mode, arguments, count);
        typename Vector::select_1_type ones(&this->vector);
        typename Vector::select_0_type zeros(&this->vector);
        if (operation == SELECT1)
            return sum_of_answers(mode, arguments, count, [&](size_t j) { return ones(j + 1); });
        return sum_of_answers(mode, arguments, count, [&](size_t j) { return zeros(j + 1); });
    }
};

struct Set : Structure {
    sdsl::sd_vector<> vector;
    sdsl::sd_vector<>::rank_1_type ranks;
    sdsl::sd_vector<>::select_1_type ones;

    explicit Set(const std::vector<uint64_t>& numbers)
        : vector(numbers.begin(), numbers.end()), ranks(&vector), ones(&vector) {}
    size_t bytes() const override { return sdsl::size_in_bytes(vector); }
    size_t run(Operation operation, Mode mode, const size_t* arguments,
               size_t count) const override {
        if (operation == RANK1)
            return sum_of_answers(mode, arguments, count, [&](size_t i) { return ranks(i); });
        return sum_of_answers(mode, arguments, count, [&](size_t j) { return ones(j + 1); });
    }
};

}  // namespace

extern "C" {

void* sdsl_vector_new(const char* c_name, const uint64_t* words, size_t count) {
    sdsl::bit_vector bits(count * 64);
    std::copy_n(words, count, bits.data());
    const std::string name = c_name;
    Structure* structure = nullptr;
    if (name == "hyb_vector<8>") structure = new Ranked<sdsl::hyb_vector<8>>(bits);
    if (name == "hyb_vector<16>") structure = new Ranked<sdsl::hyb_vector<16>>(bits);
    if (name == "rrr_vector<63>") structure = new Rrr<sdsl::rrr_vector<63>>(bits);
    if (name == "rrr_vector<127>") structure = new Rrr<sdsl::rrr_vector<127>>(bits);
    if (name == "rank_support_v") structure = new Ranked<sdsl::bit_vector>(bits);
    if (name == "select_support_mcl")
        structure = new Supported<sdsl::bit_vector, sdsl::select_support_mcl<>, true>(bits);
    return structure;
}

void* sdsl_set_new(const char*, const uint64_t* numbers, size_t count) {
    return static_cast<Structure*>(new Set({numbers, numbers + count}));
}

size_t sdsl_bytes(const void* structure) {
    return static_cast<const Structure*>(structure)->bytes();
}

size_t sdsl_run(const void* structure, Operation operation, Mode mode, const size_t* arguments,
                size_t count) {
    return static_cast<const Structure*>(structure)->run(operation, mode, arguments, count);
}

void sdsl_free(void* structure) { delete static_cast<Structure*>(structure); }
}
