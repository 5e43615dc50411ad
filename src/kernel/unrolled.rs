//! Several vectors of a kernel as one. A long chain of dependent steps then has others beside it,
//! where the CPU's window is too short to find them.

use bytemuck::Zeroable;

use super::Kernel;
use super::words::WordKernel;

const VECTORS: usize = 4;

#[derive(Clone, Copy)]
pub struct Unrolled<K>(pub K);

impl<K: Kernel> Kernel for Unrolled<K> {}

// Written out, since a loop in every operation would take the compiler several times as long.
macro_rules! on_each_vector {
    ($($method:ident($($argument:ident),*))*) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self::Vector),*) -> Self::Vector {
            [
                self.0.$method($($argument[0]),*),
                self.0.$method($($argument[1]),*),
                self.0.$method($($argument[2]),*),
                self.0.$method($($argument[3]),*),
            ]
        }
    )*};
}

impl<K: WordKernel> WordKernel for Unrolled<K> {
    const WORDS: usize = VECTORS * K::WORDS;
    type Vector = [K::Vector; VECTORS];

    on_each_vector! {
        plus(a, b) minus(a, b) times(a, b) and(a, b) or(a, b) xor(a, b) left(a, b) right(a, b)
        less(a, b) same(a, b) choose(mask, yes, no) count_words(a)
    }

    #[inline(always)]
    fn repeat(self, value: u64) -> Self::Vector {
        [self.0.repeat(value); VECTORS]
    }

    #[inline(always)]
    fn top_bits(self, a: Self::Vector) -> u32 {
        let mut bits = 0;
        for (index, vector) in a.into_iter().enumerate() {
            bits |= self.0.top_bits(vector) << (index * K::WORDS);
        }
        bits
    }

    #[inline(always)]
    unsafe fn read<const BYTES: usize>(
        self,
        base: *const u8,
        offsets: Self::Vector,
    ) -> [Self::Vector; 2] {
        let [mut low, mut high] = [Self::Vector::zeroed(); 2];
        for index in 0..VECTORS {
            // SAFETY: the caller's promise is the same.
            [low[index], high[index]] = unsafe { self.0.read::<BYTES>(base, offsets[index]) };
        }
        [low, high]
    }
}
