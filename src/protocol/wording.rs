//! Wording that engines and front ends share.

/// A message of several lines on one, with a full stop where a line ended a sentence.
pub fn as_sentences(message: &str) -> String {
    let mut joined = String::new();
    for line in message
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
    {
        if !joined.is_empty() {
            let is_new_sentence = line.starts_with(char::is_uppercase)
                && !joined.ends_with([':', ',', '.', '?', '!']);
            joined += if is_new_sentence { ". " } else { " " };
        }
        // Padding after a label lines it up with the line above, and there is none here.
        match line
            .split_once(":  ")
            .filter(|(label, _)| label.chars().all(char::is_alphabetic))
        {
            Some((label, rest)) => joined += &format!("{label}: {}", rest.trim_start()),
            None => joined += line,
        }
    }
    joined
}

/// A text with `a test of shapes` in place of `plunit_shapes:'unit body'/2`.
pub fn in_users_words(text: &str) -> String {
    let parts = text
        .split_once(":'unit body'/2")
        .and_then(|(before, after)| Some((before.rsplit_once("plunit_")?, after)));
    match parts {
        Some(((before, unit), after)) => match before.strip_suffix('\'') {
            Some(before) => format!("{before}a test of '{unit}{after}"),
            None => format!("{before}a test of {unit}{after}"),
        },
        None => text.to_owned(),
    }
}
