//! Hashes by which terms are recognised on another machine, or at another event.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::term::{Cell, Heap};

const FINGERPRINT_PARTS: usize = 48;

/// A hash of the outermost subterms of some terms. All variables are alike.
pub fn fingerprint(heap: &Heap, terms: &[Cell]) -> u64 {
    let (mut hasher, mut parts) = (FxHasher::default(), Vec::with_capacity(FINGERPRINT_PARTS));
    parts.extend(terms.iter().take(FINGERPRINT_PARTS));
    let mut next = 0;
    while let Some(part) = parts.get(next).map(|part| heap.deref(*part)) {
        part.key().hash(&mut hasher);
        parts.extend(
            heap.raw_args(part)
                .iter()
                .take(FINGERPRINT_PARTS - parts.len()),
        );
        next += 1;
    }
    hasher.finish()
}
