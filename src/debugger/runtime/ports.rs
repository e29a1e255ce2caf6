//! Which ports are leashed and which are visible, as `leash/1` and `visible/1` set them.
//!
//! Both take SICStus Prolog's form, which names the whole set, and SWI-Prolog's `+Port`, `-Port`
//! and `?(Port)`.

use crate::atom;
use crate::builtins::arguments;
use crate::machine::{Error, Machine, Port, Solved};
use crate::term::{Atom, Cell, Heap};

/// Each has the bit of its position in a [`PortSet`].
const NAMES: [&str; 9] = [
    "call",
    "exit",
    "redo",
    "fail",
    "exception",
    "unify",
    "break",
    "cut_call",
    "cut_exit",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PortSet(u16);

impl PortSet {
    fn of(names: &str) -> PortSet {
        let bits = names
            .split(' ')
            .filter_map(|name| NAMES.iter().position(|known| *known == name));
        PortSet(bits.fold(0, |set, bit| set | 1 << bit))
    }

    pub fn contains(self, port: Port) -> bool {
        let bit = match port {
            Port::Call => 0,
            Port::Exit { .. } => 1,
            Port::Redo { .. } | Port::Next { .. } => 2,
            Port::Fail => 3,
            Port::Exception => 4,
            Port::Unify => 5,
            Port::Break => 6,
            Port::Cut { .. } => 7,
            Port::Pruned => 8,
            Port::Commit { .. } | Port::Block | Port::Unblock => return false,
        };
        self.0 >> bit & 1 == 1
    }

    /// Those of them that have a trace line.
    pub fn names(self) -> Vec<&'static str> {
        NAMES[..5]
            .iter()
            .zip(0..)
            .filter(|(_, bit)| self.0 >> bit & 1 == 1)
            .map(|(name, _)| *name)
            .collect()
    }
}

#[derive(Clone, Copy)]
pub struct Ports {
    pub leashed: PortSet,
    pub visible: PortSet,
}

impl Default for Ports {
    fn default() -> Ports {
        Ports {
            leashed: PortSet(0b001_1111),
            visible: PortSet(0b101_1111),
        }
    }
}

pub fn ports(machine: &Machine) -> Ports {
    machine.state::<Ports>().copied().unwrap_or_default()
}

/// The ports that a name stands for. The two systems differ on `half`.
fn named(heap: &Heap, name: Cell, has_sign: bool) -> Result<u16, Error> {
    let names = match arguments::atom(heap, name)?.text() {
        "all" => "call exit redo fail exception unify",
        "full" => "call exit redo fail exception",
        "half" if has_sign => "call redo fail",
        "half" => "exception call redo",
        "tight" => "exception call redo fail",
        "loose" => "exception call",
        "off" | "none" => "",
        "cut" => "cut_call cut_exit",
        single if NAMES.contains(&single) => single,
        _ => return Err(Error::domain("port_name", name)),
    };
    Ok(PortSet::of(names).0)
}

/// The set after a change, or `None` if a `?(Port)` in it does not hold.
fn changed(heap: &Heap, PortSet(mut set): PortSet, change: Cell) -> Result<Option<PortSet>, Error> {
    let parts = if change.is_cons() || change == Cell::NIL {
        arguments::list(heap, change)?
    } else {
        vec![change]
    };
    if parts.is_empty() || parts.iter().any(|part| part.is_atom()) {
        set = 0;
    }
    for part in parts {
        match heap.functor(part) {
            Some((Atom::PLUS, 1)) => set |= named(heap, heap.arg(part, 0), true)?,
            Some((Atom::MINUS, 1)) => set &= !named(heap, heap.arg(part, 0), true)?,
            Some((name, 1)) if name == atom!("?") => {
                if named(heap, heap.arg(part, 0), true)? & !set != 0 {
                    return Ok(None);
                }
            }
            _ => set |= named(heap, part, false)?,
        }
    }
    Ok(Some(PortSet(set)))
}

fn change(machine: &mut Machine, change: Cell, field: fn(&mut Ports) -> &mut PortSet) -> Solved {
    let set = changed(&machine.heap, *field(&mut ports(machine)), change)?;
    Ok(set.map(|set| *field(machine.state_mut()) = set).is_some())
}

pub fn leash(machine: &mut Machine, terms: &[Cell]) -> Solved {
    change(machine, terms[0], |ports| &mut ports.leashed)
}

pub fn visible(machine: &mut Machine, terms: &[Cell]) -> Solved {
    change(machine, terms[0], |ports| &mut ports.visible)
}

/// Whether the line debugger and the breakpoint language know this port.
pub fn has_line(port: Port) -> bool {
    use Port::*;
    matches!(
        port,
        Call | Exit { .. } | Redo { .. } | Fail | Exception | Block | Unblock
    )
}
