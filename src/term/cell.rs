//! The tagged 64-bit word that every term is.
//!
//! ```text
//!              63 ............... 32 | 31 ........ 3 | 2..0
//! variable     serial number         | own index     | tag
//! integer      61-bit signed value                   | tag
//! atom         atom (26) | 0 (6)     | 0             | tag
//! compound     atom (26) | arity (6) | first argument| tag
//! blob         hash (30) | kind (2)  | header        | tag
//! handle       number                | kind          | tag
//! header       byte length           | raw words     | tag
//! ```
//!
//! - A compound carries its functor, so the heap holds only its arguments and a match needs no
//!   load. An arity of 0 or above 63 is written as 0, and the true arity is an integer in the cell
//!   before the arguments.
//! - An unbound variable is a heap cell that holds itself. Its serial number names it whatever the
//!   collector does. An attributed variable is followed by its attributes.
//! - A blob (float, big integer, rational, string) is a header and raw words.
//!
//! The term `f(X, g(a), 7, X, 1.5)`, as the reader builds it, is the cell `compound f/5 -> 4`:
//!
//! ```text
//! 0  variable -> 0      X: it holds itself, so it is unbound
//! 1  atom a             the argument of g
//! 2  header, 1 word
//! 3  raw                the bits of 1.5
//! 4  variable -> 0      the arguments of f start here
//! 5  compound g/1 -> 1
//! 6  integer 7
//! 7  variable -> 0
//! 8  blob float -> 2
//! ```
//!
//! Binding `X` overwrites cell 0 alone.

use super::Atom;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Cell(u64);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Tag {
    Variable,
    Attributed,
    Integer,
    Atom,
    Compound,
    Blob,
    Handle,
    Header,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BlobKind {
    Float,
    BigInteger,
    Rational,
    String,
}

/// An opaque, atomic reference to something outside the heap, written as `<stream>(0x3)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Handle {
    pub kind: HandleKind,
    pub number: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum HandleKind {
    Stream,
    Clause,
}

impl HandleKind {
    pub fn name(self) -> &'static str {
        match self {
            HandleKind::Stream => "stream",
            HandleKind::Clause => "clause",
        }
    }
}

const INDEX_MASK: u64 = 0xffff_fff8;
const ARITY_BITS: u32 = 6;
const ARITY_MASK: u32 = (1 << ARITY_BITS) - 1;

impl Cell {
    pub const NIL: Cell = Cell::atom(Atom::NIL);
    pub const TRUE: Cell = Cell::atom(Atom::TRUE);
    pub const MIN_INTEGER: i64 = -(1 << 60);
    pub const MAX_INTEGER: i64 = (1 << 60) - 1;
    /// How many heap cells an index can reach.
    pub const INDEX_LIMIT: usize = 1 << 29;

    #[inline(always)]
    pub const fn new(tag: Tag, index: usize, payload: u32) -> Cell {
        Cell((payload as u64) << 32 | (index as u64) << 3 | tag as u64)
    }

    #[inline(always)]
    pub const fn atom(atom: Atom) -> Cell {
        Cell::new(Tag::Atom, 0, atom.number() << ARITY_BITS)
    }

    pub const fn boolean(value: bool) -> Cell {
        Cell::atom(if value { Atom::TRUE } else { Atom::FALSE })
    }

    /// An integer known to fit in 61 bits. [`super::Heap::integer`] takes any.
    #[inline(always)]
    pub const fn small(value: i64) -> Cell {
        Cell((value << 3) as u64 | Tag::Integer as u64)
    }

    #[inline(always)]
    pub fn try_small(value: i64) -> Option<Cell> {
        (Cell::MIN_INTEGER..=Cell::MAX_INTEGER)
            .contains(&value)
            .then_some(Cell::small(value))
    }

    /// A length, position or count.
    #[inline(always)]
    pub const fn count(value: usize) -> Cell {
        Cell::small(value as i64)
    }

    pub const fn handle(kind: HandleKind, number: u32) -> Cell {
        Cell::new(Tag::Handle, kind as usize, number)
    }

    /// The compound whose arguments start at `index`. A wide one needs its arity in the cell before
    /// them.
    #[inline(always)]
    pub const fn compound(name: Atom, arity: usize, index: usize) -> Cell {
        let arity = if Cell::is_wide_arity(arity) {
            0
        } else {
            arity as u32
        };
        Cell::new(Tag::Compound, index, name.number() << ARITY_BITS | arity)
    }

    #[inline(always)]
    pub const fn is_wide_arity(arity: usize) -> bool {
        arity == 0 || arity > ARITY_MASK as usize
    }

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Variable,
            1 => Tag::Attributed,
            2 => Tag::Integer,
            3 => Tag::Atom,
            4 => Tag::Compound,
            5 => Tag::Blob,
            6 => Tag::Handle,
            _ => Tag::Header,
        }
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.0 as u32 >> 3) as usize
    }

    #[inline(always)]
    pub const fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub const fn with_index(self, index: usize) -> Cell {
        Cell(self.0 & !INDEX_MASK | (index as u64) << 3)
    }

    /// Whether the cell holds a heap index.
    #[inline(always)]
    pub const fn is_reference(self) -> bool {
        self.0 & 2 == 0
    }

    /// A compound or a blob.
    #[inline(always)]
    pub const fn owns_cells(self) -> bool {
        self.0 & 6 == 4
    }

    /// A variable, attributed or not. Like the other tests, it looks at this cell only: dereference
    /// first.
    #[inline(always)]
    pub const fn is_variable(self) -> bool {
        self.0 & 6 == 0
    }

    #[inline(always)]
    pub const fn is_attributed(self) -> bool {
        matches!(self.tag(), Tag::Attributed)
    }

    #[inline(always)]
    pub const fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Compound)
    }

    /// An atom or the reserved `[]`.
    #[inline(always)]
    pub const fn is_atom(self) -> bool {
        matches!(self.tag(), Tag::Atom)
    }

    /// `atom/1`, which is false of `[]`.
    #[inline(always)]
    pub const fn is_text_atom(self) -> bool {
        self.is_atom() && self.0 != Cell::NIL.0
    }

    #[inline(always)]
    pub const fn is_atomic(self) -> bool {
        !self.is_variable() && !self.is_compound()
    }

    pub const fn is_callable(self) -> bool {
        self.is_atom() || self.is_compound()
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self.tag() == Tag::Integer || self.blob_kind() == Some(BlobKind::BigInteger)
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.tag() == Tag::Integer
            || self
                .blob_kind()
                .is_some_and(|kind| kind != BlobKind::String)
    }

    pub fn is_float(self) -> bool {
        self.blob_kind() == Some(BlobKind::Float)
    }

    pub fn is_string(self) -> bool {
        self.blob_kind() == Some(BlobKind::String)
    }

    #[inline(always)]
    pub const fn is_cons(self) -> bool {
        self.is_functor(Atom::CONS, 2)
    }

    /// Whether this is a compound with this name and an arity from 1 to 63.
    #[inline(always)]
    pub const fn is_functor(self, name: Atom, arity: usize) -> bool {
        self.0 & !INDEX_MASK == Cell::compound(name, arity, 0).0
    }

    #[inline(always)]
    pub const fn as_small(self) -> Option<i64> {
        if matches!(self.tag(), Tag::Integer) {
            Some(self.0 as i64 >> 3)
        } else {
            None
        }
    }

    #[inline(always)]
    pub const fn as_atom(self) -> Option<Atom> {
        if self.is_atom() {
            Some(self.name())
        } else {
            None
        }
    }

    pub fn as_handle(self) -> Option<Handle> {
        let kind = *[HandleKind::Stream, HandleKind::Clause].get(self.index())?;
        (self.tag() == Tag::Handle).then_some(Handle {
            kind,
            number: self.payload(),
        })
    }

    #[inline(always)]
    pub fn blob_kind(self) -> Option<BlobKind> {
        let kinds = [
            BlobKind::Float,
            BlobKind::BigInteger,
            BlobKind::Rational,
            BlobKind::String,
        ];
        (self.tag() == Tag::Blob).then_some(kinds[self.payload() as usize & 3])
    }

    /// The name of an atom or a compound.
    #[inline(always)]
    pub const fn name(self) -> Atom {
        Atom::from_number(self.payload() >> ARITY_BITS)
    }

    /// A compound's arity, or 0 when it is wide.
    #[inline(always)]
    pub const fn narrow_arity(self) -> usize {
        (self.payload() & ARITY_MASK) as usize
    }

    /// A compound's arity, given the cells that it points into.
    #[inline(always)]
    pub fn arity_in(self, cells: &[Cell]) -> usize {
        match self.narrow_arity() {
            0 => (cells[self.index() - 1].0 >> 3) as usize,
            arity => arity,
        }
    }

    /// The first cell that a compound owns, which identifies it within its heap.
    #[inline(always)]
    pub const fn block_start(self) -> usize {
        self.index() - (self.narrow_arity() == 0) as usize
    }

    /// The number in an unbound variable's printed name, `_G123`.
    pub const fn serial(self) -> u32 {
        self.payload()
    }

    /// Whether two cells differ in their index alone.
    #[inline(always)]
    pub const fn same_functor(self, other: Cell) -> bool {
        (self.0 ^ other.0) & !INDEX_MASK == 0
    }

    /// What indexing compares: terms with different nonzero keys do not unify. A variable's key is
    /// 0.
    #[inline(always)]
    pub const fn key(self) -> u64 {
        if self.is_variable() {
            0
        } else if self.is_reference() {
            self.0 & !INDEX_MASK
        } else {
            self.0
        }
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Cell {
        Cell(bits)
    }
}

impl From<Atom> for Cell {
    fn from(atom: Atom) -> Cell {
        Cell::atom(atom)
    }
}
