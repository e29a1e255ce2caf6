//! Making one instance's changes in a state that other instances have changed too.
//!
//! Only what this instance has changed since it last saved is carried over. A breakpoint has an id
//! in the file, so it stays the same one when its goal moves. A move alone never brings back one
//! that another instance has deleted.

use std::hash::{BuildHasher, RandomState};

use serde::{Deserialize, Serialize};

use super::{KEPT_ENTRIES, stable_hash};
use crate::protocol::{Breakpoint, Target};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    /// A file need not have them.
    #[serde(default)]
    id: u32,
    #[serde(flatten)]
    pub breakpoint: Breakpoint,
}

/// Gives an id to each that has none, and the same one in every instance.
pub fn identify(all: &mut [Kept]) {
    for (index, kept) in all.iter_mut().enumerate().filter(|(_, kept)| kept.id == 0) {
        kept.id = stable_hash(format!("{index} {:?}", kept.breakpoint.target).as_bytes()) as u32;
    }
}

/// Makes in `shared` the changes that lead from `before` to `now`. Gives `now` with its ids.
pub fn merge_breakpoints(shared: &mut Vec<Kept>, before: &[Kept], now: &[Breakpoint]) -> Vec<Kept> {
    let earlier = pair(before, now);
    let is_ours = |kept: &Kept| before.iter().any(|own| own.id == kept.id);
    // Another instance may have set the same breakpoint under another id.
    let find = |shared: &[Kept], own: &Kept| {
        let is_twin = |kept: &Kept| !is_ours(kept) && is_same(&kept.breakpoint, &own.breakpoint);
        shared
            .iter()
            .position(|kept| kept.id == own.id)
            .or_else(|| shared.iter().position(is_twin))
    };
    for (_, deleted) in before
        .iter()
        .enumerate()
        .filter(|(index, _)| !earlier.contains(&Some(*index)))
    {
        if let Some(index) = find(shared, deleted) {
            shared.remove(index);
        }
    }
    let mut ours: Vec<Kept> = Vec::new();
    for (breakpoint, earlier) in now.iter().zip(earlier) {
        let old = earlier.map(|index| &before[index]);
        let id = old.map_or_else(|| RandomState::new().hash_one(()) as u32, |old| old.id);
        let mut own = Kept {
            id,
            breakpoint: breakpoint.clone(),
        };
        let is_free = |index: &usize| ours.iter().all(|taken| taken.id != shared[*index].id);
        let found = old
            .and_then(|old| find(shared, old))
            .or_else(|| find(shared, &own))
            .filter(is_free);
        match (found, old) {
            (Some(index), _) => {
                let plain = Breakpoint::at(breakpoint.target.clone());
                carry_over(
                    &mut shared[index].breakpoint,
                    old.map_or(&plain, |old| &old.breakpoint),
                    breakpoint,
                );
                own.id = shared[index].id;
            }
            (None, Some(old)) if has_same_settings(&old.breakpoint, breakpoint) => {}
            (None, _) => shared.push(own.clone()),
        }
        ours.push(own);
    }
    // One that was set apart from ours, and that ours has now moved onto.
    let is_ours = |kept: &Kept| ours.iter().any(|own| own.id == kept.id);
    let present: Vec<_> = shared
        .iter()
        .filter(|kept| is_ours(kept))
        .map(|kept| kept.breakpoint.clone())
        .collect();
    shared.retain(|kept| is_ours(kept) || !present.contains(&kept.breakpoint));
    ours
}

/// For each of `now`, which of `before` it was.
fn pair(before: &[Kept], now: &[Breakpoint]) -> Vec<Option<usize>> {
    type Likeness = fn(&Breakpoint, &Breakpoint) -> bool;
    let follows: Likeness = |old, new| may_follow(&old.target, &new.target);
    let closest_first: [Likeness; 3] = [
        |old, new| old == new,
        |old, new| old.target == new.target,
        follows,
    ];
    // A reload keeps the order, though one goal may come to stand where an equal one stood.
    if before.len() == now.len()
        && before
            .iter()
            .zip(now)
            .all(|(old, new)| follows(&old.breakpoint, new))
    {
        return (0..now.len()).map(Some).collect();
    }
    let mut earlier = vec![None; now.len()];
    for matches in closest_first {
        for (index, new) in now.iter().enumerate() {
            let is_free = |old: &usize| !earlier.contains(&Some(*old));
            earlier[index] = earlier[index].or_else(|| {
                (0..before.len())
                    .filter(is_free)
                    .find(|old| matches(&before[*old].breakpoint, new))
            });
        }
    }
    earlier
}

/// Whether a reload can have made the one target of the other, by moving its goal or by changing
/// the goal's text.
fn may_follow(old: &Target, new: &Target) -> bool {
    match (old, new) {
        (
            Target::Goal {
                file,
                predicate,
                line,
                column,
                text,
            },
            Target::Goal {
                file: new_file,
                predicate: new_predicate,
                line: new_line,
                column: new_column,
                text: new_text,
            },
        ) => {
            (file, predicate) == (new_file, new_predicate)
                && (text == new_text || (line, column) == (new_line, new_column))
        }
        _ => old == new,
    }
}

/// A goal or a variable has one breakpoint, where a predicate can have several spypoints.
fn is_same(one: &Breakpoint, other: &Breakpoint) -> bool {
    one.target == other.target && (!matches!(one.target, Target::Spy { .. }) || one == other)
}

fn has_same_settings(old: &Breakpoint, new: &Breakpoint) -> bool {
    *old == Breakpoint {
        target: old.target.clone(),
        ..new.clone()
    }
}

fn carry_over(shared: &mut Breakpoint, old: &Breakpoint, new: &Breakpoint) {
    fn field<T: Clone + PartialEq>(shared: &mut T, old: &T, new: &T) {
        if old != new {
            shared.clone_from(new);
        }
    }
    let Breakpoint {
        enabled,
        condition,
        hits,
        log,
        target,
    } = shared;
    field(enabled, &old.enabled, &new.enabled);
    field(condition, &old.condition, &new.condition);
    field(hits, &old.hits, &new.hits);
    field(log, &old.log, &new.log);
    field(target, &old.target, &new.target);
}

/// Puts the entries that have been typed since `before` at the end of `shared`.
pub fn merge_history(shared: &mut Vec<String>, before: &[String], now: &[String]) {
    let mut older = before.iter();
    for entry in now
        .iter()
        .skip_while(|entry| older.any(|old| old == *entry))
    {
        shared.retain(|known| known != entry);
        shared.push(entry.clone());
    }
    shared.drain(..shared.len().saturating_sub(KEPT_ENTRIES));
}
