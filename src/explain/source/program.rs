//! All the user's clauses as text, with counts of what is written where. The counts tell a usual
//! name or order from an odd one.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::clause::{ClauseText, LONGEST_CLAUSE, Node, Role, Shape, without_number};
use crate::machine::{Clause, Machine, Privacy};
use crate::term::{Atom, Cell, Heap};

/// A longer table is data.
const MOST_CLAUSES_PER_PREDICATE: usize = 2_000;
const MOST_ATOMS: usize = 16;

/// The words that are a list's tail, or stand as an argument that is a list somewhere else.
fn list_words(texts: &[ClauseText]) -> FxHashSet<String> {
    let arguments = || {
        let nodes = texts
            .iter()
            .flat_map(|text| text.nodes.iter().map(move |node| (text, node)));
        nodes.flat_map(|(text, node)| {
            let name = if let Shape::Named(name) = node.shape {
                Some(name)
            } else {
                None
            };
            let key = move |position: usize| (name, node.children.len(), position);
            node.children
                .iter()
                .enumerate()
                .map(move |(position, child)| (key(position), text, &text.nodes[*child]))
        })
    };
    let is_named =
        |name: Option<Atom>| name.is_some_and(|name| name.text().starts_with(char::is_alphabetic));
    let lists = arguments().filter(|(key, _, node)| {
        is_named(key.0) && matches!(node.shape, Shape::Named(Atom::CONS | Atom::NIL))
    });
    let lists: FxHashSet<_> = lists
        .map(|(key, ..)| key)
        .chain([(Some(Atom::CONS), 2, 1)])
        .collect();
    let variables =
        arguments().filter(|(key, _, node)| node.shape == Shape::Variable && lists.contains(key));
    variables
        .filter_map(|(_, text, node)| {
            Some(without_number(text.source().get(node.span.clone())?).into())
        })
        .collect()
}

#[derive(Default)]
pub struct Program {
    pub texts: Vec<ClauseText>,
    /// How often each name with each arity is written.
    pub occurrences: IndexMap<(Atom, usize), u32, FxBuildHasher>,
    /// How often each word stands as each argument of each name and arity.
    arguments: FxHashMap<(Atom, usize, usize, String), u32>,
    /// The atoms that stand as each argument of each name and arity, in the order of the text.
    atoms: FxHashMap<(Atom, usize, usize), IndexSet<Atom, FxBuildHasher>>,
    /// The names of variables that stand where a list does.
    list_words: FxHashSet<String>,
    /// The names of the terms with two arguments that some clause builds or matches, and does not
    /// call or evaluate.
    pairs: FxHashSet<Atom>,
    pub dynamic: FxHashSet<(Atom, usize)>,
}

impl Program {
    pub fn read(machine: &mut Machine) -> Program {
        let predicates = machine.database.ids().map(|id| &machine.database[id]);
        let own = predicates
            .filter(|predicate| predicate.privacy == Privacy::User && predicate.is_defined());
        let own: Vec<_> = own.collect();
        let dynamic = own
            .iter()
            .filter(|own| own.properties.dynamic)
            .map(|own| (own.name, own.arity))
            .collect();
        let clauses: Vec<Rc<Clause>> = own
            .iter()
            .flat_map(|own| own.clauses().take(MOST_CLAUSES_PER_PREDICATE).cloned())
            .collect();
        let texts: Vec<ClauseText> = clauses
            .iter()
            .filter_map(|clause| ClauseText::read(machine, clause))
            .collect();
        let mut program = Program {
            list_words: list_words(&texts),
            dynamic,
            ..Program::default()
        };
        for text in &texts {
            for index in 0..text.nodes.len() {
                program.count_node(text, index);
            }
        }
        program.texts = texts;
        program
    }

    fn count_node(&mut self, text: &ClauseText, index: usize) {
        let node = &text.nodes[index];
        let (Shape::Named(name), arity) = (node.shape, node.children.len()) else {
            return;
        };
        *self.occurrences.entry((name, arity)).or_default() += 1;
        if node.role == Role::Data && arity == 2 && !text.is_evaluated(index) {
            self.pairs.insert(name);
        }
        if name == Atom::CONS || node.role == Role::Control {
            return;
        }
        for (position, child) in node.children.iter().enumerate() {
            if let Some(word) = text.word(*child) {
                *self
                    .arguments
                    .entry((name, arity, position, word.into()))
                    .or_default() += 1;
            }
            let child = &text.nodes[*child];
            if let (Shape::Named(atom), []) = (child.shape, &child.children[..]) {
                self.atoms
                    .entry((name, arity, position))
                    .or_default()
                    .insert(atom);
            }
        }
    }

    /// Whether anything builds or matches a pair with this operator. The libraries do so with `-`.
    pub fn has_pairs(&self, operator: &str) -> bool {
        operator == "-" || self.pairs.contains(&Atom::new(operator))
    }

    pub fn is_list_word(&self, variable: &str) -> bool {
        self.list_words.contains(without_number(variable))
    }

    /// The first few atoms that stand as this argument of terms like `node`.
    pub fn atoms_at(&self, node: &Node, position: usize) -> Vec<Atom> {
        let Shape::Named(name) = node.shape else {
            return Vec::new();
        };
        let atoms = self.atoms.get(&(name, node.children.len(), position));
        atoms
            .into_iter()
            .flatten()
            .copied()
            .filter(|atom| *atom != Atom::NIL)
            .take(MOST_ATOMS)
            .collect()
    }

    /// Adds the names in the goal that is being explained.
    pub fn count_goal(&mut self, heap: &Heap, goal: Cell) {
        let mut pending = vec![(heap.deref(goal), false)];
        for _ in 0..LONGEST_CLAUSE {
            let Some((term, is_data)) = pending.pop() else {
                break;
            };
            if let Some(functor) = heap.functor(term) {
                *self.occurrences.entry(functor).or_default() += 1;
                self.pairs
                    .extend((functor.1 == 2 && is_data).then_some(functor.0));
            }
            let holds_data =
                is_data || !(crate::machine::is_control(term) || term.is_functor(Atom::COLON, 2));
            pending.extend(
                heap.raw_args(term)
                    .iter()
                    .take(LONGEST_CLAUSE)
                    .map(|argument| (heap.deref(*argument), holds_data)),
            );
        }
    }

    /// How often a word stands as this argument of a term like `node`.
    pub fn word_count(&self, node: &Node, position: usize, word: &str) -> u32 {
        let Shape::Named(name) = node.shape else {
            return 0;
        };
        self.arguments
            .get(&(name, node.children.len(), position, word.into()))
            .copied()
            .unwrap_or(0)
    }

    pub fn uses(&self, name: Atom) -> u32 {
        self.occurrences
            .iter()
            .filter(|((other, _), _)| *other == name)
            .map(|(_, uses)| uses)
            .sum()
    }
}
