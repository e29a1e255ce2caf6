//! Tries as programs use them: mutable maps from terms, compared as variants, to values.
//!
//! A trie is named by an atom. Its entries come back in the order of insertion, in which deleting
//! one moves the last into its place, so nothing depends on a hash.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::image::{Encoder, decode};
use crate::atom;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("trie_new", 1, new),
    ("trie_destroy", 1, destroy),
    ("is_trie", 1, |machine, terms| {
        Ok(find(machine, terms[0]).is_ok())
    }),
    ("current_trie", 1, current),
    ("trie_insert", 2, |machine, terms| {
        insert(
            machine,
            &[terms[0], terms[1], atom!("$no_value").into()],
            false,
        )
    }),
    ("trie_insert", 3, |machine, terms| {
        insert(machine, terms, false)
    }),
    ("trie_update", 3, |machine, terms| {
        insert(machine, terms, true)
    }),
    ("trie_lookup", 3, lookup),
    ("trie_delete", 3, delete),
    ("trie_gen", 2, generate),
    ("trie_gen", 3, generate),
    ("trie_gen_compiled", 2, generate),
    ("trie_gen_compiled", 3, generate),
    ("trie_property", 2, property),
];

/// A term as the tables keep it. Checkpoints share it.
type Image = Rc<[Cell]>;
type Trie = IndexMap<Image, Image, FxBuildHasher>;

#[derive(Clone, Default)]
struct Tries {
    by_name: IndexMap<Atom, Trie, FxBuildHasher>,
    made: usize,
    entries: usize,
    cells: usize,
}

const ENTRY_BYTES: usize = 3 * size_of::<Image>();

pub fn install(machine: &mut Machine) {
    machine.weigh_state::<Tries>(|tries| tries.entries * ENTRY_BYTES);
}

/// Buffers, kept apart from the tries so that a look-up copies nothing after a checkpoint.
#[derive(Clone, Default)]
struct Buffers(Encoder);

fn encode(machine: &mut Machine, term: Cell) -> Result<Image, Error> {
    let mut encoder = std::mem::take(&mut machine.scratch_mut::<Buffers>().0);
    let image = encoder.encode(&machine.heap, term).map(Image::from);
    machine.scratch_mut::<Buffers>().0 = encoder;
    image
}

fn find(machine: &Machine, name: Cell) -> Result<&Trie, Error> {
    let found = machine
        .state::<Tries>()
        .zip(name.as_atom())
        .and_then(|(tries, name)| tries.by_name.get(&name));
    found.ok_or_else(|| Error::expected("trie", name))
}

fn new(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let tries = machine.state_mut::<Tries>();
    tries.made += 1;
    let name = Atom::new(&format!("<trie>{}", tries.made));
    tries.by_name.insert(name, Trie::default());
    machine.unify(terms[0], name.into())
}

fn destroy(machine: &mut Machine, terms: &[Cell]) -> Solved {
    find(machine, terms[0])?;
    let tries = machine.state_mut::<Tries>();
    for (key, value) in tries
        .by_name
        .swap_remove(&terms[0].name())
        .unwrap_or_default()
    {
        (tries.entries, tries.cells) = (tries.entries - 1, tries.cells - key.len() - value.len());
    }
    Ok(true)
}

fn current(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let names = machine
        .state::<Tries>()
        .into_iter()
        .flat_map(|tries| tries.by_name.keys());
    let names: Vec<Cell> = names.copied().map(Cell::atom).collect();
    machine.unify_each(terms[0], &names)
}

/// Without `replace`, it fails if the key has this value, and another value is an error.
fn insert(machine: &mut Machine, terms: &[Cell], replace: bool) -> Solved {
    let (key, value) = (encode(machine, terms[1])?, encode(machine, terms[2])?);
    match find(machine, terms[0])?.get(&key) {
        Some(known) if *known == value => return Ok(replace),
        Some(_) if !replace => return Err(Error::permission("modify", "trie_key", terms[1])),
        _ => {}
    }
    let (limit, tries) = (machine.limits.stack_bytes, machine.state_mut::<Tries>());
    if tries.cells * size_of::<Cell>() + tries.entries * 2 * ENTRY_BYTES > limit {
        return Err(
            Error::resource("memory").with_message(format!("tries take over {} MB", limit >> 20))
        );
    }
    let key_length = key.len();
    tries.cells += value.len();
    match tries.by_name[&terms[0].name()].insert(key, value) {
        Some(old) => tries.cells -= old.len(),
        None => (tries.entries, tries.cells) = (tries.entries + 1, tries.cells + key_length),
    }
    Ok(true)
}

fn lookup(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let key = encode(machine, terms[1])?;
    unify_value(machine, terms[0], &key, terms[2])
}

fn unify_value(machine: &mut Machine, trie: Cell, key: &Image, wanted: Cell) -> Solved {
    let Some(value) = find(machine, trie)?.get(key).cloned() else {
        return Ok(false);
    };
    let value = decode(&mut machine.heap, &value);
    machine.unify(wanted, value)
}

fn delete(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let key = encode(machine, terms[1])?;
    if !unify_value(machine, terms[0], &key, terms[2])? {
        return Ok(false);
    }
    let tries = machine.state_mut::<Tries>();
    if let Some(value) = tries.by_name[&terms[0].name()].swap_remove(&key) {
        (tries.entries, tries.cells) = (tries.entries - 1, tries.cells - key.len() - value.len());
    }
    Ok(true)
}

/// The entries that there are now, and whose key unifies.
fn generate(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let entries: Vec<[Image; 2]> = find(machine, terms[0])?
        .iter()
        .map(|(key, value)| [key.clone(), value.clone()])
        .collect();
    let (heap, wanted) = (&mut machine.heap, &terms[1..]);
    let built = |heap: &mut Heap, entry: &[Image; 2]| {
        let parts: Vec<Cell> = entry[..wanted.len()]
            .iter()
            .map(|image| decode(heap, image))
            .collect();
        heap.list(&parts)
    };
    let candidates: Vec<Cell> = entries.iter().map(|entry| built(heap, entry)).collect();
    let wanted = heap.list(wanted);
    machine.unify_each(wanted, &candidates)
}

fn property(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let count = Cell::count(find(machine, terms[0])?.len());
    let property = machine.heap.compound(atom!("value_count"), &[count]);
    machine.unify(terms[1], property)
}
