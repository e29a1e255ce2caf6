//! Turns a body's control constructs into a flat list of goals, labels and jumps.

use super::ClauseTerm;
use super::positions::{Position, Positions};
use crate::atom;
use crate::machine::{Error, Machine};
use crate::syntax::SpanNode;
use crate::term::{Atom, Cell};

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

pub fn flatten(
    machine: &mut Machine,
    clause: &ClauseTerm,
    positions: Option<&Positions>,
    position: Option<Position>,
) -> Result<Body, Error> {
    let mut body = Body::default();
    let mut pending = vec![Work::Part(Part {
        module: clause.body_module,
        term: clause.body,
        position,
        mark: None,
    })];
    let mut steps = 0;
    while let Some(work) = pending.pop() {
        let part = match work {
            Work::Part(part) => part,
            Work::Item(item) => {
                body.items.push(item);
                continue;
            }
        };
        steps += 1;
        if steps == 1024 && machine.heap.is_cyclic(clause.body) {
            return Err(Error::representation("cyclic_term"));
        }
        let heap = &machine.heap;
        let argument = |parent: Part, index: usize| Part {
            term: heap.arg(parent.term, index),
            position: positions.and_then(|positions| {
                positions.of_argument(heap, parent.term, parent.position, index)
            }),
            ..parent
        };
        let side = |parent: Part, index: usize| Some(Work::Part(argument(parent, index)));
        let is_condition = |term: Cell| {
            term.is_functor(Atom::IF_THEN, 2) || term.is_functor(Atom::SOFT_IF_THEN, 2)
        };
        let condition =
            |arrow: Part| Some((argument(arrow, 0), arrow.term.name() == Atom::SOFT_IF_THEN));
        let (term, node) = (part.term, part.position.map(|position| position.node));
        let branches = match heap.functor(term) {
            Some((Atom::COMMA, 2)) if heap.arg(term, 0) == Cell::atom(atom!("$")) => {
                // `$, Rest` is a cut after which the rest must be deterministic.
                let (cut, rest) = (
                    Part {
                        term: Atom::CUT.into(),
                        ..argument(part, 0)
                    },
                    argument(part, 1),
                );
                let rest = Part {
                    term: machine.heap.compound(atom!("$"), &[rest.term]),
                    ..rest
                };
                pending.extend([Work::Part(rest), Work::Part(cut)]);
                continue;
            }
            Some((Atom::COMMA, 2)) => {
                pending.extend([side(part, 1), side(part, 0)].into_iter().flatten());
                continue;
            }
            Some((Atom::COLON, 2))
                if heap.arg(term, 0).is_atom() && !heap.arg(term, 1).is_variable() =>
            {
                pending.push(Work::Part(Part {
                    module: heap.arg(term, 0).name(),
                    ..argument(part, 1)
                }));
                continue;
            }
            Some((Atom::SEMICOLON | Atom::BAR, 2)) if is_condition(heap.arg(term, 0)) => {
                let arrow = argument(part, 0);
                Branches {
                    condition: condition(arrow),
                    first: side(arrow, 1),
                    second: side(part, 1),
                }
            }
            Some((Atom::SEMICOLON | Atom::BAR, 2)) => Branches {
                condition: None,
                first: side(part, 0),
                second: side(part, 1),
            },
            _ if is_condition(term) => Branches {
                condition: condition(part),
                first: side(part, 1),
                second: Some(Work::Item(Item::Fail)),
            },
            Some((Atom::NOT, 1)) => Branches {
                condition: Some((argument(part, 0), false)),
                first: Some(Work::Item(Item::Fail)),
                second: None,
            },
            Some((Atom::CUT, 0)) => {
                body.items.push(Item::Cut {
                    mark: part.mark,
                    node,
                });
                continue;
            }
            _ if term.is_variable() || term.is_functor(Atom::COLON, 2) => {
                body.items.push(Item::Goal {
                    module: part.module,
                    goal: machine.heap.compound(Atom::CALL, &[term]),
                    node,
                });
                continue;
            }
            Some(_) => {
                body.items.push(Item::Goal {
                    module: part.module,
                    goal: term,
                    node,
                });
                continue;
            }
            None => return Err(Error::type_error("callable", clause.body)),
        };
        pending.extend(body.lay_out(branches).into_iter().flatten().rev());
    }
    Ok(body)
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
