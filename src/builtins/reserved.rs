//! The properties of built-ins that their tables do not give: which are ISO's, and which take
//! goals.
//!
//! As in SWI-Prolog, a program may have its own version of any built-in but ISO's.

use crate::machine::Machine;
use crate::term::{Atom, Cell};

/// By arity.
const ISO: [&str; 6] = [
    "! true fail false repeat halt nl flush_output at_end_of_stream",
    "\\+ call once throw halt var nonvar atom number integer float atomic compound callable ground acyclic_term asserta \
     assertz retract retractall abolish current_predicate dynamic discontiguous multifile initialization current_input \
     current_output set_input set_output close flush_output at_end_of_stream nl get_char peek_char put_char get_code \
     peek_code put_code get_byte peek_byte put_byte read write writeq write_canonical",
    ", ; | -> *-> call = \\= == \\== @< @> @=< @>= is =:= =\\= < > =< >= =.. unify_with_occurs_check subsumes_term \
     copy_term term_variables clause sort keysort length atom_length atom_chars atom_codes char_code number_chars \
     number_codes phrase predicate_property set_prolog_flag current_prolog_flag close stream_property \
     set_stream_position get_char peek_char put_char get_code peek_code put_code get_byte peek_byte put_byte read \
     read_term write writeq write_canonical write_term char_conversion current_char_conversion",
    "call catch compare functor arg findall bagof setof atom_concat phrase open read_term write_term op current_op",
    "call open",
    "call sub_atom",
];

/// Built-ins in Rust that call their arguments.
const META_PREDICATES: [(&str, &[&str]); 7] = [
    (",", &["0", "0"]),
    (";", &["0", "0"]),
    ("->", &["0", "0"]),
    ("*->", &["0", "0"]),
    ("\\+", &["0"]),
    ("catch", &["0", "?", "0"]),
    ("call", &["0"]),
];

pub(super) fn mark(machine: &mut Machine) {
    let database = &mut machine.database;
    for (arity, names) in ISO.iter().enumerate() {
        for name in names.split(' ') {
            let id = database.intern(Atom::SYSTEM, Atom::new(name), arity);
            database[id].properties.reserved = true;
        }
    }
    for (name, specifiers) in META_PREDICATES {
        let id = database.intern(Atom::SYSTEM, Atom::new(name), specifiers.len());
        let specifier = |text: &&str| {
            text.parse()
                .map_or_else(|_| Atom::new(text).into(), Cell::small)
        };
        database[id].set_meta_arguments(&specifiers.iter().map(specifier).collect::<Vec<_>>());
    }
    for id in database.ids() {
        let entry = &mut database[id];
        entry.properties.never_boxed |= entry.module == Atom::SYSTEM && entry.name == Atom::CALL;
    }
}
