//! What a run keeps besides its heap and database: the stacks and the higher layers' state. And
//! what works on all of it: the collector, checkpoints and patches.

mod assignment;
mod byrd_box;
mod checkpoint;
mod choice;
mod collector;
mod deferred_last_calls;
mod extensions;
mod frame;
mod patch;
mod stacks;

pub use byrd_box::ByrdBox;
pub use choice::{Choice, ChoiceKind};
pub use extensions::Extensions;
pub use frame::{Activation, Frame};
pub use patch::Patch;
pub use stacks::{Stacks, reserve_slots};
