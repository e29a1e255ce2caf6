//! Matching a clause's head against the arguments in the first slots.
//!
//! The head's templates are read once, when the clause is first tried, and turned into a few
//! [`Match`] steps. A step that opens a compound puts its arguments in slots: a variable that is
//! first met there in its own, anything else in a spare one above the clause's, for a later step.
//!
//! ```text
//! app([H|T], L, [H|R])     H, T and R have slots 3, 4 and 5; L stays in slot 1
//!
//!   Split    slot 0        H to slot 3, T to slot 4
//!   Extend   slot 2        its left side unifies with slot 3; R to slot 5
//!
//! d(node(K, leaf), K)      K stays in slot 1
//!
//!   Open     slot 0        the arguments of node/2 to the spare slots 2 and 3
//!   Same     slot 2        unifies with slot 1
//!   Constant slot 3        unifies with leaf
//! ```
//!
//! If slot 0 is unbound, `Open` builds `node(K, leaf)` from its template and skips the other two.
//!
//! Invariant: the steps bind, and build on the heap, in the order of the templates.

use super::clause::Clause;
use super::template::{NEAR_SLOTS, TemplateCell, build_compound, match_template, unify};
use crate::term::{Cell, Heap, OccursCheck, Tag};

/// The widest compound that is opened by a step of its own.
const WIDEST_COMPOUND: usize = 5;
/// The most steps for one argument. It also bounds the recursion here.
const MOST_STEPS: usize = 24;

/// What to do with the value in the slot `source`.
#[derive(Clone, Copy, Debug)]
pub enum Match {
    Constant {
        source: u8,
        value: Cell,
    },
    /// A variable that was met before.
    Same {
        source: u8,
        other: u8,
    },
    /// A pair of variables that are first met here, as in `[Head|Tail]`.
    Split {
        source: u8,
        left: u8,
        right: u8,
        template: Cell,
    },
    /// A pair whose left variable was met before.
    Extend {
        source: u8,
        left: u8,
        right: u8,
        template: Cell,
    },
    /// The next `inner` steps are for its arguments, and are skipped when it is built.
    Open {
        source: u8,
        inner: u8,
        targets: [u8; WIDEST_COMPOUND],
        template: Cell,
    },
    /// Whatever is too wide, too deep or too far out for the others.
    Template {
        source: u32,
        template: Cell,
    },
}

/// A variable that is first met as an argument lives in that argument's slot, so it needs no step.
#[cold]
fn plan(clause: &Clause) -> Box<[Match]> {
    let (templates, slot_count) = (&*clause.templates, clause.slot_count as usize);
    let arguments = || {
        (0..)
            .zip(&templates[..clause.arity as usize])
            .filter(|(_, template)| !template.is_first_occurrence())
    };
    let mut planner = Planner {
        templates,
        steps: Vec::with_capacity(arguments().count()),
        spare: 0,
        limit: 0,
    };
    for (source, template) in arguments() {
        let length = planner.steps.len();
        (planner.spare, planner.limit) = (slot_count, length + MOST_STEPS);
        if planner.add(source as usize, *template).is_none() {
            planner.steps.truncate(length);
            planner.steps.push(Match::Template {
                source,
                template: *template,
            });
        }
    }
    planner.steps.into()
}

struct Planner<'clause> {
    templates: &'clause [Cell],
    steps: Vec<Match>,
    /// The first slot that is free.
    spare: usize,
    /// The number of steps at which to give up.
    limit: usize,
}

impl Planner<'_> {
    fn add(&mut self, source: usize, template: Cell) -> Option<()> {
        let near = |slot: usize| u8::try_from(slot).ok();
        let source = near(source).filter(|_| self.steps.len() < self.limit)?;
        let arity = if template.is_compound() {
            template.narrow_arity()
        } else {
            0
        };
        let step = match *if arity == 0 {
            &[][..]
        } else {
            &self.templates[template.index()..][..arity]
        } {
            [] if template.is_variable() => Match::Same {
                source,
                other: near(template.index())?,
            },
            [] if !template.is_reference() => Match::Constant {
                source,
                value: template,
            },
            [left, right] if left.is_variable() && right.is_first_occurrence() => {
                let (is_new, left, right) = (
                    left.is_first_occurrence(),
                    near(left.index())?,
                    near(right.index())?,
                );
                match is_new {
                    true => Match::Split {
                        source,
                        left,
                        right,
                        template,
                    },
                    false => Match::Extend {
                        source,
                        left,
                        right,
                        template,
                    },
                }
            }
            _ if (1..=WIDEST_COMPOUND).contains(&arity) => return self.open(source, template),
            _ => Match::Template {
                source: source.into(),
                template,
            },
        };
        self.steps.push(step);
        Some(())
    }

    fn open(&mut self, source: u8, template: Cell) -> Option<()> {
        let (arguments, mut targets) = (
            &self.templates[template.index()..][..template.narrow_arity()],
            [0; WIDEST_COMPOUND],
        );
        for (target, argument) in targets.iter_mut().zip(arguments) {
            *target = u8::try_from(if argument.is_first_occurrence() {
                argument.index()
            } else {
                self.spare
            })
            .ok()?;
            self.spare += usize::from(!argument.is_first_occurrence());
        }
        let at = self.steps.len();
        self.steps.push(Match::Template {
            source: source.into(),
            template,
        });
        // The leaves come first: they are the quickest to fail.
        for nested in [false, true] {
            for (target, argument) in targets.iter().zip(arguments) {
                if !argument.is_first_occurrence() && argument.is_compound() == nested {
                    self.add(usize::from(*target), *argument)?;
                }
            }
        }
        self.steps[at] = Match::Open {
            source,
            inner: (self.steps.len() - at - 1) as u8,
            targets,
            template,
        };
        Some(())
    }
}

/// The same as [`match_head`], straight from the templates: for a clause that may never be matched
/// again.
pub fn match_head_once(heap: &mut Heap, slots: &mut [Cell], clause: &Clause) -> bool {
    clause.templates[..clause.arity as usize]
        .iter()
        .enumerate()
        .all(|(position, template)| {
            let value = slots[position];
            template.is_first_occurrence()
                || match_template(heap, slots, &clause.templates, *template, value)
        })
}

/// There must be [`NEAR_SLOTS`] slots beyond the clause's own, as `reserve_slots` makes sure.
#[inline(always)]
pub fn match_head(heap: &mut Heap, slots: &mut [Cell], clause: &Clause) -> bool {
    assert!(slots.len() >= NEAR_SLOTS);
    let mut steps = clause.head.get_or_init(|| plan(clause)).iter();
    while let Some(step) = steps.next() {
        let matches = match *step {
            Match::Constant { source, value } => {
                let found = heap.deref(slots[usize::from(source)]);
                if found.is_variable() {
                    heap.bind(found, value);
                }
                found.is_variable() || found == value
            }
            Match::Same { source, other } => {
                unify(heap, slots[usize::from(other)], slots[usize::from(source)])
            }
            Match::Split {
                source,
                left,
                right,
                template,
            } => {
                let found = heap.deref(slots[usize::from(source)]);
                if found.same_functor(template) {
                    [slots[usize::from(left)], slots[usize::from(right)]] = heap.pair(found);
                    continue;
                }
                found.is_variable() && bind_to_copy(heap, slots, clause, found, template)
            }
            Match::Extend {
                source,
                left,
                right,
                template,
            } => {
                let (found, known) = (
                    heap.deref(slots[usize::from(source)]),
                    slots[usize::from(left)],
                );
                if found.is_variable() && heap.occurs_check == OccursCheck::Off {
                    let index = heap.cells.len();
                    let rest = Cell::new(Tag::Variable, index + 1, heap.take_serial());
                    slots[usize::from(right)] = rest;
                    heap.cells.extend([known, rest]);
                    heap.bind(found, template.with_index(index));
                    continue;
                } else if found.same_functor(template) {
                    let [first, rest] = heap.pair(found);
                    slots[usize::from(right)] = rest;
                    unify(heap, known, first)
                } else {
                    found.is_variable() && bind_to_copy(heap, slots, clause, found, template)
                }
            }
            Match::Open {
                source,
                inner,
                ref targets,
                template,
            } => {
                let found = heap.deref(slots[usize::from(source)]);
                if found.same_functor(template) {
                    for (target, value) in targets
                        .iter()
                        .zip(&heap.cells[found.index()..][..template.narrow_arity()])
                    {
                        slots[usize::from(*target)] = *value;
                    }
                    continue;
                }
                steps = steps.as_slice()[usize::from(inner)..].iter();
                found.is_variable() && bind_to_copy(heap, slots, clause, found, template)
            }
            Match::Template { source, template } => {
                let value = slots[source as usize];
                match_template(heap, slots, &clause.templates, template, value)
            }
        };
        if !matches {
            return false;
        }
    }
    true
}

#[inline(always)]
fn bind_to_copy(
    heap: &mut Heap,
    slots: &mut [Cell],
    clause: &Clause,
    variable: Cell,
    template: Cell,
) -> bool {
    let built = build_compound(heap, slots, &clause.templates, template);
    if heap.occurs_check != OccursCheck::Off {
        return unify(heap, built, variable);
    }
    heap.bind(variable, built);
    true
}

/// Whether the trail from `trail_top` on binds a variable that is older than `heap_top`.
pub fn binds_below(heap: &Heap, trail_top: usize, heap_top: usize) -> bool {
    heap.trail[trail_top..]
        .iter()
        .any(|variable| variable.index() < heap_top)
}
