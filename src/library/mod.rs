//! Libraries written in Prolog, embedded in the binary.
//!
//! Each is a module file that is compiled on first use. Those under `system/` hold predicates that SWI-Prolog has built
//! in. The two boot files have no module of their own and are compiled at every start.

pub struct Library {
    /// As in `library(dcg/basics)`.
    pub name: &'static str,
    pub text: &'static str,
}

pub const BOOT: [(&str, &str); 2] = [("boot", include_str!("boot.pl")), ("loading", include_str!("loading.pl"))];

macro_rules! libraries {
    ($($name:literal)*) => {
        pub const LIBRARIES: &[Library] = &[$(Library { name: $name, text: include_str!(concat!($name, ".pl")) }),*];
    };
}

libraries! {
    "aggregate"
    "ansi_term"
    "apply"
    "apply_macros"
    "arithmetic"
    "assoc"
    "backcomp"
    "base64"
    "broadcast"
    "charsio"
    "check"
    "clpfd"
    "codesio"
    "coinduction"
    "csv"
    "ctypes"
    "date"
    "dcg/basics"
    "dcg/high_order"
    "debug"
    "dif"
    "edinburgh"
    "error"
    "filesex"
    "gensym"
    "hashtable"
    "heaps"
    "intercept"
    "lazy_lists"
    "listing"
    "lists"
    "main"
    "modules"
    "nb_rbtrees"
    "nb_set"
    "occurs"
    "operators"
    "option"
    "ordsets"
    "oset"
    "pairs"
    "pldoc"
    "plunit"
    "plunit/runner"
    "porter_stem"
    "portray_text"
    "pprint"
    "predicate_options"
    "prolog_breakpoints"
    "prolog_code"
    "prolog_source"
    "prolog_stack"
    "prolog_trace"
    "pure_input"
    "quintus"
    "random"
    "rbtrees"
    "readln"
    "readutil"
    "record"
    "solution_sequences"
    "sort"
    "statistics"
    "strings"
    "system/attributes"
    "system/bags"
    "system/block"
    "system/context"
    "system/error_messages"
    "system/expansion"
    "system/files"
    "system/freeze"
    "system/limits"
    "system/messages"
    "system/records"
    "system/reflection"
    "system/single_thread"
    "system/sources"
    "system/streams"
    "system/tabling"
    "system/term_extras"
    "system/tries"
    "terms"
    "thread"
    "time"
    "tty"
    "ugraphs"
    "utf8"
    "varnumbers"
    "when"
    "writef"
    "yall"
}

/// Other names under which programs ask for a library.
const ALIASES: &[(&str, &str)] = &[
    ("clp/clpfd", "clpfd"),
    ("pio", "pure_input"),
    ("tabling", "system/tabling"),
    ("prolog_wrap", "system/reflection"),
    ("make", "system/sources"),
    ("dialect", "system/sources"),
    ("system", "system/sources"),
];

pub fn find(name: &str) -> Option<&'static Library> {
    let name = name.strip_suffix(".pl").unwrap_or(name);
    let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, real)| real);
    LIBRARIES.iter().find(|library| library.name == name)
}

impl Library {
    pub fn is_system(&self) -> bool {
        self.name.starts_with("system/")
    }

    /// As in SWI-Prolog, libraries in folders have to be asked for, and so has clpfd.
    pub fn is_autoloaded(&self) -> bool {
        self.is_system() || !self.name.contains('/') && self.name != "clpfd"
    }
}
