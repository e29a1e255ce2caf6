//! Random numbers: the Mersenne Twister MT19937, seeded and drawn from in the way of GMP, so that a
//! program which calls `set_random(seed(N))` gets the numbers that it gets from SWI-Prolog.

use dashu::base::{BitTest, RemEuclid};
use dashu::integer::{IBig, UBig};

const WORDS: usize = 624;
const STATE_BITS: usize = 19937;

#[derive(Clone)]
pub struct Generator {
    words: Box<[u32; WORDS]>,
    /// The word to use next. At `WORDS`, all are used up.
    next: usize,
}

impl Generator {
    /// A quick start from the host's entropy, by the recurrence of the generator's authors.
    pub fn from_entropy(entropy: u64) -> Generator {
        let mut words = Box::new([(entropy ^ entropy >> 32) as u32; WORDS]);
        for index in 1..WORDS {
            let previous = words[index - 1];
            words[index] = (previous ^ previous >> 30)
                .wrapping_mul(1_812_433_253)
                .wrapping_add(index as u32);
        }
        Generator { words, next: WORDS }
    }

    /// The state is a power of the seed modulo a prime just below 2^19937.
    pub fn from_seed(seed: IBig) -> Generator {
        const EXPONENT: u32 = 0x4011_8124;
        const PRIME_GAP: u32 = 20023;
        const WARM_UP: usize = 1376;
        let reduce = |mut value: UBig| {
            while value.bit_len() > STATE_BITS {
                let (low, high) = value.split_bits(STATE_BITS);
                value = low + high * PRIME_GAP;
            }
            value
        };
        let base = seed.rem_euclid((IBig::ONE << STATE_BITS) - (PRIME_GAP + 4)) + 2u8;
        let power = (0..EXPONENT.ilog2())
            .rev()
            .fold(base.clone(), |power, bit| {
                let squared = reduce(power.sqr());
                if EXPONENT >> bit & 1 == 1 {
                    reduce(squared * &base)
                } else {
                    squared
                }
            });
        let mut words = unpack(&power);
        words.rotate_right(1);
        words[0] <<= 31;
        let mut generator = Generator { words, next: WORDS };
        for _ in 0..WARM_UP {
            generator.word();
        }
        generator
    }

    /// The whole state as one integer.
    pub fn state(&self) -> UBig {
        pack(self.words.iter().copied().chain([self.next as u32]))
    }

    pub fn from_state(state: &UBig) -> Option<Generator> {
        let next = usize::try_from(state >> (WORDS * 32))
            .ok()
            .filter(|next| *next <= WORDS)?;
        let words = unpack(state);
        // From all zeros the generator would give nothing else.
        words[1..]
            .iter()
            .any(|word| *word != 0)
            .then_some(Generator { words, next })
    }

    fn word(&mut self) -> u32 {
        if self.next == WORDS {
            for index in 0..WORDS {
                let joined =
                    self.words[index] & 0x8000_0000 | self.words[(index + 1) % WORDS] & 0x7fff_ffff;
                self.words[index] =
                    self.words[(index + 397) % WORDS] ^ joined >> 1 ^ ((joined & 1) * 0x9908_b0df);
            }
            self.next = 0;
        }
        let mut word = self.words[self.next];
        self.next += 1;
        word ^= word >> 11;
        word ^= word << 7 & 0x9d2c_5680;
        word ^= word << 15 & 0xefc6_0000;
        word ^ word >> 18
    }

    fn double_word(&mut self) -> u64 {
        u64::from(self.word()) | u64::from(self.word()) << 32
    }

    /// An integer from 0 up to a positive limit, which is left out.
    pub fn below(&mut self, limit: &UBig) -> UBig {
        let bits = (limit - 1u8).bit_len();
        loop {
            let mut candidate = match bits.div_ceil(32) {
                1 => self.word().into(),
                count => pack((0..count).map(|_| self.word())),
            };
            candidate.clear_high_bits(bits);
            if candidate < *limit {
                return candidate;
            }
        }
    }

    /// A float strictly between 0 and 1.
    pub fn fraction(&mut self) -> f64 {
        loop {
            let bits = self.double_word();
            if bits != 0 {
                // Cut to a float's precision first, as rounding could reach 1.
                let excess =
                    (u64::BITS - bits.leading_zeros()).saturating_sub(f64::MANTISSA_DIGITS);
                return (bits >> excess << excess) as f64 / 2f64.powi(64);
            }
        }
    }
}

fn pack(words: impl Iterator<Item = u32>) -> UBig {
    UBig::from_le_bytes(&words.flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

fn unpack(value: &UBig) -> Box<[u32; WORDS]> {
    let mut words = Box::new([0; WORDS]);
    for (position, byte) in value.to_le_bytes().iter().enumerate().take(WORDS * 4) {
        words[position / 4] |= u32::from(*byte) << (position % 4 * 8);
    }
    words
}
