//! Logarithms of many values at once, for the lengths of jumps.

use super::vector::{Task, Vector};
use core::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// Replaces each value in (0, 1) by the negative of its logarithm, with a relative error below 10^-15.
///
/// The loops have no branch, so the compiler vectorizes them for each instruction set. They use only operations that
/// IEEE 754 rounds exactly, so the results are the same everywhere.
pub struct NegatedLogs<'a, const LEN: usize>(pub &'a mut [f64; LEN]);

impl<const LEN: usize> Task for NegatedLogs<'_, LEN> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) {
        /// An integer below 2^52 in the mantissa of this is added to it.
        const TWO_TO_52: f64 = (1u64 << 52) as f64;
        // In two loops, so that all divisions are under way before the first series needs one.
        let mut halvings = [0; LEN];
        for (value, halvings) in self.0.iter_mut().zip(&mut halvings) {
            // value = m / 2^halvings with m in [1/√2, √2)
            *halvings = (FRAC_1_SQRT_2.to_bits() + ((1 << 52) - 1)).wrapping_sub(value.to_bits()) >> 52;
            let m = f64::from_bits(value.to_bits().wrapping_add(*halvings << 52));
            *value = (m - 1.0) / (m + 1.0);
        }
        for (value, halvings) in self.0.iter_mut().zip(halvings) {
            let whole_part = (f64::from_bits(TWO_TO_52.to_bits() | halvings) - TWO_TO_52) * LN_2;
            *value = whole_part - twice_artanh(*value);
        }
    }
}

/// For s = (m - 1) / (m + 1) this is ln m. The series is 2s (1 + z/3 + z²/5 + ...) with z = s² < 0.03.
///
/// Its terms are added in pairs, and those again, so that few operations wait for each other.
#[inline(always)]
fn twice_artanh(s: f64) -> f64 {
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let two_from = |divisor: f64| 2.0 / divisor + z * (2.0 / (divisor + 2.0));
    let four_from = |divisor: f64| two_from(divisor) + z2 * two_from(divisor + 4.0);
    s * (four_from(1.0) + z4 * (four_from(9.0) + z4 * two_from(17.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Generator, Purpose};
    use crate::kernel::{Kernel, KernelRunner};

    #[test]
    fn every_kernel_gives_the_same_logarithms_as_libm_within_the_bound() {
        let mut random = Generator::new(1, 0, 0, Purpose::Scan(0));
        for round in 0..5000 {
            let mut values = [0.0; 32].map(|_| random.uniform() * libm::exp2(-f64::from(round % 54)));
            values[..4].copy_from_slice(&[1f64.next_down(), 0.5, FRAC_1_SQRT_2, FRAC_1_SQRT_2.next_down()]);
            let mut first = None;
            for kernel in Kernel::available() {
                let mut logs = values;
                KernelRunner::new(Some(kernel)).unwrap().run(NegatedLogs(&mut logs));
                assert_eq!(*first.get_or_insert(logs), logs);
                for (value, log) in values.into_iter().zip(logs) {
                    assert!((log / -libm::log(value) - 1.0).abs() < 1e-15, "{value}");
                }
            }
        }
    }
}
