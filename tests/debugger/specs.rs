//! The breakpoint language.

use super::transcript::{play_fixture, play_page};

#[test]
fn the_examples_of_the_manuals_page_on_actions() {
    play_fixture("breakpoints/actions_page.txt");
}

#[test]
fn the_fields_of_the_manuals_page_on_messages() {
    play_fixture("breakpoints/message_format.txt");
}

#[test]
fn each_condition() {
    play_fixture("breakpoints/conditions.txt");
}

#[test]
fn each_predicate_and_hook() {
    play_fixture("breakpoints/predicates.txt");
}

#[test]
fn the_examples_of_the_docs() {
    play_page("breakpoints.md");
}
