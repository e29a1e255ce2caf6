//! Turns a body's control constructs into a flat list of goals, labels and jumps.

use super::ClauseTerm;
use super::positions::{Position, Positions};
use crate::atom;
use crate::machine::Error;
use crate::syntax::SpanNode;
use crate::term::{Atom, Cell, Heap};

/// Labels, marks and branches are numbered from 0 within a clause.
#[derive(Clone, Copy)]
pub enum Item {
    Goal {
        module: Atom,
        goal: Cell,
        node: Option<SpanNode>,
    },
    /// With a mark, the cut is local to that condition.
    Cut {
        mark: Option<u32>,
        node: Option<SpanNode>,
    },
    /// Opens a construct with two branches; with a mark, the first starts with a condition.
    Try {
        mark: Option<u32>,
        alternative: u32,
    },
    Commit {
        mark: u32,
        soft: bool,
    },
    Fail,
    /// Ends a branch.
    Jump {
        label: u32,
    },
    /// Starts the second branch of the innermost construct.
    Alternative {
        label: u32,
    },
    /// Closes the innermost construct.
    Join {
        label: u32,
    },
}

#[derive(Default)]
pub struct Body {
    pub items: Vec<Item>,
    pub label_count: u32,
    pub mark_count: u32,
}

#[derive(Clone, Copy)]
struct Part {
    module: Atom,
    term: Cell,
    position: Option<Position>,
    /// The condition that a cut here is local to.
    mark: Option<u32>,
}

enum Work {
    Part(Part),
    Item(Item),
}

/// A construct with two branches; a branch that is `None` does nothing.
struct Branches {
    condition: Option<(Part, bool)>,
    first: Option<Work>,
    second: Option<Work>,
}

struct Flattener<'clause> {
    heap: &'clause mut Heap,
    positions: Option<&'clause Positions<'clause>>,
    body: Body,
    /// What is still to do, the next piece last.
    pending: Vec<Work>,
}

pub fn flatten(
    heap: &mut Heap,
    clause: &ClauseTerm,
    positions: Option<&Positions>,
    position: Option<Position>,
) -> Result<Body, Error> {
    let whole = Part {
        module: clause.body_module,
        term: clause.body,
        position,
        mark: None,
    };
    let mut flattener = Flattener {
        heap,
        positions,
        body: Body::default(),
        pending: vec![Work::Part(whole)],
    };
    let mut steps = 0;
    while let Some(work) = flattener.pending.pop() {
        match work {
            Work::Item(item) => flattener.body.items.push(item),
            Work::Part(part) => {
                steps += 1;
                if steps == 1024 && flattener.heap.is_cyclic(clause.body) {
                    return Err(Error::representation("cyclic_term"));
                }
                if flattener.heap.functor(part.term).is_none() && !part.term.is_variable() {
                    return Err(Error::type_error("callable", clause.body));
                }
                flattener.add(part);
            }
        }
    }
    Ok(flattener.body)
}

impl Flattener<'_> {
    fn add(&mut self, part: Part) {
        if let Some(branches) = self.branches(part) {
            let work = self.body.lay_out(branches);
            return self.pending.extend(work.into_iter().flatten().rev());
        }
        let (term, node) = (part.term, part.position.map(|position| position.node));
        let argument = |index| self.heap.arg(term, index);
        match self.heap.functor(term) {
            Some((Atom::COMMA, 2)) => self.add_conjunction(part),
            Some((Atom::COLON, 2)) if argument(0).is_atom() && !argument(1).is_variable() => {
                let module = argument(0).name();
                self.pending.push(Work::Part(Part {
                    module,
                    ..self.argument(part, 1)
                }));
            }
            Some((Atom::CUT, 0)) => self.body.items.push(Item::Cut {
                mark: part.mark,
                node,
            }),
            _ => {
                let is_known_at_run_time = term.is_variable() || term.is_functor(Atom::COLON, 2);
                let goal = if is_known_at_run_time {
                    self.heap.compound(Atom::CALL, &[term])
                } else {
                    term
                };
                self.body.items.push(Item::Goal {
                    module: part.module,
                    goal,
                    node,
                });
            }
        }
    }

    fn add_conjunction(&mut self, part: Part) {
        let (mut first, mut rest) = (self.argument(part, 0), self.argument(part, 1));
        // `$, Rest` is a cut after which the rest must be deterministic.
        if first.term == Cell::atom(atom!("$")) {
            first.term = Atom::CUT.into();
            rest.term = self.heap.compound(atom!("$"), &[rest.term]);
        }
        self.pending.extend([Work::Part(rest), Work::Part(first)]);
    }

    /// The branches of a disjunction, an if-then-else or a negation.
    fn branches(&self, part: Part) -> Option<Branches> {
        let side = |parent: Part, index: usize| Some(Work::Part(self.argument(parent, index)));
        let is_condition = |term: Cell| {
            term.is_functor(Atom::IF_THEN, 2) || term.is_functor(Atom::SOFT_IF_THEN, 2)
        };
        let condition = |arrow: Part| {
            Some((
                self.argument(arrow, 0),
                arrow.term.name() == Atom::SOFT_IF_THEN,
            ))
        };
        let fail = Some(Work::Item(Item::Fail));
        let (condition, first, second) = match self.heap.functor(part.term)? {
            (Atom::SEMICOLON | Atom::BAR, 2) if is_condition(self.heap.arg(part.term, 0)) => {
                let arrow = self.argument(part, 0);
                (condition(arrow), side(arrow, 1), side(part, 1))
            }
            (Atom::SEMICOLON | Atom::BAR, 2) => (None, side(part, 0), side(part, 1)),
            _ if is_condition(part.term) => (condition(part), side(part, 1), fail),
            (Atom::NOT, 1) => (Some((self.argument(part, 0), false)), fail, None),
            _ => return None,
        };
        Some(Branches {
            condition,
            first,
            second,
        })
    }

    fn argument(&self, parent: Part, index: usize) -> Part {
        Part {
            term: self.heap.arg(parent.term, index),
            position: self.positions.and_then(|positions| {
                positions.of_argument(self.heap, parent.term, parent.position, index)
            }),
            ..parent
        }
    }
}

impl Body {
    fn lay_out(
        &mut self,
        Branches {
            condition,
            first,
            second,
        }: Branches,
    ) -> [Option<Work>; 9] {
        let (alternative, join, mark) = (self.label_count, self.label_count + 1, self.mark_count);
        self.label_count += 2;
        self.mark_count += u32::from(condition.is_some());
        let item = |item| Some(Work::Item(item));
        [
            item(Item::Try {
                mark: condition.map(|_| mark),
                alternative,
            }),
            condition.map(|(part, _)| {
                Work::Part(Part {
                    mark: Some(mark),
                    ..part
                })
            }),
            condition.map(|(_, soft)| Work::Item(Item::Commit { mark, soft })),
            first,
            item(Item::Jump { label: join }),
            item(Item::Alternative { label: alternative }),
            second,
            // This jump goes nowhere, but gives the branch's last goal a return address inside the
            // branch.
            item(Item::Jump { label: join }),
            item(Item::Join { label: join }),
        ]
    }
}
