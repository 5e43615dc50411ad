// What the Rust side sees of an SDSL structure.
#pragma once
#include <cstddef>

// These follow default-build/src/modes.rs.
enum Operation { RANK1, SELECT1, SELECT0, COUNT, LOCATE };
enum Mode { LOOP, CHAIN, BATCH };

struct Structure {
    virtual ~Structure() = default;
    virtual size_t bytes() const = 0;
    virtual size_t run(Operation, Mode, const size_t* arguments, size_t count) const = 0;
};
