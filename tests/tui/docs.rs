//! The docs that are made from the code, or that the code must accept. `BYRDWATCH_UPDATE_DOCS=1`
//! rewrites the former.

use std::{env, fs};

use crate::driver::{COLOURS, Driver, Project, key, repository};

pub fn check_generated(name: &str, text: &str) {
    let path = repository().join(name);
    if env::var_os("BYRDWATCH_UPDATE_DOCS").is_some() {
        fs::write(&path, text).unwrap();
    }
    let is_current = fs::read_to_string(path).is_ok_and(|found| found == text);
    assert!(
        is_current,
        "{name} is out of date: run `BYRDWATCH_UPDATE_DOCS=1 cargo test --test tui`"
    );
}

#[test]
fn the_key_reference_is_the_action_table() {
    check_generated("docs/keys.md", &byrdwatch::tui::key_reference());
}

#[test]
fn the_example_configuration_works() {
    let page = fs::read_to_string(repository().join("docs/configuration.md")).unwrap();
    let example = page
        .split("```toml")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let project = Project::new(COLOURS);
    let mut options = project.options(Some("first(C)"));
    options.config = toml::from_str(example).unwrap();
    Driver::start(options, (80, 24))
        .keys("f7")
        .expect("Unify: first(C)");
}

/// Does each task of the guide with the keys that it gives, and makes the mend that it advises.
#[test]
fn the_guide_shows_real_programs_and_screens() {
    let mut guide = Guide {
        page: fs::read_to_string(repository().join("docs/guide.md")).unwrap(),
        programs: Vec::new(),
        screens: Vec::new(),
    };
    it_fails(&mut guide);
    it_gives_a_wrong_answer(&mut guide);
    it_never_ends(&mut guide);
    a_test_fails(&mut guide);
    it_leaves_a_choicepoint(&mut guide);
    let page = fill_blocks(&guide.page, "prolog", &guide.programs);
    check_generated("docs/guide.md", &fill_blocks(&page, "text", &guide.screens));
}

fn it_fails(guide: &mut Guide) {
    let (project, mut driver) = guide.open("fails.pl", Some("lunch(Total)"));
    guide.show_from("├ Why", driver.keys("l").expect("false").keys("w"));
    guide.show(driver.keys("j enter"));
    mend(&project, "fails.pl", "\"bread\"", "bread");
    driver.reload().keys("R l").expect("Total = 8.");
}

fn it_gives_a_wrong_answer(guide: &mut Guide) {
    let (project, mut driver) = guide.open("wrong.pl", Some("mean([2,4,6], Mean)"));
    guide.show(driver.keys("l").expect("Mean = 3.").keys("2 w enter"));
    guide.show_from("├ Why", driver.keys("2 j*3 w"));
    guide.show(driver.keys("esc > 7 % m").resize((GUIDE_SIZE.0, 14)));
    mend(&project, "wrong.pl", "count([], 1)", "count([], 0)");
    driver.reload().keys("m R l").expect("Mean = 4.");
}

fn it_never_ends(guide: &mut Guide) {
    let (project, mut driver) = guide.open("endless.pl", Some("linked(lyon, paris)"));
    // Creep once round the cycle, so that the explanation is the same however soon Ctrl-C lands.
    driver.keys("space*4").tui.input(key("l"));
    guide.show_from("├ Why", driver.keys("ctrl-c w"));
    mend(&project, "endless.pl", "linked(B, A)", "road(B, A)");
    driver.reload().keys("esc R l").expect("true");
}

fn a_test_fails(guide: &mut Guide) {
    let (project, mut driver) = guide.open("tested.pl", None);
    guide.show_from("8 Tests", driver.keys("esc 8"));
    guide.show_from("├ Why", driver.keys("w"));
    mend(&project, "tested.pl", "> 50", ">= 50");
    driver.reload().keys("esc 8").expect("3 passed, 0 failed");
}

fn it_leaves_a_choicepoint(guide: &mut Guide) {
    let (project, mut driver) = guide.open("choicepoint.pl", Some("clamp(5, C)"));
    guide.show(driver.keys("l"));
    guide.show_from("├ Why", driver.keys("w"));
    mend(
        &project,
        "choicepoint.pl",
        "larger(X, Y, X) :- X >= Y.\nlarger(X, Y, Y) :- X < Y.",
        "larger(X, Y, Z) :- ( X >= Y -> Z = X ; Z = Y ).",
    );
    driver.reload().keys("esc R l").expect("C = 5.");
}

const GUIDE_SIZE: (u16, u16) = (90, 22);

/// The page as it is, and what its `prolog` and `text` blocks should hold, in order.
struct Guide {
    page: String,
    programs: Vec<String>,
    screens: Vec<String>,
}

impl Guide {
    /// Starts the debugger as a command of the page does, on a copy of the program.
    fn open(&mut self, file: &str, goal: Option<&str>) -> (Project, Driver) {
        let flag = goal.map_or(String::new(), |goal| format!(" -g '{goal}'"));
        let command = format!("byrdwatch fixtures/guide/{file}{flag}\n");
        assert!(self.page.contains(&command), "the guide lacks {command}");
        let program = fs::read_to_string(repository().join("fixtures/guide").join(file)).unwrap();
        let project = Project::empty();
        project.write(file, &program);
        self.programs.push(program);
        let mut options = project.options(goal);
        options.files = vec![project.path(file)];
        (project, Driver::start(options, GUIDE_SIZE))
    }

    fn show(&mut self, driver: &Driver) {
        self.screens.push(driver.text());
    }

    /// The bottom pane, from the row that has `title`. The footer is left out, as it names the port
    /// at which an interrupt happened to land.
    fn show_from(&mut self, title: &str, driver: &mut Driver) {
        let screen = driver.expect(title).text();
        let mut rows: Vec<_> = screen
            .split_inclusive('\n')
            .skip_while(|row| !row.contains(title))
            .collect();
        rows.pop();
        self.screens.push(rows.concat());
    }
}

fn mend(project: &Project, file: &str, old: &str, new: &str) {
    let program = project.read(file);
    assert!(program.contains(old), "{file} lacks `{old}`");
    project.write(file, program.replacen(old, new, 1));
}

/// Puts the texts into the page's code blocks of one language.
fn fill_blocks(page: &str, language: &str, texts: &[String]) -> String {
    let opening = format!("```{language}\n");
    let parts: Vec<_> = page.split(&opening).collect();
    assert_eq!(parts.len() - 1, texts.len(), "`{language}` blocks");
    let mut filled = parts[0].to_owned();
    for (part, text) in parts[1..].iter().zip(texts) {
        let after = &part[part.find("```").unwrap()..];
        filled += &format!("{opening}{text}{after}");
    }
    filled
}
