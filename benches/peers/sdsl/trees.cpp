// SDSL's trees, directly addressable codes and range minima. The names are those of
// default-build/src/trees.rs.
#include <memory>
#include <sdsl/bp_support.hpp>
#include <sdsl/dac_vector.hpp>
#include <sdsl/rmq_support.hpp>
#include <string>

#include "structure.hpp"

namespace {

template <size_t arity, class Query>
struct Job : Structure {
    size_t size;
    Query query;

    Job(size_t size, Query query) : size(size), query(query) {}
    size_t bytes() const override { return size; }
    size_t run(Operation, Mode, const size_t* arguments, size_t count) const override {
        size_t sum = 0;
        for (size_t at = 0; at < count; at += arity) sum += query(arguments + at);
        return sum;
    }
};

template <size_t arity = 1, class Query>
Structure* job(size_t size, Query query) {
    return new Job<arity, Query>(size, query);
}

struct Tree {
    sdsl::bit_vector bits;
    sdsl::bp_support_sada<> support;

    explicit Tree(const uint64_t* words) : bits(words[0]) {
        std::copy_n(words + 1, (words[0] + 63) / 64, bits.data());
        sdsl::util::init_support(support, &bits);
    }
};

Structure* tree_job(const std::string& name, const uint64_t* words) {
    const auto tree = std::make_shared<Tree>(words);
    const size_t size = sdsl::size_in_bytes(tree->bits) + sdsl::size_in_bytes(tree->support);
    const size_t len = words[0];
    if (name == "close")
        return job(size, [=](auto node) { return tree->support.find_close(*node); });
    if (name == "parent")
        return job(size, [=](auto node) {
            const size_t parent = tree->support.enclose(*node);
            return parent < len ? parent : 0;
        });
    return job(size, [=](auto node) {
        const size_t next = tree->support.find_close(*node) + 1;
        return next < len && tree->bits[next] ? next : 0;
    });
}

}  // namespace

extern "C" void* sdsl_tree_new(const char* c_name, const uint64_t* words, size_t count) {
    const std::string name = c_name;
    if (name != "get" && name != "position") return tree_job(name, words);
    sdsl::int_vector<64> numbers(count);
    std::copy_n(words, count, numbers.data());
    if (name == "get") {
        const auto codes = std::make_shared<sdsl::dac_vector<>>(numbers);
        return job(sdsl::size_in_bytes(*codes), [=](auto index) { return (*codes)[*index]; });
    }
    const auto least = std::make_shared<sdsl::rmq_succinct_sct<>>(&numbers);
    return job<2>(sdsl::size_in_bytes(*least),
                  [=](auto ends) { return (*least)(ends[0], ends[1]); });
}
