//! The parts of SWI-Prolog that byrdwatch lacks, by the names under which a program asks for them.

use crate::builtins::database::autoload;
use crate::machine::{BuiltinTable, Machine, Solved};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("$missing_library", 2, missing_library),
    ("$missing_predicate", 3, missing_predicate),
];

/// A feature, its libraries and its predicates. `*` at the end of a name stands for any rest.
const FEATURES: &[(&str, &str, &str)] = &[
    (
        "threads",
        "thread_pool threadutil",
        "thread_* message_queue_* first_solution concurrent_and call_in_thread is_thread",
    ),
    (
        "dicts",
        "dicts",
        "dict_* dicts_* get_dict put_dict del_dict b_set_dict nb_set_dict nb_link_dict select_dict call_time re_matchsub re_foldl :< >:<",
    ),
    ("CHR", "chr chr/*", "chr_* find_chr_constraint"),
    (
        "HTTP and its JSON library",
        "http/* pengines*",
        "http_* atom_json_* json_read* json_write* term_to_json",
    ),
    (
        "foreign code",
        "shlib jpl odbc janus",
        "use_foreign_library load_foreign_* open_shared_object",
    ),
    (
        "packs",
        "prolog_pack lambda reif func list_util tap",
        "pack_* attach_packs",
    ),
    (
        "engines",
        "",
        "engine_* current_engine is_engine lazy_findall lazy_engine_next",
    ),
    ("this constraint library", "simplex inclpr clp_* clp/*", ""),
    ("graphics (XPCE)", "pce pce_* gui_tracer", "pce_*"),
    (
        "transactions",
        "",
        "transaction snapshot current_transaction",
    ),
    ("sockets", "socket ssl", "tcp_* udp_* wait_for_input"),
    (
        "running other processes",
        "process unix",
        "process_create process_wait process_kill process_id",
    ),
    (
        "terminal control",
        "tty",
        "tty_* protocol protocola noprotocol",
    ),
    (
        "locales",
        "",
        "setlocale set_locale current_locale locale_create locale_destroy locale_property",
    ),
    (
        "new directives for format/2",
        "",
        "format_predicate current_format_predicate",
    ),
    (
        "binary terms",
        "fastrw",
        "fast_read fast_write fast_term_serialized",
    ),
    (
        "encryption and keyed hashes",
        "crypt",
        "crypt hmac_sha crypto_* rsa_*",
    ),
    (
        "XML and RDF",
        "sgml sgml_write xpath rdf semweb/*",
        "load_xml load_html load_structure xml_write xpath xpath_chk",
    ),
    ("saved states", "qsave", "qsave_program qcompile"),
    (
        "signals and alarms",
        "",
        "on_signal alarm alarm_at install_alarm remove_alarm",
    ),
    (
        "the profiler",
        "test_cover",
        "profile show_profile show_coverage",
    ),
    (
        "memory files",
        "memfile",
        "new_memory_file open_memory_file free_memory_file memory_file_* atom_to_memory_file",
    ),
    (
        "URLs and UUIDs",
        "uri url uuid",
        "uri_* iri_normalized parse_url www_form_encode uuid",
    ),
    ("YAML", "yaml", "yaml_read yaml_write"),
    (
        "archives and compression",
        "archive zip zlib",
        "archive_* zip_open zipper_* zopen gzopen",
    ),
    (
        "help and editing from Prolog",
        "help edit explain",
        "apropos doc_server doc_browser doc_save",
    ),
    ("database events", "", "prolog_listen prolog_unlisten"),
    (
        "analysing source code",
        "prolog_xref prolog_codewalk prolog_clause prolog_colour",
        "xref_* prolog_walk_code clause_info",
    ),
    ("the sandbox", "sandbox", "safe_goal safe_call"),
    (
        "stemming and fuzzy matching",
        "snowball isub",
        "porter_stem atom_to_stem_list unaccent_atom snowball isub dwim_*",
    ),
    ("Unicode normalisation", "unicode unicode/*", "unicode_*"),
    (
        "looking inside the system",
        "vm prolog_jiti",
        "current_atom current_blob prolog_stack_property vm_list jiti_list",
    ),
    (
        "streams defined in Prolog",
        "prolog_stream iostream",
        "open_prolog_stream open_any",
    ),
    ("cancelling a halt", "", "cancel_halt"),
    ("actions on backtracking", "", "undo"),
    (
        "quasi quotations",
        "quasi_quotations",
        "quasi_quotation_syntax",
    ),
];

/// Hooks in module `user` that SWI-Prolog calls and byrdwatch does not.
const UNCALLED_HOOKS: [(&str, usize); 5] = [
    ("exception", 3),
    ("prolog_exception_hook", 4),
    ("prolog_load_file", 2),
    ("expand_query", 4),
    ("expand_answer", 2),
];

pub(super) fn is_uncalled_hook(module: Atom, name: Atom, arity: usize) -> bool {
    module == Atom::USER && UNCALLED_HOOKS.contains(&(name.text(), arity))
}

fn is_among(name: &str, patterns: &str) -> bool {
    patterns.split_whitespace().any(|pattern| {
        pattern
            .strip_suffix('*')
            .map_or(name == pattern, |start| name.starts_with(start))
    })
}

/// What to say about an unknown predicate that SWI-Prolog has, or that a library of ours has
/// without autoloading it.
pub(super) fn advice(name: Atom, arity: usize) -> Option<String> {
    if let Some(library) = autoload::exporter_on_request(name, arity) {
        return Some(format!("it needs `:- use_module(library({library})).`"));
    }
    let (feature, ..) = FEATURES
        .iter()
        .find(|(_, _, predicates)| is_among(name.text(), predicates))?;
    Some(format!("byrdwatch does not support {feature}"))
}

/// `'$missing_predicate'(+Name, +Arity, -Advice)`.
fn missing_predicate(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let advice = terms[0]
        .as_atom()
        .zip(terms[1].as_small())
        .and_then(|(name, arity)| advice(name, arity as usize));
    Ok(advice.is_some_and(|advice| machine.heap.unify(terms[2], Atom::new(&advice).into())))
}

/// `'$missing_library'(+Name, -Advice)`.
fn missing_library(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let name = super::files::path_text(&machine.heap, terms[0])?;
    let advice = match FEATURES
        .iter()
        .find(|(_, libraries, _)| is_among(&name, libraries))
    {
        Some((feature, ..)) => format!("byrdwatch does not support {feature}"),
        None => "byrdwatch does not have this library, and does not support packs".to_owned(),
    };
    machine.unify(terms[1], Atom::new(&advice).into())
}
