//! A hash table from an index's keys to numbers, made for tables that outgrow the processor's cache.
//!
//! A lookup reads one word, most of the time. Consecutive integers, and atoms that were read one after the other, lie
//! side by side, so the usual table with such keys is dense. Keys are cut to 32 bits: the few that then collide count
//! as one key.
//!
//! Invariant: at least a third of the places have never been used, so every search ends.

const UNUSED: u32 = u32::MAX;
const REMOVED: u32 = u32::MAX - 1;
const GOLDEN_RATIO: u32 = 0x9e37_79b9;

#[derive(Clone, Copy)]
struct Place {
    key: u32,
    /// Below [`REMOVED`] while the place is in use.
    value: u32,
}

#[derive(Clone)]
pub struct KeyTable {
    /// Their number is a power of two.
    places: Vec<Place>,
    /// How many are in use or have been.
    used: usize,
}

impl KeyTable {
    pub fn with_room_for(keys: usize) -> KeyTable {
        KeyTable { places: vec![Place { key: 0, value: UNUSED }; (keys * 3 / 2 + 8).next_power_of_two()], used: 0 }
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<u32> {
        Some(self.places[self.find(shorten(key))].value).filter(|value| *value < REMOVED)
    }

    pub fn set(&mut self, key: u64, value: u32) {
        if self.used * 3 >= self.places.len() * 2 {
            let living = || self.places.iter().filter(|place| place.value < REMOVED);
            let mut bigger = KeyTable::with_room_for(living().count() * 3 / 2);
            living().for_each(|place| bigger.put(*place));
            *self = bigger;
        }
        self.put(Place { key: shorten(key), value });
    }

    pub fn remove(&mut self, key: u64) {
        let at = self.find(shorten(key));
        if self.places[at].value != UNUSED {
            self.places[at].value = REMOVED;
        }
    }

    fn put(&mut self, place: Place) {
        let at = self.find(place.key);
        self.used += usize::from(self.places[at].value == UNUSED);
        self.places[at] = place;
    }

    /// The place that a key has or had, else the one that it would get.
    #[inline]
    fn find(&self, key: u32) -> usize {
        let mask = self.places.len() - 1;
        let (mut at, stride) = (key as usize & mask, key.wrapping_mul(GOLDEN_RATIO).swap_bytes() as usize | 1);
        while self.places[at].key != key && self.places[at].value != UNUSED {
            at = (at + stride) & mask;
        }
        at
    }
}

/// An integer's value or an atom's number, moved by an amount that depends on its tag. See [`crate::term::Cell`].
#[inline]
fn shorten(key: u64) -> u32 {
    let (tag, low, high) = (key as u32 & 7, (key >> 3) as u32, (key >> 35) as u32);
    (low ^ high.rotate_right(3)).wrapping_add(tag.wrapping_mul(GOLDEN_RATIO))
}
