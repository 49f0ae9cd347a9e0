//! Counter-based random numbers.
//!
//! A number is a hash of (seed, person, purpose, count). Nothing is shared between people or
//! purposes, so the order of the draws does not matter, and one more draw for one purpose changes
//! no other.

use throng_bundle::{Environment, Expr, Input};

/// What a number is drawn for. A new purpose goes at the end, or every later one would change.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Speed = 1,
    Radius,
    Delay,
    Place,
    Facing,
    Arrival,
    Statement,
    Sway,
    Condition,
    Action,
    Memory,
    Mass,
    MaxSpeed,
    Acceleration,
    Group,
    AgentType,
    Plan,
    Map,
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014) over two words.
#[inline]
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let mut z = a.wrapping_add(b.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Uniform in [0, 1), if the bits are random.
#[inline]
pub(crate) fn share_from(bits: u64) -> f32 {
    (bits >> 40) as f32 / (1 << 24) as f32
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stream {
    key: u64,
    count: u64,
}

impl Stream {
    /// `owner` is a person's or a spawn's key, which has the seed mixed in.
    #[inline]
    pub(crate) fn new(owner: u64, purpose: Purpose) -> Stream {
        Stream {
            key: mix(owner, purpose as u64),
            count: 0,
        }
    }

    /// The stream for the nth occasion of its purpose.
    #[inline]
    pub(crate) fn occasion(self, n: u32) -> Stream {
        Stream {
            count: u64::from(n) << 32,
            ..self
        }
    }

    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        self.count += 1;
        mix(self.key, self.count)
    }

    /// Uniform in [0, 1).
    #[inline]
    pub(crate) fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..bound`.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }
}

/// For expressions that hold only distributions.
impl Environment for Stream {
    fn read(&mut self, _: Input) -> f64 {
        f64::NAN
    }

    fn random(&mut self) -> f64 {
        self.unit()
    }
}

/// The value that one owner has for one purpose.
pub(crate) fn draw(expr: &Expr, key: u64, purpose: Purpose) -> f64 {
    expr.evaluate(&mut Stream::new(key, purpose))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mix_gives_the_sequence_of_splitmix64() {
        // The first outputs of the reference generator from a state of 0.
        assert_eq!(mix(0, 0), 0xe220_a839_7b1d_cdaf);
        assert_eq!(mix(0, 1), 0x6e78_9e6a_a1b9_65f4);
    }

    #[test]
    fn an_occasion_does_not_depend_on_earlier_draws() {
        let fresh = Stream::new(7, Purpose::Statement);
        let mut used = fresh;
        used.bits();
        assert_eq!(used.occasion(3).bits(), fresh.occasion(3).bits());
        assert_ne!(fresh.occasion(4).bits(), fresh.occasion(3).bits());
    }
}
