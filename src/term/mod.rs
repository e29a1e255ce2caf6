//! Cells, atoms, numbers and owned terms.
//!
//! Every term is a [`Cell`] that is read against a [`Heap`]. The reader, the writer and the machine
//! all use this one representation; [`Stored`] is a term lifted out of a heap.
//!
//! Invariants:
//! - This layer knows no other.
//! - Nothing here recurses on the Rust stack over a term, and every walk ends on a cyclic term.

mod atom;
mod blob;
mod cell;
mod compare;
mod heap;
mod list;
mod marks;
mod number;
mod sharing;
mod stored;
mod unify;
mod walk;

pub use atom::Atom;
pub use cell::{BlobKind, Cell, Handle, HandleKind, Tag};
pub use heap::{Heap, View};
pub use list::ListItems;
pub use number::Number;
pub use stored::{Attributes, Stored};
pub use unify::OccursCheck;
