//! A threshold τ as the rate at which weight turns into candidates. An item's *length* is τ times its weight.

use super::key::Key;
use crate::base::float::power_of_two;

#[derive(Clone, Copy)]
pub struct Rate {
    /// Two doubles whose product is τ. Both lie on the same side of 1, so a product with them overflows or underflows
    /// halfway only if it does in the end.
    pub factors: [f64; 2],
}

impl Rate {
    /// For a [possible](Key::POSSIBLE) or infinite threshold.
    #[inline]
    pub fn new(threshold: Key) -> Self {
        if threshold == Key::INFINITE {
            return Self { factors: [f64::INFINITY; 2] };
        }
        let (mantissa, exponent) = threshold.parts();
        let half = exponent / 2;
        Self { factors: [power_of_two(half), power_of_two(exponent - half) * mantissa] }
    }

    /// τ · `weight`. It is NaN for an infinite threshold and a zero weight.
    #[inline]
    pub fn times(self, weight: f64) -> f64 {
        weight * self.factors[0] * self.factors[1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_order_and_digits_where_doubles_do_not() {
        let keys = [(0.0, f64::MAX), (1e-19, f64::MAX), (1.0, 1.0), (1.0, 1e-323), (1.0, 5e-324), (45.0, 5e-324)];
        assert!(keys.map(|(e, w)| Key::new(e, w)).is_sorted_by(|a, b| a < b));
        for (exponential, weight) in keys {
            let key = Key::new(exponential, weight);
            assert!(Key::POSSIBLE.contains(&key));
            let back = Rate::new(key).times(weight) / exponential.max(power_of_two(-200));
            assert!((back - 1.0).abs() < 1e-15, "{exponential} / {weight}");
        }
    }
}
