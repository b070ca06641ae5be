//! The greatest common divisor of machine integers.

/// It is 0 if both are, so a fold over many numbers may start from 0.
#[inline]
pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while a != 0 {
        (a, b) = (b % a, a);
    }
    b
}
