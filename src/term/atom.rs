//! Atoms: interned texts, shared by the whole process and never freed.
//!
//! An atom's number depends on what else the process has interned, so nothing may depend on it:
//! order atoms by text, and never iterate over a hash map keyed by them.

use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

/// An interned text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Atom(u32);

/// The atom for a string literal, interned once per place of use.
#[macro_export]
macro_rules! atom {
    ($text:expr) => {{
        static ATOM: std::sync::OnceLock<$crate::term::Atom> = std::sync::OnceLock::new();
        *ATOM.get_or_init(|| $crate::term::Atom::new($text))
    }};
}

macro_rules! well_known {
    ($($name:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum WellKnown { $($name),* }
        const WELL_KNOWN: &[&str] = &[$($text),*];
        impl Atom { $(pub const $name: Atom = Atom(WellKnown::$name as u32);)* }
    };
}

// Atoms that can stand in a `match`. `NIL` is first: it is the reserved `[]`, which differs from
// `'[]'`.
well_known! {
    NIL "[]" CONS "[|]" CURLY "{}" EMPTY "" TRUE "true" FALSE "false" FAIL "fail" CUT "!" COMMA "," SEMICOLON ";"
    BAR "|" IF_THEN "->" SOFT_IF_THEN "*->" NOT "\\+" NECK ":-" QUERY "?-" GRAMMAR_NECK "-->" SINGLE_SIDED_NECK "=>"
    COLON ":" CALL "call" IS "is" UNIFY "=" NOT_UNIFIABLE "\\=" IDENTICAL "==" NOT_IDENTICAL "\\==" LESS "<"
    GREATER ">" LESS_OR_EQUAL "=<" GREATER_OR_EQUAL ">=" EQUAL "=:=" NOT_EQUAL "=\\=" PLUS "+" MINUS "-" STAR "*"
    SLASH "/" DOUBLE_SLASH "//" MOD "mod" REM "rem" DIV "div" MIN "min" MAX "max" ABS "abs" SHIFT_LEFT "<<"
    SHIFT_RIGHT ">>" BIT_AND "/\\" BIT_OR "\\/" XOR "xor" CARET "^" VAR "var" NONVAR "nonvar" ATOM "atom"
    ATOMIC "atomic" INTEGER "integer" NUMBER "number" COMPOUND "compound" CALLABLE "callable" FUNCTOR "functor"
    ARG "arg" ERROR "error" USER "user" SYSTEM "system" ATT "att" END_OF_FILE "end_of_file" NUMBERED_VARIABLE "$VAR"
    UNDERSCORE "_"
}

const SEGMENT_SIZE: usize = 4096;
type Segment = Box<[OnceLock<&'static str>]>;

/// Texts by atom number, in segments so that reading takes no lock.
static TEXTS: [OnceLock<Segment>; Atom::CAPACITY / SEGMENT_SIZE] =
    [const { OnceLock::new() }; Atom::CAPACITY / SEGMENT_SIZE];

static NUMBERS: LazyLock<Mutex<FxHashMap<&'static str, Atom>>> = LazyLock::new(|| {
    Mutex::new(
        WELL_KNOWN
            .iter()
            .zip(0..)
            .skip(1)
            .map(|(text, number)| (*text, Atom(number)))
            .collect(),
    )
});

/// Roughly the memory that all atoms take.
static BYTES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// How much more memory this thread's new atoms may take.
    static RATION: Cell<usize> = const { Cell::new(usize::MAX) };
}

impl Atom {
    /// The memory past which a program may make no more atoms. It is reached long before
    /// [`Atom::CAPACITY`].
    pub const MEMORY_LIMIT: usize = 2 << 30;
    /// What an atom costs beyond its text.
    const OVERHEAD: usize = 96;

    /// Whether atoms with this much text in all may still be made.
    pub fn has_room(bytes: usize) -> bool {
        BYTES.load(Ordering::Relaxed) + bytes < Atom::MEMORY_LIMIT && bytes < RATION.get()
    }

    /// Whether the atom with this text has been made.
    pub fn exists(text: &str) -> bool {
        NUMBERS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .contains_key(text)
    }

    /// Does work that has room for only so many bytes of new atoms, and takes what it has used off
    /// them.
    pub fn rationed<T>(bytes: &mut usize, work: impl FnOnce() -> T) -> T {
        let outer = RATION.replace(*bytes);
        let result = work();
        *bytes = RATION.replace(outer);
        result
    }

    /// How many atoms a cell can tell apart.
    pub const CAPACITY: usize = 1 << 26;

    pub fn new(text: &str) -> Atom {
        let mut numbers = NUMBERS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(atom) = numbers.get(text) {
            return *atom;
        }
        let number = numbers.len() + 1;
        BYTES.fetch_add(text.len() + Atom::OVERHEAD, Ordering::Relaxed);
        RATION.set(RATION.get().saturating_sub(text.len() + Atom::OVERHEAD));
        let text: &'static str = Box::leak(text.into());
        let segment =
            TEXTS[number / SEGMENT_SIZE].get_or_init(|| vec![OnceLock::new(); SEGMENT_SIZE].into());
        segment[number % SEGMENT_SIZE].get_or_init(|| text);
        numbers.insert(text, Atom(number as u32));
        Atom(number as u32)
    }

    /// The one-character atom.
    pub fn from_char(character: char) -> Atom {
        static ASCII: LazyLock<[Atom; 128]> = LazyLock::new(|| {
            std::array::from_fn(|code| Atom::new((code as u8 as char).encode_utf8(&mut [0; 4])))
        });
        ASCII
            .get(character as usize)
            .copied()
            .unwrap_or_else(|| Atom::new(character.encode_utf8(&mut [0; 4])))
    }

    pub fn text(self) -> &'static str {
        let number = self.0 as usize;
        if let Some(text) = WELL_KNOWN.get(number) {
            return text;
        }
        TEXTS[number / SEGMENT_SIZE]
            .get()
            .and_then(|segment| segment[number % SEGMENT_SIZE].get())
            .map_or("", |text| text)
    }

    /// The character of a one-character atom.
    pub fn as_char(self) -> Option<char> {
        let mut characters = self.text().chars();
        characters.next().filter(|_| characters.next().is_none())
    }

    /// How many atoms exist.
    pub fn count() -> usize {
        NUMBERS.lock().unwrap_or_else(PoisonError::into_inner).len() + 1
    }

    pub(super) const fn number(self) -> u32 {
        self.0
    }

    pub(super) const fn from_number(number: u32) -> Atom {
        Atom(number)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.text())
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(formatter)
    }
}
