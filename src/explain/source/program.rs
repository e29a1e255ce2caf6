//! The user's clauses, read again from their text, so that they can be searched and edited as they
//! were written.

use std::ops::Range;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::debugger::runtime::reading;
use crate::machine::{Clause, Machine, Privacy};
use crate::syntax::Read;
use crate::term::{Atom, Cell, Heap};

/// A longer table is data, and a longer clause is no one's handiwork.
const MOST_CLAUSES_PER_PREDICATE: usize = 2_000;
const LONGEST_CLAUSE: usize = 8_000;
const MOST_ATOMS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The clause itself, or a construct that holds goals.
    Control,
    Head,
    Goal,
    Data,
}

/// A subterm of a clause. Ranges count from the start of the clause's text.
pub struct Node {
    pub role: Role,
    pub shape: Shape,
    pub span: Range<usize>,
    /// With its parentheses.
    pub extent: Range<usize>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Variable,
    Integer(i64),
    String,
    /// An atom or a compound.
    Named(Atom),
    Other,
}

pub struct Text {
    pub clause: Rc<Clause>,
    /// The whole clause first, and each subterm before those inside it.
    pub nodes: Vec<Node>,
    /// Each named variable, and how often it occurs.
    pub variables: Vec<(Atom, u32)>,
    pub singletons: usize,
}

impl Text {
    pub fn read(machine: &mut Machine, clause: &Rc<Clause>) -> Option<Text> {
        let source =
            Some(source_of(clause)).filter(|source| (1..LONGEST_CLAUSE).contains(&source.len()))?;
        let (length, serial) = (machine.heap.cells.len(), machine.heap.next_serial);
        let read = reading::read(machine, clause.module, source).ok()?;
        let nodes = nodes(&machine.heap, &read);
        machine.heap.cells.truncate(length);
        machine.heap.next_serial = serial;
        let variables = read
            .variables
            .iter()
            .map(|(name, _)| *name)
            .zip(read.occurrences)
            .collect();
        Some(Text {
            clause: clause.clone(),
            nodes,
            variables,
            singletons: read.singletons.len(),
        })
    }

    /// Whether a variable occurs once, though its name says that it is to be used.
    pub fn is_lone(&self, variable: &str) -> bool {
        !variable.starts_with('_')
            && self
                .variables
                .iter()
                .any(|(name, uses)| *uses == 1 && name.text() == variable)
    }

    pub fn source(&self) -> &str {
        source_of(&self.clause)
    }

    /// An atom or a variable's name, if it is long enough to mean something. `State0` and `State`
    /// are one word.
    pub fn word(&self, node: usize) -> Option<&str> {
        let node = Some(&self.nodes[node]).filter(|node| node.children.is_empty())?;
        Some(without_number(self.source().get(node.span.clone())?))
            .filter(|word| word.len() > 1 && *word != "[]")
    }

    /// Whether a node is part of an arithmetic expression.
    pub fn is_evaluated(&self, node: usize) -> bool {
        let goal = &self.nodes[self.goal_around(node)];
        match goal.shape {
            Shape::Named(name) if name.text() == "is" => {
                self.nodes[node].span.start > goal.span.start
            }
            Shape::Named(name) => {
                ["<", ">", "=<", ">=", "=:=", "=\\="].contains(&name.text())
                    || name.text().starts_with('#')
            }
            _ => false,
        }
    }

    /// The head or goal that holds a node, or else the node.
    pub fn goal_around(&self, node: usize) -> usize {
        let mut outwards = std::iter::successors(Some(node), |node| self.nodes[*node].parent);
        outwards
            .find(|node| matches!(self.nodes[*node].role, Role::Head | Role::Goal))
            .unwrap_or(node)
    }
}

fn without_number(word: &str) -> &str {
    word.trim_start_matches('_')
        .trim_end_matches(|last: char| last.is_ascii_digit())
}

/// The words that are a list's tail, or stand as an argument that is a list somewhere else.
fn list_words(texts: &[Text]) -> FxHashSet<String> {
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

fn source_of(clause: &Clause) -> &str {
    clause
        .origin
        .as_ref()
        .and_then(|origin| origin.source.text.get(origin.span.range()))
        .unwrap_or_default()
}

fn nodes(heap: &Heap, read: &Read) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    let mut pending = Vec::from_iter(
        read.spans
            .root()
            .map(|root| (heap.deref(read.term), root, None::<usize>, Role::Head)),
    );
    while let Some((term, span, parent, role)) = pending.pop() {
        let (index, spans) = (nodes.len(), read.spans.arguments(span));
        let is_neck = parent.is_none()
            && [Atom::NECK, Atom::GRAMMAR_NECK, Atom::SINGLE_SIDED_NECK]
                .into_iter()
                .any(|neck| term.is_functor(neck, 2));
        let is_control = is_neck
            || role == Role::Goal
                && (crate::machine::is_control(term) || term.is_functor(Atom::CURLY, 1));
        for (position, argument) in spans.iter().enumerate().take(heap.arity(term)).rev() {
            let role = match is_control {
                true if is_neck && position == 0 => Role::Head,
                true => Role::Goal,
                false => Role::Data,
            };
            pending.push((heap.arg(term, position), *argument, Some(index), role));
        }
        let shape = match term.as_small() {
            Some(value) => Shape::Integer(value),
            None if term.is_variable() => Shape::Variable,
            None if term.is_string() => Shape::String,
            None if term.is_atom() || term.is_compound() && !spans.is_empty() => {
                Shape::Named(term.name())
            }
            None => Shape::Other,
        };
        parent
            .into_iter()
            .for_each(|parent| nodes[parent].children.push(index));
        let (role, extent) = (
            if is_control { Role::Control } else { role },
            read.spans.extent(span).range(),
        );
        nodes.push(Node {
            role,
            shape,
            span: read.spans.span(span).range(),
            extent,
            parent,
            children: Vec::new(),
        });
    }
    nodes
}

#[derive(Default)]
pub struct Program {
    pub texts: Vec<Text>,
    /// How often each name with each arity is written.
    pub census: IndexMap<(Atom, usize), u32, FxBuildHasher>,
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
        let texts = clauses
            .iter()
            .filter_map(|clause| Text::read(machine, clause))
            .collect();
        let mut program = Program {
            texts,
            dynamic,
            ..Program::default()
        };
        for (text, node) in program
            .texts
            .iter()
            .flat_map(|text| text.nodes.iter().map(move |node| (text, node)))
        {
            let (Shape::Named(name), arity) = (node.shape, node.children.len()) else {
                continue;
            };
            *program.census.entry((name, arity)).or_default() += 1;
            for (position, child) in node
                .children
                .iter()
                .enumerate()
                .filter(|_| name != Atom::CONS && node.role != Role::Control)
            {
                if let Some(word) = text.word(*child) {
                    *program
                        .arguments
                        .entry((name, arity, position, word.into()))
                        .or_default() += 1;
                }
                if let (Shape::Named(atom), []) =
                    (text.nodes[*child].shape, &text.nodes[*child].children[..])
                {
                    program
                        .atoms
                        .entry((name, arity, position))
                        .or_default()
                        .insert(atom);
                }
            }
        }
        for text in &program.texts {
            let is_pair = |(index, node): &(usize, &Node)| {
                node.role == Role::Data && node.children.len() == 2 && !text.is_evaluated(*index)
            };
            let names = text.nodes.iter().enumerate().filter(is_pair);
            program.pairs.extend(names.filter_map(|(_, node)| {
                if let Shape::Named(name) = node.shape {
                    Some(name)
                } else {
                    None
                }
            }));
        }
        program.list_words = list_words(&program.texts);
        program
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
                *self.census.entry(functor).or_default() += 1;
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
    pub fn habit(&self, node: &Node, position: usize, word: &str) -> u32 {
        let Shape::Named(name) = node.shape else {
            return 0;
        };
        self.arguments
            .get(&(name, node.children.len(), position, word.into()))
            .copied()
            .unwrap_or(0)
    }

    pub fn uses(&self, name: Atom) -> u32 {
        self.census
            .iter()
            .filter(|((other, _), _)| *other == name)
            .map(|(_, uses)| uses)
            .sum()
    }
}
