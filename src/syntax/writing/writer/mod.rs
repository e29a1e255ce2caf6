//! Terms to tokens. A stack of tasks stands in for recursion.

mod tokens;

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::syntax::characters::{is_identifier, is_symbol, starts_variable};
use crate::syntax::quote::quote;
use crate::syntax::{
    AttributeStyle, Fixity, ListStyle, OperatorLookup, WriteOptions, format_number_start,
};
use crate::term::{Atom, Cell, Heap};

/// Ends an output that [`WriteOptions::max_length`] cut short.
pub const ELLIPSIS: &str = "...";
const ARGUMENT_PRIORITY: u16 = 999;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    pub text: String,
    /// The bytes of the chosen subterm, if it was reached.
    pub marked: Option<Range<usize>>,
    pub truncated: bool,
}

pub fn write_term(
    heap: &Heap,
    term: Cell,
    operators: &dyn OperatorLookup,
    options: &WriteOptions,
) -> String {
    Writer::new(heap, operators, options, &[])
        .run(term, None)
        .text
}

/// Writes a term and tells where one subterm went. `path` leads to it by argument positions counted
/// from 0; a list is a chain of pairs, so its third item is at `[1, 1, 0]`.
pub fn write_marked(
    heap: &Heap,
    term: Cell,
    operators: &dyn OperatorLookup,
    options: &WriteOptions,
    path: &[usize],
) -> Written {
    Writer::new(heap, operators, options, path).run(term, Some(0))
}

/// `A` to `Z`, then `A1` and so on.
pub fn numbered_variable_name(number: u64) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 {
        letter.into()
    } else {
        format!("{letter}{}", number / 26)
    }
}

/// Where a subterm stands.
#[derive(Clone, Copy)]
struct Place {
    depth: u32,
    priority: u16,
    is_operand: bool,
    /// How many steps of the path lead here, if this is on it.
    steps: Option<u32>,
}

enum Task {
    Term(Cell, Place),
    /// A compound's arguments from this position on.
    Arguments(Cell, usize, Place),
    /// What follows an item of a list.
    ListRest(Cell, Place),
    Infix(Atom),
    Postfix(Atom),
    Text(&'static str),
    /// The substitutions of a cyclic term from this one on.
    Substitutions(usize),
    EndMark,
}

/// What the next token must keep its distance from.
#[derive(Clone, Copy, PartialEq)]
enum After {
    Token,
    PrefixOperator,
    PrefixMinus,
}

struct Writer<'a> {
    heap: &'a Heap,
    operators: &'a dyn OperatorLookup,
    options: &'a WriteOptions<'a>,
    path: &'a [usize],
    tasks: Vec<Task>,
    output: String,
    /// In characters. It is kept only under a limit.
    length: usize,
    after: After,
    cycles: IndexSet<Cell, FxBuildHasher>,
    /// Attributed variables whose attributes were shown, since these may hold the variable again.
    shown: IndexSet<Cell, FxBuildHasher>,
    mark: (Option<usize>, Option<usize>),
}

impl<'a> Writer<'a> {
    fn new(
        heap: &'a Heap,
        operators: &'a dyn OperatorLookup,
        options: &'a WriteOptions,
        path: &'a [usize],
    ) -> Self {
        Writer {
            heap,
            operators,
            options,
            path,
            tasks: Vec::new(),
            output: String::new(),
            length: 0,
            after: After::Token,
            cycles: IndexSet::default(),
            shown: IndexSet::default(),
            mark: (None, None),
        }
    }

    fn run(mut self, term: Cell, steps: Option<u32>) -> Written {
        let options = self.options;
        if options.cycles || options.max_depth == 0 && options.max_length.is_none() {
            self.heap
                .for_each_cycle(term, |compound| _ = self.cycles.insert(compound));
        }
        let is_operand = options.partial.is_some() && options.priority < ARGUMENT_PRIORITY;
        let mut place = Place {
            depth: 1,
            priority: options.priority,
            is_operand,
            steps,
        };
        if options
            .partial
            .is_some_and(|last| is_identifier(last) || is_symbol(last))
        {
            self.after = After::PrefixOperator;
        }
        if !self.cycles.is_empty() {
            self.put("@(");
            self.tasks
                .extend([Task::Text("])"), Task::Substitutions(0), Task::Text(",[")]);
            place.priority = ARGUMENT_PRIORITY;
        }
        self.term(term, place);
        let limit = options.max_length.unwrap_or(usize::MAX);
        while self.length <= limit
            && let Some(task) = self.tasks.pop()
        {
            self.perform(task);
        }
        self.finish(limit)
    }

    fn finish(mut self, limit: usize) -> Written {
        let truncated = self.length > limit;
        if truncated {
            self.output.truncate(
                self.output
                    .char_indices()
                    .nth(limit)
                    .map_or(self.output.len(), |(at, _)| at),
            );
        }
        let kept = self.output.len();
        let marked = self.mark.0.filter(|start| *start < kept).map(|start| {
            let end = self.mark.1.unwrap_or(kept).min(kept);
            end - self.output[start..end].trim_start_matches(' ').len()..end
        });
        if truncated {
            self.output.push_str(ELLIPSIS);
        }
        Written {
            text: self.output,
            marked,
            truncated,
        }
    }

    fn perform(&mut self, task: Task) {
        match task {
            Task::Term(term, place) => self.term(term, place),
            Task::Arguments(compound, position, _) if position == self.heap.arity(compound) => {
                self.put(")")
            }
            Task::Arguments(compound, position, place) => {
                if position > 0 {
                    self.separator(",");
                }
                self.tasks
                    .push(Task::Arguments(compound, position + 1, place));
                self.push_argument(compound, position, place, None);
            }
            Task::ListRest(rest, place) => self.list_rest(rest, place),
            Task::Infix(Atom::COMMA) => self.separator(","),
            Task::Infix(Atom::BAR) => self.separator("|"),
            Task::Infix(name) => {
                let start = self.output.len();
                self.atom(name);
                if self.output[start..].starts_with(' ') {
                    self.put(" ");
                }
            }
            Task::Postfix(name) => self.atom(name),
            Task::Text(text) => self.put(text),
            Task::Substitutions(index) => self.substitution(index),
            Task::EndMark => self.mark.1 = Some(self.output.len()),
        }
    }

    /// An operand has a `priority` of its own; an argument has none.
    fn inside(&self, place: Place, position: usize, priority: Option<u16>) -> Place {
        Place {
            depth: place.depth.saturating_add(1),
            priority: priority.unwrap_or(ARGUMENT_PRIORITY),
            is_operand: priority.is_some(),
            steps: place
                .steps
                .filter(|steps| self.path.get(*steps as usize) == Some(&position))
                .map(|steps| steps + 1),
        }
    }

    fn push_argument(
        &mut self,
        compound: Cell,
        position: usize,
        place: Place,
        priority: Option<u16>,
    ) {
        self.tasks.push(Task::Term(
            self.heap.arg(compound, position),
            self.inside(place, position, priority),
        ));
    }

    fn is_marked(&self, place: Place) -> bool {
        place.steps == Some(self.path.len() as u32)
    }

    fn term(&mut self, term: Cell, place: Place) {
        let term = self.heap.deref(term);
        if self.is_marked(place) {
            self.mark.0 = Some(self.output.len());
            self.tasks.push(Task::EndMark);
        }
        // A term that is deep on its left writes nothing on the way down, so a limit on length
        // bounds depth too.
        let too_deep = self.options.max_depth > 0 && place.depth as usize > self.options.max_depth
            || self
                .options
                .max_length
                .is_some_and(|limit| place.depth as usize > limit.saturating_add(1000));
        if too_deep {
            self.token("...");
        } else if term.is_variable() {
            self.variable(term, place);
        } else if let Some(index) = self.cycles.get_index_of(&term) {
            self.cycle_name(index);
        } else if let Some(text) = self.options.portray.and_then(|portray| portray(term)) {
            self.token(&text);
        } else if term.is_compound() {
            self.compound(term, place);
        } else {
            self.atomic(term, place);
        }
    }

    fn variable(&mut self, variable: Cell, place: Place) {
        let name = self.options.variable_name.and_then(|name| name(variable));
        self.token(&name.unwrap_or_else(|| format!("_{}", variable.serial())));
        match self.options.attributes {
            AttributeStyle::Dots if variable.is_attributed() => self.put("{...}"),
            AttributeStyle::Write if variable.is_attributed() && self.shown.insert(variable) => {
                self.put("{");
                let place = Place {
                    steps: None,
                    ..self.inside(place, 0, None)
                };
                self.tasks.extend([
                    Task::Text("}"),
                    Task::Term(self.heap.attributes(variable), place),
                ]);
            }
            _ => {}
        }
    }

    fn atomic(&mut self, term: Cell, place: Place) {
        if let Some(atom) = term.as_atom() {
            self.embrace_if(place.is_operand && self.operators.is_operator(atom));
            self.atom(atom);
        } else if let Some(number) = self.heap.as_number(term) {
            let length = self
                .options
                .max_length
                .map_or(usize::MAX, |limit| limit.saturating_add(1));
            self.token(&format_number_start(&number, length));
        } else if term.is_string() {
            let bytes = self.heap.string_bytes(term);
            let text = String::from_utf8_lossy(&bytes[..bytes.len().min(self.reach())]);
            self.token(&if self.options.quoted {
                quote(&text, '"', self.options.escapes).into()
            } else {
                text
            });
        } else if let Some(handle) = term.as_handle() {
            self.put(&format!("<{}>({:#x})", handle.kind.name(), handle.number));
        }
    }

    fn embrace_if(&mut self, needed: bool) {
        if needed {
            self.token("(");
            self.tasks.push(Task::Text(")"));
        }
    }

    fn compound(&mut self, term: Cell, place: Place) {
        let options = self.options;
        if term.is_cons() && options.lists == ListStyle::Brackets {
            self.token("[");
            return self.list_item(term, place);
        }
        if term.is_functor(Atom::CURLY, 1) && options.braces {
            self.token("{");
            let inner = Place {
                priority: 1200,
                ..self.inside(place, 0, None)
            };
            return self
                .tasks
                .extend([Task::Text("}"), Task::Term(self.heap.arg(term, 0), inner)]);
        }
        if options.numbervars
            && let Some(name) = self.numbered_variable(term)
        {
            return self.token(&name);
        }
        if !options.ignore_ops && self.operation(term, place).is_some() {
            return;
        }
        if term.is_cons() && options.lists == ListStyle::Dots {
            self.token(".");
        } else {
            self.atom(term.name());
        }
        self.put("(");
        self.tasks.push(Task::Arguments(term, 0, place));
    }

    fn numbered_variable(&self, term: Cell) -> Option<String> {
        let [argument] = self.heap.matching(term, Atom::NUMBERED_VARIABLE)?;
        match self.heap.as_integer(argument) {
            Some(number @ 0..) => Some(numbered_variable_name(number as u64)),
            Some(number) => Some(format!("S_{}", number.unsigned_abs())),
            None => Some(argument.as_atom()?.text())
                .filter(|name| name.starts_with(starts_variable) && name.chars().all(is_identifier))
                .map(String::from),
        }
    }

    /// Writes the compound in operator form if it has one.
    fn operation(&mut self, term: Cell, place: Place) -> Option<()> {
        let name = term.name();
        let find = |fixity| self.operators.operator(name, fixity);
        let is_block = matches!(name, Atom::NIL | Atom::CURLY);
        let operator = match term.narrow_arity() {
            1 if !is_block => find(Fixity::Prefix).or_else(|| find(Fixity::Postfix))?,
            2 if is_block => {
                find(Fixity::Postfix).filter(|_| self.is_block(name, self.heap.arg(term, 0)))?
            }
            // `a.b` would be read as an access to a dict.
            2 => find(Fixity::Infix).filter(|_| name.text() != ".")?,
            _ => return None,
        };
        self.embrace_if(operator.priority > place.priority);
        match operator.kind.fixity() {
            Fixity::Prefix => {
                self.atom(name);
                self.after = if name == Atom::MINUS {
                    After::PrefixMinus
                } else {
                    After::PrefixOperator
                };
                self.push_argument(term, 0, place, Some(operator.right()));
            }
            Fixity::Infix => {
                self.push_argument(term, 1, place, Some(operator.right()));
                self.tasks.push(Task::Infix(name));
                self.push_argument(term, 0, place, Some(operator.left()));
            }
            Fixity::Postfix if is_block => {
                self.push_argument(term, 0, place, None);
                self.push_argument(term, 1, place, Some(operator.left()));
            }
            Fixity::Postfix => {
                self.tasks.push(Task::Postfix(name));
                self.push_argument(term, 0, place, Some(operator.left()));
            }
        }
        Some(())
    }

    fn is_block(&self, name: Atom, term: Cell) -> bool {
        term == name.into()
            || if name == Atom::NIL {
                term.is_cons()
            } else {
                term.is_functor(Atom::CURLY, 1)
            }
    }

    fn list_item(&mut self, pair: Cell, place: Place) {
        self.tasks.push(Task::ListRest(
            self.heap.arg(pair, 1),
            self.inside(place, 1, None),
        ));
        self.push_argument(pair, 0, place, None);
    }

    fn list_rest(&mut self, rest: Cell, place: Place) {
        let max_depth = self.options.max_depth;
        let goes_on = rest.is_cons() && !self.cycles.contains(&rest);
        if self.is_marked(place) && (goes_on || rest == Cell::NIL) {
            self.mark.0 = Some(self.output.len() + usize::from(goes_on));
            self.tasks.push(Task::EndMark);
        }
        if rest == Cell::NIL {
            self.put("]");
        } else if max_depth > 0 && place.depth as usize >= max_depth {
            self.put("|...]");
        } else if goes_on {
            self.separator(",");
            self.list_item(rest, place);
        } else {
            self.put("|");
            self.tasks
                .extend([Task::Text("]"), Task::Term(rest, place)]);
        }
    }

    fn cycle_name(&mut self, index: usize) {
        self.token(&format!(
            "{}{}",
            if self.options.numbervars { "S_" } else { "_S" },
            index + 1
        ));
    }

    fn substitution(&mut self, index: usize) {
        let Some(compound) = self.cycles.get_index(index).copied() else {
            return;
        };
        if index > 0 {
            self.separator(",");
        }
        self.tasks.push(Task::Substitutions(index + 1));
        if self.options.ignore_ops {
            self.put("=(");
            self.tasks.push(Task::Text(")"));
        }
        self.cycle_name(index);
        self.put(if self.options.ignore_ops { "," } else { "=" });
        self.compound(
            compound,
            Place {
                depth: 1,
                priority: 699,
                is_operand: true,
                steps: None,
            },
        );
    }
}
