//! The slip that a difference between two terms suggests: a spelling, a type, an arity, or an
//! expression that was never evaluated.

use crate::debugger::inspect::{Inspector, list_text};
use crate::term::{Atom, Cell, Heap};

const SHOWN_WIDTH: usize = 30;
/// A text or a number with more bytes is no slip, and is not copied for each clause that it is
/// compared with.
const LONGEST_COMPARED: usize = 1024;

/// A likely reason why two terms that were meant to be equal are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    /// The wanted name, and the given one.
    Spelling(Atom, Atom),
    /// The same text or value in another type.
    Type,
    Unevaluated,
    Arity,
}

/// The bytes of a dereferenced atom, string or big number; 0 for any other term.
pub fn atomic_bytes(heap: &Heap, term: Cell) -> usize {
    match term.as_atom() {
        Some(atom) => atom.text().len(),
        None if term.is_string() => heap.string_lengths(term).0,
        None => term
            .blob_kind()
            .map_or(0, |_| size_of_val(term.blob_in(&heap.cells))),
    }
}

pub fn slip(heap: &Heap, wanted: Cell, given: Cell) -> Option<Slip> {
    if atomic_bytes(heap, wanted).max(atomic_bytes(heap, given)) > LONGEST_COMPARED {
        return None;
    }
    if is_expression(heap, wanted) && given.is_number()
        || is_expression(heap, given) && wanted.is_number()
    {
        return Some(Slip::Unevaluated);
    }
    if let (Some(left), Some(right)) = (magnitude(heap, wanted), magnitude(heap, given)) {
        return (wanted.is_float() != given.is_float() && left == right).then_some(Slip::Type);
    }
    if let (Some(left), Some(right)) = (text_of(heap, wanted), text_of(heap, given)) {
        return match type_of(heap, wanted) == type_of(heap, given) {
            true => {
                is_near(&left, &right).then(|| Slip::Spelling(Atom::new(&left), Atom::new(&right)))
            }
            false => (left == right).then_some(Slip::Type),
        };
    }
    let ((left, left_arity), (right, right_arity)) = (heap.functor(wanted)?, heap.functor(given)?);
    if left == right {
        (left_arity != right_arity).then_some(Slip::Arity)
    } else {
        (left_arity == right_arity && is_near(left.text(), right.text()))
            .then_some(Slip::Spelling(left, right))
    }
}

/// A number's value, roughly, if a float can hold it.
pub fn magnitude(heap: &Heap, term: Cell) -> Option<f64> {
    let number = (atomic_bytes(heap, heap.deref(term)) <= LONGEST_COMPARED)
        .then(|| heap.as_number(term))??;
    Some(number.to_float()).filter(|value| value.is_finite())
}

/// Whether one name looks like a slip of the finger for the other. Numbered names, such as `room1`,
/// do not.
pub fn is_near(left: &str, right: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace(['_', ' ', '-'], "");
    let letters = |name: &str| name.replace(|character: char| character.is_ascii_digit(), "");
    let (shorter, longer) = (left.len().min(right.len()), left.len().max(right.len()));
    let allowed = usize::from(shorter >= 3 || longer >= 4)
        + usize::from(shorter >= 8 && longer - shorter < 2);
    longer - shorter <= 2
        && longer <= 80
        && left.contains(char::is_alphabetic)
        && letters(left) != letters(right)
        && strsim::damerau_levenshtein(&plain(left), &plain(right)) <= allowed
}

/// Whether a term is arithmetic on numbers, as far as its first hundred subterms show.
pub fn is_expression(heap: &Heap, term: Cell) -> bool {
    let is_operation = |term: Cell| {
        let operators = [
            Atom::PLUS,
            Atom::MINUS,
            Atom::STAR,
            Atom::SLASH,
            Atom::DOUBLE_SLASH,
            Atom::MOD,
        ];
        operators.into_iter().any(|name| term.is_functor(name, 2))
    };
    let mut pending = vec![term];
    for _ in 0..100 {
        match pending.pop() {
            Some(part) if is_operation(part) => pending.extend(heap.args(part)),
            Some(part) if !part.is_number() => return false,
            _ => {}
        }
    }
    is_operation(term)
}

/// The text of an atom, a string, an integer, or a short list of codes or characters.
fn text_of(heap: &Heap, term: Cell) -> Option<String> {
    if term.is_text_atom() {
        return Some(term.name().text().to_owned());
    }
    heap.as_string(term)
        .or_else(|| Some(heap.as_integer(term)?.to_string()))
        .or_else(|| list_text(heap, term, 200))
}

/// The types that a slip can confuse.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TermType {
    Unbound,
    String,
    Float,
    Integer,
    Fraction,
    Atom,
    Codes,
    Characters,
    List,
    Compound,
}

fn type_of(heap: &Heap, term: Cell) -> TermType {
    match term {
        _ if term.is_variable() => TermType::Unbound,
        _ if term.is_string() => TermType::String,
        _ if term.is_float() => TermType::Float,
        _ if term.is_integer() => TermType::Integer,
        _ if term.is_number() => TermType::Fraction,
        _ if term.is_text_atom() => TermType::Atom,
        _ if term.is_cons() || term == Cell::NIL => match list_text(heap, term, 200) {
            Some(_) if heap.arg(term, 0).is_integer() => TermType::Codes,
            Some(_) => TermType::Characters,
            None => TermType::List,
        },
        _ => TermType::Compound,
    }
}

pub fn type_name(heap: &Heap, term: Cell) -> &'static str {
    match type_of(heap, term) {
        TermType::Unbound => "unbound",
        TermType::String => "a string",
        TermType::Float => "a float",
        TermType::Integer => "an integer",
        TermType::Fraction => "a fraction",
        TermType::Atom => "an atom",
        TermType::Codes => "a list of codes",
        TermType::Characters => "a list of characters",
        TermType::List => "a list",
        TermType::Compound => "a compound term",
    }
}

impl Slip {
    /// Whether its description goes on to say what to write instead.
    pub fn has_advice(self) -> bool {
        self == Slip::Unevaluated
    }

    pub fn describe(self, inspector: &Inspector, wanted: Cell, given: Cell) -> String {
        let heap = &inspector.machine.heap;
        let (wanted_text, given_text) = (
            inspector.term(wanted, SHOWN_WIDTH),
            inspector.term(given, SHOWN_WIDTH),
        );
        match self {
            Slip::Spelling(wanted, given) => {
                format!("{} is spelt almost like {}", wanted.text(), given.text())
            }
            Slip::Type => {
                format!(
                    "{given_text} is {}, but {wanted_text} is {}",
                    type_name(heap, given),
                    type_name(heap, wanted)
                )
            }
            Slip::Unevaluated => {
                let (expression, number) = if given.is_number() {
                    (wanted_text, given_text)
                } else {
                    (given_text, wanted_text)
                };
                format!(
                    "{expression} is an unevaluated expression, not a number like {number}: use is/2"
                )
            }
            Slip::Arity => {
                format!(
                    "{} has {} arguments here, not {}",
                    wanted.name().text(),
                    heap.arity(wanted),
                    heap.arity(given)
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::matching::compare::compare;
    use crate::syntax::{Operators, ReadOptions, read_whole};

    fn first_difference(text: &str) -> Option<(Vec<usize>, Option<Slip>)> {
        let mut heap = Heap::default();
        let pair = read_whole(
            &mut heap,
            text,
            &Operators::standard(),
            ReadOptions::default(),
        )
        .unwrap()
        .term;
        let (pattern, term, before) = (heap.arg(pair, 0), heap.arg(pair, 1), heap.cells.clone());
        let difference = compare(&mut heap, pattern, term)
            .differences
            .into_iter()
            .next()?;
        assert_eq!(heap.cells, before);
        let (wanted, given) = difference.core(&mut heap);
        Some((difference.path, slip(&heap, wanted, given)))
    }

    #[test]
    fn finds_the_leftmost_difference_and_its_slip() {
        assert_eq!(first_difference("p(X, [a|_]) = p(1, [a, b])"), None);
        assert_eq!(
            first_difference("p(a, [b, c], d) = p(a, [b, x], y)"),
            Some((vec![1, 1, 0], None))
        );
        assert_eq!(
            first_difference("p(X, X) = p(f(1), f(1.0))"),
            Some((vec![1], Some(Slip::Type)))
        );
        assert_eq!(
            first_difference("p(tom) = p(\"tom\")"),
            Some((vec![0], Some(Slip::Type)))
        );
        assert_eq!(
            first_difference("p(\"tom\") = p(`tom`)"),
            Some((vec![0], Some(Slip::Type)))
        );
        assert_eq!(
            first_difference("p(0) = p(2-1-1)"),
            Some((vec![0], Some(Slip::Unevaluated)))
        );
        assert_eq!(first_difference("p(0) = p(a-1)"), Some((vec![0], None)));
        assert_eq!(
            first_difference("p(t(_, _)) = p(t(1))"),
            Some((vec![0], Some(Slip::Arity)))
        );
    }

    #[test]
    fn near_spellings_are_slips_of_the_finger() {
        for (left, right) in [
            ("robert", "robret"),
            ("Tom", "tom"),
            ("new_york", "newYork"),
            ("ann", "anne"),
        ] {
            assert!(is_near(left, right), "{left} {right}");
        }
        for (left, right) in [
            ("a", "b"),
            ("room1", "room2"),
            ("east", "west"),
            ("=<", ">="),
            ("same", "same"),
        ] {
            assert!(!is_near(left, right), "{left} {right}");
        }
    }
}
