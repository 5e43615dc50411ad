//! Several registers of a kernel as one. A long chain of dependent steps then has others beside it,
//! where the CPU's window is too short to find them.

use bytemuck::Zeroable;

use super::Kernel;
use super::simd_kernel::SimdKernel;

const REGISTERS: usize = 4;

#[derive(Clone, Copy)]
pub struct Unrolled<K>(pub K);

impl<K: Kernel> Kernel for Unrolled<K> {}

// Written out, since a loop in every operation would take the compiler several times as long.
macro_rules! on_each_register {
    ($($method:ident($($argument:ident),*))*) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self::Register),*) -> Self::Register {
            [
                self.0.$method($($argument[0]),*),
                self.0.$method($($argument[1]),*),
                self.0.$method($($argument[2]),*),
                self.0.$method($($argument[3]),*),
            ]
        }
    )*};
}

impl<K: SimdKernel<u64>> SimdKernel<u64> for Unrolled<K> {
    type Register = [K::Register; REGISTERS];

    on_each_register! {
        add(a, b) sub(a, b) mul(a, b) bitand(a, b) bitor(a, b) bitxor(a, b) shl(a, b) shr(a, b)
        simd_min(a, b) simd_lt(a, b) simd_eq(a, b) select(mask, yes, no) count_ones(a)
    }

    #[inline(always)]
    fn splat(self, value: u64) -> Self::Register {
        [self.0.splat(value); REGISTERS]
    }

    #[inline(always)]
    fn to_bitmask(self, a: Self::Register) -> u32 {
        let mut bits = 0;
        for (index, register) in a.into_iter().enumerate() {
            bits |= self.0.to_bitmask(register) << (index * K::LANES);
        }
        bits
    }

    #[inline(always)]
    unsafe fn gather<const FIELDS: usize>(
        self,
        base: *const u8,
        offsets: Self::Register,
    ) -> [Self::Register; FIELDS] {
        let mut fields = [Self::Register::zeroed(); FIELDS];
        for (index, offsets) in offsets.into_iter().enumerate() {
            // SAFETY: the caller's promise is the same.
            let gathered = unsafe { self.0.gather::<FIELDS>(base, offsets) };
            for (number, field) in fields.iter_mut().enumerate() {
                field[index] = gathered[number];
            }
        }
        fields
    }
}
