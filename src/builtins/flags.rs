//! Prolog flags. Most are plain values; those that control the machine or the reader live where
//! they are used.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::host::{self, HostRequest};
use super::{arguments, dialect};
use crate::atom;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::{QuoteStyle, ReadOptions, read_whole};
use crate::term::{Atom, Cell, OccursCheck, Stored};

pub const BUILTINS: BuiltinTable = &[
    ("current_prolog_flag", 2, current_prolog_flag),
    ("set_prolog_flag", 2, set_prolog_flag),
    ("create_prolog_flag", 3, create_prolog_flag),
];

const READ_ONLY: &str = "[bounded=false, max_integer=9223372036854775807, min_integer= -9223372036854775808,
    max_tagged_integer=1152921504606846975, min_tagged_integer= -1152921504606846976, max_char_code=1114111,
    integer_rounding_function=toward_zero, max_arity=unbounded, max_procedure_arity=1024, dialect=swi,
    version=90004, version_data=swi(9,0,4,[]), byrdwatch=true, threads=false, cpu_count=1, address_bits=64, unix=true,
    traditional=false, executable=byrdwatch, float_max=1.7976931348623157e308, float_min=2.2250738585072014e-308,
    float_max_integer=9007199254740992.0]";

const WRITABLE: &str = "[argv=[], os_argv=[byrdwatch], encoding=utf8, iso=false, debug=false, autoload=true,
    char_conversion=false, optimise=false, optimise_unify=true, optimise_debug=default, last_call_optimisation=true,
    gc=true, generate_debug_info=true, debug_on_error=true, report_error=true, verbose=normal, verbose_load=silent,
    on_error=print, on_warning=print, prefer_rationals=false, float_overflow=error,
    float_zero_div=error, float_undefined=error, float_underflow=ignore, float_rounding=to_nearest,
    write_attributes=ignore, character_escapes_unicode=true, fileerrors=true, tty_control=false, color_term=false,
    tmp_dir='/tmp', access_level=user, user_flags=silent, protect_static_code=false, determinism_error=error,
    table_space=1073741824, stream_type_check=loose, emulated_dialect=swi, compile_meta_arguments=false,
    agc_margin=10000, toplevel_print_anon=true, toplevel_print_factorized=false, answer_format='~p',
    warn_override_implicit_import=true, message_context=[], xref=false, sandboxed_load=false,
    prompt_alternatives_on=determinism, toplevel_mode=backtracking, toplevel_residue_vars=false,
    print_write_options=[portray(true),numbervars(true),quoted(true)],
    answer_write_options=[quoted(true),portray(true),max_depth(10),spacing(next_argument)],
    debugger_write_options=[quoted(true),portray(true),max_depth(10),attributes(portray),spacing(next_argument)],
    debugger_print_options=[quoted(true),numbervars(true),portrayed(true),max_depth(10)]]";

/// The flags whose value is kept elsewhere.
const LIVE: [&str; 10] = [
    "pid",
    "double_quotes",
    "back_quotes",
    "character_escapes",
    "var_prefix",
    "allow_variable_name_as_functor",
    "rational_syntax",
    "unknown",
    "occurs_check",
    "stack_limit",
];

#[derive(Clone)]
struct Flag {
    value: Stored,
    read_only: bool,
    any_term: bool,
}

#[derive(Clone, Default)]
struct Flags(IndexMap<Atom, Flag, FxBuildHasher>);

pub(super) fn install(machine: &mut Machine) {
    dialect::install(machine);
    let operators = dialect::operators(machine, Atom::SYSTEM);
    for (text, read_only) in [(READ_ONLY, true), (WRITABLE, false)] {
        let read = read_whole(&mut machine.heap, text, &operators, ReadOptions::default());
        let settings = read.ok().and_then(|read| machine.heap.as_list(read.term));
        for setting in settings.expect("the default flags are a list") {
            let (name, value) = (
                machine.heap.arg(setting, 0).name(),
                machine.heap.arg(setting, 1),
            );
            let flag = Flag {
                value: machine.heap.store(value),
                read_only,
                any_term: !value.is_atomic(),
            };
            machine.state_mut::<Flags>().0.insert(name, flag);
        }
    }
}

/// The value of a plain flag that is an atom.
#[inline]
pub fn atom_value(machine: &Machine, name: Atom) -> Option<Atom> {
    machine
        .state::<Flags>()?
        .0
        .get(&name)?
        .value
        .root()
        .as_atom()
}

pub fn is_true(machine: &Machine, name: Atom) -> bool {
    atom_value(machine, name) == Some(Atom::TRUE)
}

/// Any flag's value, as a new term.
pub fn value(machine: &mut Machine, name: Atom) -> Option<Cell> {
    value_in(machine, dialect::source_module(machine), name)
}

/// Sets a plain flag, making it if need be.
pub fn set(machine: &mut Machine, name: Atom, value: Cell) {
    let flag = Flag {
        value: machine.heap.store(value),
        read_only: false,
        any_term: true,
    };
    machine.state_mut::<Flags>().0.insert(name, flag);
}

/// Sets `argv` to the program's words, and `os_argv` to the same after the command's name.
pub fn set_argv(machine: &mut Machine, words: &[String]) {
    let list = machine
        .heap
        .list_with_tail(words.iter().map(|word| Atom::new(word).into()), Cell::NIL);
    set(machine, atom!("argv"), list);
    let whole = machine.heap.cons(atom!("byrdwatch").into(), list);
    set(machine, atom!("os_argv"), whole);
}

fn value_in(machine: &mut Machine, module: Atom, name: Atom) -> Option<Cell> {
    let (options, word) = (dialect::read_options(machine, module), |text: &str| {
        Cell::atom(Atom::new(text))
    });
    Some(match name.text() {
        "double_quotes" => word(options.double_quotes.name()),
        "back_quotes" => word(options.back_quotes.name()),
        "character_escapes" => Cell::boolean(options.character_escapes),
        "allow_variable_name_as_functor" => Cell::boolean(options.variable_functors),
        "rational_syntax" => word(if options.natural_rationals {
            "natural"
        } else {
            "compatibility"
        }),
        "var_prefix" => Cell::boolean(options.var_prefix),
        "unknown"
            if machine
                .database
                .module(module)
                .is_some_and(|module| module.unknown_fails) =>
        {
            word("fail")
        }
        "unknown" => word("error"),
        "occurs_check" => word(["false", "true", "error"][machine.heap.occurs_check as usize]),
        "pid" => Cell::count(host::request(machine, HostRequest::ProcessId).integer() as usize),
        "stack_limit" => Cell::count(machine.limits.stack_bytes),
        _ => {
            let value = machine.state::<Flags>()?.0.get(&name)?.value.clone();
            machine.heap.restore(&value)
        }
    })
}

fn current_prolog_flag(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (module, name) = machine
        .heap
        .strip_module(arguments[0], dialect::source_module(machine));
    if !name.is_variable() {
        let value = value_in(machine, module, arguments::atom(&machine.heap, name)?);
        return Ok(value.is_some_and(|value| machine.heap.unify(arguments[1], value)));
    }
    let plain = machine
        .state::<Flags>()
        .into_iter()
        .flat_map(|flags| flags.0.keys().copied());
    let names: Vec<Atom> = plain.chain(LIVE.map(Atom::new)).collect();
    let mut pairs = Vec::new();
    for name in names {
        let value = value_in(machine, module, name);
        pairs.extend(value.map(|value| machine.heap.compound(Atom::MINUS, &[name.into(), value])));
    }
    let wanted = machine.heap.compound(Atom::MINUS, &[name, arguments[1]]);
    machine.unify_each(wanted, &pairs)
}

pub fn set_prolog_flag(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (module, name) = machine
        .heap
        .strip_module(arguments[0], dialect::source_module(machine));
    let (name, mut value) = (arguments::atom(&machine.heap, name)?, arguments[1]);
    if name == atom!("char_conversion") && arguments::boolean(&machine.heap, value)? {
        return Err(Error::unsupported("character conversion while reading"));
    }
    if LIVE.contains(&name.text()) {
        return set_live_flag(machine, module, name, value);
    }
    match machine
        .state::<Flags>()
        .and_then(|flags| flags.0.get(&name))
    {
        Some(flag) if flag.read_only => {
            return Err(Error::permission("modify", "flag", name.into()));
        }
        Some(flag) if !flag.any_term => match flag.value.root() {
            old if old == Cell::TRUE || old == Cell::boolean(false) => {
                value = Cell::boolean(arguments::boolean(&machine.heap, value)?);
            }
            old if old.is_text_atom() => _ = arguments::atom(&machine.heap, value)?,
            old if old.is_integer() => _ = arguments::integer(&machine.heap, value)?,
            _ => {}
        },
        None if is_true(machine, atom!("iso")) => {
            return Err(Error::domain("prolog_flag", name.into()));
        }
        _ => {}
    }
    store(machine, name, value, None)
}

fn store(machine: &mut Machine, name: Atom, value: Cell, kind: Option<(bool, bool)>) -> Solved {
    if !machine.heap.is_ground(value) {
        return Err(Error::instantiation());
    }
    if name == atom!("char_conversion") && value == Cell::TRUE {
        return Err(Error::unsupported("character conversion"));
    }
    super::arithmetic::set_flag(machine, name, value)?;
    let stored = machine.heap.store(value);
    let flags = &mut machine.state_mut::<Flags>().0;
    let (read_only, any_term) =
        kind.unwrap_or((false, flags.get(&name).is_some_and(|flag| flag.any_term)));
    flags.insert(
        name,
        Flag {
            value: stored,
            read_only,
            any_term,
        },
    );
    Ok(true)
}

fn set_live_flag(machine: &mut Machine, module: Atom, name: Atom, value: Cell) -> Solved {
    if name == atom!("pid") {
        return Err(Error::permission("modify", "flag", name.into()));
    }
    if name == atom!("stack_limit") {
        machine.limits.stack_bytes = arguments::natural(&machine.heap, value)?.max(1 << 20);
        machine.note_effect();
        return Ok(true);
    }
    let (word, mut options) = (
        arguments::atom(&machine.heap, value)?.text(),
        dialect::read_options(machine, module),
    );
    let wrong = || Error::domain(name.text(), value);
    match (name.text(), word) {
        ("double_quotes", _) => {
            options.double_quotes = QuoteStyle::from_name(word).ok_or_else(wrong)?
        }
        ("back_quotes", _) => {
            options.back_quotes = QuoteStyle::from_name(word).ok_or_else(wrong)?
        }
        ("character_escapes", _) => {
            options.character_escapes = arguments::boolean(&machine.heap, value)?
        }
        ("allow_variable_name_as_functor", _) => {
            options.variable_functors = arguments::boolean(&machine.heap, value)?
        }
        ("rational_syntax", "natural" | "compatibility") => {
            options.natural_rationals = word == "natural"
        }
        ("var_prefix", _) => options.var_prefix = arguments::boolean(&machine.heap, value)?,
        ("unknown", "error" | "fail") => {
            machine.database.module_mut(module).unknown_fails = word == "fail"
        }
        ("unknown", "warning") => {
            return Err(Error::unsupported(
                "the value `warning` of the flag `unknown`",
            ));
        }
        ("occurs_check", "false") => machine.heap.occurs_check = OccursCheck::Off,
        ("occurs_check", "true") => machine.heap.occurs_check = OccursCheck::Fail,
        ("occurs_check", "error") => machine.heap.occurs_check = OccursCheck::Error,
        _ => return Err(wrong()),
    }
    dialect::set_read_options(machine, module, options);
    Ok(true)
}

pub(super) fn create_prolog_flag(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let name = arguments::atom(&machine.heap, arguments[0])?;
    let options = arguments::options(&machine.heap, arguments[2])?;
    let has = |option: Atom, value: Atom| options.contains(&(option, value.into()));
    if has(atom!("keep"), Atom::TRUE) && value(machine, name).is_some() {
        return Ok(true);
    }
    let kind = (
        has(atom!("access"), atom!("read_only")),
        has(atom!("type"), atom!("term")),
    );
    store(machine, name, arguments[1], Some(kind))
}
