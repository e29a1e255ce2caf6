//! Pieces of the debugger's messages.

/// The most names that a message spells out.
const MOST_NAMED: usize = 4;

/// `a`, `a and b`, `a, b and c`, `a, b, c, d and 3 more`.
pub fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        _ if names.len() > MOST_NAMED + 1 => {
            format!(
                "{} and {} more",
                names[..MOST_NAMED].join(", "),
                names.len() - MOST_NAMED
            )
        }
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
