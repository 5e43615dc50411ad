// SDSL's FM-indexes behind the same C interface as its bit vectors.
#include <sdsl/suffix_arrays.hpp>
#include <string>

#include "structure.hpp"

namespace {

// These follow default-build/src/texts.rs.
constexpr size_t PATTERN_WORDS = 14;
constexpr uint32_t LOCATE_STEP = 32, NO_SAMPLES = 1 << 30;

// Keeps the last text's suffix array and BWT in memory for its next index.
sdsl::cache_config& cache_for(const uint64_t* words, size_t count) {
    static sdsl::cache_config cache(false, "@", "text");
    static size_t cached_count = 0;
    if (cached_count != count) {
        sdsl::util::delete_all_files(cache.file_map);
        sdsl::osfstream("@text", std::ios::binary | std::ios::trunc | std::ios::out)
            .write(reinterpret_cast<const char*>(words), count * 8);
        cached_count = count;
    }
    return cache;
}

template <class Bits, uint32_t step, class Sampling = sdsl::sa_order_sa_sampling<>>
struct Index : Structure {
    using Tree = sdsl::wt_huff<Bits, typename Bits::rank_1_type, sdsl::select_support_scan<1>,
                               sdsl::select_support_scan<0>>;
    using Default = sdsl::wt_huff<Bits>;
    // Counting needs no select, so the plain index is not charged for it.
    sdsl::csa_wt<std::conditional_t<std::is_same_v<Bits, sdsl::bit_vector>, Tree, Default>, step,
                 NO_SAMPLES, Sampling>
        index;

    Index(const uint64_t* words, size_t count) {
        sdsl::construct(index, "@text", cache_for(words, count), 1);
    }
    size_t bytes() const override { return sdsl::size_in_bytes(index); }
    size_t run(Operation operation, Mode, const size_t* patterns, size_t words) const override {
        size_t sum = 0;
        for (size_t word = 0; word < words; word += PATTERN_WORDS) {
            const auto* pattern = reinterpret_cast<const uint8_t*>(patterns + word + 1);
            const auto* end = pattern + patterns[word];
            if (operation == COUNT)
                sum += sdsl::count(index, pattern, end);
            else
                for (size_t position : sdsl::locate(index, pattern, end)) sum += position;
        }
        return sum;
    }
};

}  // namespace

extern "C" void* sdsl_index_new(const char* c_name, const uint64_t* words, size_t count) {
    using Hybrid = sdsl::hyb_vector<8>;
    using Rrr = sdsl::rrr_vector<127>;
    const std::string name = c_name;
    Structure* index = nullptr;
    if (name == "hyb_vector<8>") index = new Index<Hybrid, NO_SAMPLES>(words, count);
    if (name == "hyb_vector<64>") index = new Index<sdsl::hyb_vector<64>, NO_SAMPLES>(words, count);
    if (name == "plain") index = new Index<sdsl::bit_vector, NO_SAMPLES>(words, count);
    if (name == "hyb_vector<8>, step 32") index = new Index<Hybrid, LOCATE_STEP>(words, count);
    if (name == "hyb_vector<8>, text step 32")
        index = new Index<Hybrid, LOCATE_STEP, sdsl::text_order_sa_sampling<>>(words, count);
    if (name == "rrr_vector<127>") index = new Index<Rrr, NO_SAMPLES>(words, count);
    if (name == "rrr_vector<127>, step 32") index = new Index<Rrr, LOCATE_STEP>(words, count);
    return index;
}
