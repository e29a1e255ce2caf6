//! Lines and terms that are far larger than the screen.

use crossterm::event::MouseEventKind;

use crate::driver::{Driver, Project};

#[test]
fn a_line_of_a_megabyte_can_be_stepped_searched_and_scrolled() {
    let items: Vec<_> = (0..100_000).map(|number| format!("item{number}")).collect();
    let program = format!(
        "main :- first, data([{}]), last.\nfirst.\ndata(_).\nlast.\n",
        items.join(", ")
    );
    assert!(program.len() > 1 << 20);
    let project = Project::new(program);
    let mut driver = Driver::start(project.options(Some("main")), (80, 24));
    driver
        .keys("space")
        .expect("▶  1 main :- first,")
        .keys("space*4")
        .expect("Call: last")
        .expect("item99999]),");
    driver
        .keys("b /")
        .type_text("item54321,")
        .keys("enter")
        .expect("item54321,")
        .reject("item54350");
    driver
        .keys("pagedown")
        .expect("item54350")
        .mouse(MouseEventKind::ScrollUp, "item54350")
        .keys("g");
    driver
        .expect("1 main :- first,")
        .keys("j")
        .expect("›  2 first.")
        .keys("R l")
        .expect("Call: last");
}

#[test]
fn a_term_that_is_a_million_deep_or_cyclic_shows_in_every_pane() {
    let project = Project::new(
        "main :- nest(1000000, Deep), Cycle = f(Cycle), kept(Deep, Cycle).\n\
         nest(0, end) :- !.\nnest(N, s(Term)) :- M is N - 1, nest(M, Term).\n\
         kept(_, _) :- trace, true.\n",
    );
    let mut driver = project.debug("main");
    driver.keys("n").expect("Call: true").keys("]").keys("[ [");
    driver
        .expect("Deep = ▸ s(s(s(")
        .expect("Cycle = ")
        .expect("kept(s(s(s(");
    driver
        .keys("2 enter")
        .expect("1: ▸ s(s(s(")
        .keys("G enter")
        .expect("1: ▸ f(")
        .keys("7 l")
        .expect("Done");
}
