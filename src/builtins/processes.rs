//! Other processes, sockets and terminal control. A run that used them could not be replayed, so each predicate
//! only says that it is unsupported.

use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::Cell;

pub const BUILTINS: BuiltinTable = &[
    ("shell", 0, process),
    ("shell", 1, process),
    ("shell", 2, process),
    ("process_create", 3, process),
    ("process_wait", 2, process),
    ("process_kill", 1, process),
    ("tcp_socket", 1, socket),
    ("tcp_connect", 2, socket),
    ("tcp_connect", 3, socket),
    ("udp_socket", 1, socket),
    ("wait_for_input", 3, socket),
    ("tty_size", 2, terminal),
    ("tty_goto", 2, terminal),
    ("tty_put", 2, terminal),
    ("tty_get_capability", 3, terminal),
    ("protocol", 1, terminal),
    ("protocola", 1, terminal),
];

fn process(_: &mut Machine, _: &[Cell]) -> Solved {
    Err(Error::unsupported("running other processes"))
}

fn socket(_: &mut Machine, _: &[Cell]) -> Solved {
    Err(Error::unsupported("sockets"))
}

fn terminal(_: &mut Machine, _: &[Cell]) -> Solved {
    Err(Error::unsupported("terminal control"))
}
