//! Translates grammar rules to clauses, noting for each goal the part of the rule that it stands
//! for.

use super::positions::{Position, Positions};
use crate::atom;
use crate::machine::Error;
use crate::syntax::SpanTree;
use crate::term::{Atom, Cell, Heap};

/// A part of a rule's body that has yet to be translated into the heap cell at `target`.
#[derive(Clone, Copy)]
struct Part {
    term: Cell,
    before: Cell,
    after: Cell,
    position: Option<Position>,
    target: usize,
}

struct Translator<'heap, 'read> {
    heap: &'heap mut Heap,
    positions: &'heap mut Positions<'read>,
    pending: Vec<Part>,
}

/// `Head --> Body`, dereferenced, as `Head :- Body`.
pub fn translate_rule(
    heap: &mut Heap,
    rule: Cell,
    positions: &mut Positions,
) -> Result<Cell, Error> {
    let whole = positions.of_term(rule);
    let (left, mut head_position) = (
        heap.arg(rule, 0),
        positions.of_argument(heap, rule, whole, 0),
    );
    let (before, after) = (heap.variable(), heap.variable());
    let clause = heap.compound(Atom::NECK, &[Cell::NIL; 2]);
    let position = positions.of_argument(heap, rule, whole, 1);
    let mut body = Part {
        term: heap.arg(rule, 1),
        before,
        after,
        position,
        target: clause.index() + 1,
    };
    let mut translator = Translator {
        heap,
        positions,
        pending: Vec::new(),
    };
    let mut head = left;
    if let Some([nonterminal, pushback]) = translator.heap.matching(left, Atom::COMMA) {
        let argument = |translator: &Translator, index| {
            translator
                .positions
                .of_argument(translator.heap, left, head_position, index)
        };
        body = translator.add_pushback(body, pushback, argument(&translator, 1));
        (head, head_position) = (nonterminal, argument(&translator, 0));
    }
    let (_, plain_head) = translator.heap.strip_module(head, Atom::USER);
    if plain_head.is_cons() || plain_head == Cell::NIL || is_control(translator.heap, plain_head) {
        return Err(Error::permission("define", "dcg_nonterminal", plain_head));
    }
    let head = translator.extend(head, before, after)?;
    translator.place(
        Part {
            position: head_position,
            target: clause.index(),
            ..body
        },
        head,
    );
    translator.translate(body)?;
    Ok(clause)
}

/// The goal that parses `body` between two lists.
pub fn translate_body(
    heap: &mut Heap,
    body: Cell,
    before: Cell,
    after: Cell,
) -> Result<Cell, Error> {
    let (tree, holder) = (SpanTree::default(), heap.variable());
    let mut positions = Positions::new(heap, body, &tree);
    let part = Part {
        term: heap.deref(body),
        before,
        after,
        position: None,
        target: holder.index(),
    };
    Translator {
        heap,
        positions: &mut positions,
        pending: Vec::new(),
    }
    .translate(part)?;
    Ok(heap.deref(holder))
}

fn is_control(heap: &Heap, term: Cell) -> bool {
    matches!(
        heap.functor(term),
        Some(
            (
                Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::IF_THEN | Atom::SOFT_IF_THEN,
                2
            ) | (Atom::CUT, 0)
                | (Atom::CURLY, 1)
        )
    )
}

impl Translator<'_, '_> {
    fn translate(&mut self, body: Part) -> Result<(), Error> {
        self.pending.push(body);
        let mut steps = 0;
        while let Some(part) = self.pending.pop() {
            steps += 1;
            if steps == 4096 && self.heap.is_cyclic(body.term) {
                return Err(Error::representation("acyclic_term"));
            }
            self.translate_part(part)?;
        }
        Ok(())
    }

    /// Places `(Body, Pushback)` for a rule with a pushback list, and gives the part for the body.
    fn add_pushback(&mut self, body: Part, pushback: Cell, position: Option<Position>) -> Part {
        let (rest, both) = (self.heap.variable(), self.open(body, Atom::COMMA, 2));
        self.pending.push(Part {
            term: pushback,
            before: body.after,
            after: rest,
            position,
            target: both + 1,
        });
        Part {
            after: rest,
            target: both,
            ..body
        }
    }

    fn translate_part(&mut self, part: Part) -> Result<(), Error> {
        let Part {
            term,
            before,
            after,
            ..
        } = part;
        match self.heap.functor(term) {
            Some((name @ (Atom::COMMA | Atom::IF_THEN | Atom::SOFT_IF_THEN), 2)) => {
                let (middle, both) = (self.heap.variable(), self.open(part, name, 2));
                self.pending.push(Part {
                    before: middle,
                    ..self.argument(part, 1, both + 1)
                });
                self.pending.push(Part {
                    after: middle,
                    ..self.argument(part, 0, both)
                });
            }
            Some((Atom::SEMICOLON | Atom::BAR, 2)) => {
                let both = self.open(part, Atom::SEMICOLON, 2);
                self.pending.extend([
                    self.argument(part, 1, both + 1),
                    self.argument(part, 0, both),
                ]);
            }
            Some((Atom::NOT, 1)) => {
                let first = self.consume_nothing_after(part);
                let (unused, inner) = (self.heap.variable(), self.open(first, Atom::NOT, 1));
                self.pending.push(Part {
                    after: unused,
                    ..self.argument(part, 0, inner)
                });
            }
            Some((Atom::CURLY, 1)) => {
                let target = self.consume_nothing_after(part).target;
                let goal = self.argument(part, 0, target);
                self.place(goal, goal.term);
            }
            Some((Atom::CUT, 0)) => {
                let first = self.consume_nothing_after(part);
                self.place(first, term);
            }
            Some((Atom::CURLY, 0)) => self.place_unification(part, before, after),
            Some((Atom::COLON, 2)) if !self.heap.arg(term, 0).is_variable() => {
                let qualified = self.open(part, Atom::COLON, 2);
                self.heap.cells[qualified] = self.heap.arg(term, 0);
                self.pending.push(self.argument(part, 1, qualified + 1));
            }
            Some((Atom::NIL, 0) | (Atom::CONS, 2)) => {
                let terminals = self
                    .heap
                    .as_list(term)
                    .ok_or_else(|| Error::type_error("list_or_partial_list", term))?;
                let list = self.heap.list_with_tail(terminals, after);
                self.place_unification(part, before, list);
            }
            _ if term.is_variable() || term.is_functor(Atom::COLON, 2) => {
                let goal = self.heap.compound(atom!("phrase"), &[term, before, after]);
                self.place(part, goal);
            }
            _ => match self.heap.as_string(term) {
                Some(text) => {
                    let list = self
                        .heap
                        .list_with_tail(text.chars().map(|code| Cell::count(code as usize)), after);
                    self.place_unification(part, before, list);
                }
                None => {
                    let goal = self.extend(term, before, after)?;
                    self.place(part, goal);
                }
            },
        }
        Ok(())
    }

    fn argument(&self, part: Part, index: usize, target: usize) -> Part {
        let position = self
            .positions
            .of_argument(self.heap, part.term, part.position, index);
        Part {
            term: self.heap.arg(part.term, index),
            position,
            target,
            ..part
        }
    }

    fn place(&mut self, part: Part, goal: Cell) {
        self.heap.cells[part.target] = goal;
        self.positions.note(part.target, part.position);
    }

    /// Places a construct whose arguments are filled in later, and gives the index of the first.
    fn open(&mut self, part: Part, name: Atom, arity: usize) -> usize {
        let construct = self.heap.compound(name, &[Cell::NIL; 2][..arity]);
        self.place(part, construct);
        construct.index()
    }

    fn place_unification(&mut self, part: Part, left: Cell, right: Cell) {
        let goal = self.heap.compound(Atom::UNIFY, &[left, right]);
        self.place(part, goal);
    }

    /// Places `(Goal, After = Before)`, and gives the place for the goal.
    fn consume_nothing_after(&mut self, part: Part) -> Part {
        let both = self.open(part, Atom::COMMA, 2);
        self.place_unification(
            Part {
                target: both + 1,
                ..part
            },
            part.after,
            part.before,
        );
        Part {
            target: both,
            ..part
        }
    }

    /// A nonterminal, perhaps qualified, with its two lists.
    fn extend(&mut self, nonterminal: Cell, before: Cell, after: Cell) -> Result<Cell, Error> {
        let (module, plain) = self.heap.strip_module(nonterminal, Atom::NIL);
        if !plain.is_callable() {
            return Err(Error::expected("callable", plain));
        }
        let mut arguments = self.heap.raw_args(plain).to_vec();
        arguments.extend([before, after]);
        let goal = self.heap.compound(plain.name(), &arguments);
        Ok(if module == Atom::NIL {
            goal
        } else {
            self.heap.qualified(module, goal)
        })
    }
}
