//! A box: the debugger's record of one call.

/// What the debugger knows of a call that it follows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByrdBox {
    pub invocation: u64,
    /// The number of its Call event.
    pub call_event: u64,
    /// One more than the number of boxed ancestors, those that have been shed included.
    pub depth: u64,
    /// The length of the trail at its Call port.
    pub call_trail: u32,
    /// The outermost box that exits when this one does, as each in between is its parent's last
    /// goal. Often itself.
    pub(in crate::machine) chain_head: u32,
    /// The state at the last Exit port. Only the head of a chain keeps this, for all its boxes.
    pub(in crate::machine) exit_trail: u32,
    pub(in crate::machine) exit_choices: u32,
    /// How many of the predicate's wrappers run inside it.
    pub(in crate::machine) wrappers: u8,
}
