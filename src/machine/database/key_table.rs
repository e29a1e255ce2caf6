//! A hash table from an index's keys to numbers, made for tables that outgrow the processor's
//! cache.
//!
//! Consecutive integers, and atoms that were read one after the other, lie side by side, and a
//! lookup of such a key reads four bytes. Keys are cut to 32 bits: the few that then collide count
//! as one key.
//!
//! Invariant: at least a third of the places have never been used, so every search ends.

use crate::term::Tag;

const UNUSED: u32 = AT_HOME - 1;
/// Values lie below this.
const REMOVED: u32 = AT_HOME - 2;
/// Set in a value whose key is its place plus the origin, and so need not be read.
const AT_HOME: u32 = 1 << 31;
const GOLDEN_RATIO: u32 = 0x9e37_79b9;

#[derive(Clone)]
pub struct KeyTable {
    /// Their number is a power of two.
    values: Vec<u32>,
    keys: Vec<u32>,
    /// The key whose home is the first place.
    origin: u32,
    /// How many places are in use or have been.
    used: usize,
}

impl Default for KeyTable {
    fn default() -> KeyTable {
        KeyTable::with_room(0, 0)
    }
}

impl KeyTable {
    fn with_room(count: usize, least_key: u32) -> KeyTable {
        let size = (count * 3 / 2 + 8).next_power_of_two();
        let origin = least_key.wrapping_sub(size as u32 / 8);
        KeyTable {
            values: vec![UNUSED; size],
            keys: vec![0; size],
            origin,
            used: 0,
        }
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<u32> {
        let key = shorten(key);
        match self.values.get(key.wrapping_sub(self.origin) as usize) {
            Some(value @ AT_HOME..) => Some(value - AT_HOME),
            _ => Some(self.values[self.find(key)]).filter(|value| *value < REMOVED),
        }
    }

    pub fn set(&mut self, key: u64, value: u32) {
        if self.used * 3 >= self.values.len() * 2 {
            let places = self
                .keys
                .iter()
                .zip(&self.values)
                .map(|(key, value)| (*key, value & !AT_HOME));
            let living = places.filter(|(_, value)| *value < REMOVED);
            let least_key = living.clone().map(|(key, _)| key).min().unwrap_or(0);
            let mut rebuilt = KeyTable::with_room(living.clone().count() * 3 / 2, least_key);
            living.for_each(|(key, value)| rebuilt.put(key, value));
            *self = rebuilt;
        }
        self.put(shorten(key), value);
    }

    pub fn remove(&mut self, key: u64) {
        let at = self.find(shorten(key));
        if self.values[at] != UNUSED {
            self.values[at] = REMOVED;
        }
    }

    fn put(&mut self, key: u32, value: u32) {
        let at = self.find(key);
        self.used += usize::from(self.values[at] == UNUSED);
        let is_at_home = key.wrapping_sub(self.origin) as usize == at;
        (self.keys[at], self.values[at]) = (key, if is_at_home { value + AT_HOME } else { value });
    }

    /// The place that a key has or had, else the one that it would get.
    #[inline]
    fn find(&self, key: u32) -> usize {
        let (mask, stride) = (
            self.values.len() - 1,
            key.wrapping_mul(GOLDEN_RATIO).swap_bytes() as usize | 1,
        );
        let mut at = key.wrapping_sub(self.origin) as usize & mask;
        while self.values[at] != UNUSED && self.keys[at] != key {
            at = (at + stride) & mask;
        }
        at
    }
}

/// An integer's value or an atom's number, moved by an amount that depends on its tag. See
/// [`crate::term::Cell`].
#[inline]
fn shorten(key: u64) -> u32 {
    let (tag, low, high) = (key as u32 & 7, (key >> 3) as u32, (key >> 35) as u32);
    // An integer's upper half is scattered, or pairs that are packed into one would collide.
    let high = if tag == Tag::Atom as u32 {
        high >> 3
    } else {
        high.wrapping_mul(GOLDEN_RATIO)
    };
    low.wrapping_add(high)
        .wrapping_add(tag.wrapping_mul(GOLDEN_RATIO))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Cell;

    #[test]
    fn pairs_that_are_packed_into_an_integer_seldom_collide() {
        for shift in 9..52 {
            let packed =
                (0..1 << 16).map(|pair: i64| Cell::small((pair >> 8) << shift | pair & 255).key());
            let distinct = packed
                .map(shorten)
                .collect::<rustc_hash::FxHashSet<u32>>()
                .len();
            assert!(distinct > 65_000, "{distinct} keys with a shift of {shift}");
        }
    }
}
