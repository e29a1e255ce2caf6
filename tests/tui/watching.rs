//! Noticing saved files, with notifications and without.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use byrdwatch::protocol::Watching;
use byrdwatch::session::Watcher;

use crate::driver::{PATIENCE, Project};

fn next_changes(watcher: &mut Watcher) -> Vec<PathBuf> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        watcher.wait(&crossbeam_channel::at(deadline));
        let changes = watcher.changes();
        if !changes.is_empty() {
            return changes.into_iter().map(|change| change.path).collect();
        }
    }
    panic!("no change was noticed");
}

#[test]
fn polling_takes_over_when_a_watch_is_refused() {
    let project = Project::new("a.");
    let mut watcher = Watcher::new(false, Default::default());
    watcher.add(&project.path("main.pl"));
    // The system refuses to watch a folder that is not there, as it does when its watches have run
    // out.
    watcher.add(&project.path("absent/other.pl"));
    assert_eq!(watcher.watching(), Watching::Polling);
    project.write_by_rename("main.pl", "changed.");
    assert_eq!(next_changes(&mut watcher), [project.path("main.pl")]);
}

#[test]
fn a_save_that_changes_nothing_is_no_change() {
    let project = Project::new("a.");
    let mut watcher = Watcher::new(false, Default::default());
    watcher.add(&project.path("main.pl"));
    project.write_by_rename("main.pl", "a.");
    assert_eq!(watcher.compare(), []);
}

#[test]
fn a_link_is_followed_and_a_folder_may_go_and_come_back() {
    let project = Project::empty();
    project.write("real/file.pl", "a.");
    symlink("real/file.pl", project.path("main.pl")).unwrap();
    let mut watcher = Watcher::new(false, Default::default());
    watcher.add(&project.path("main.pl"));
    let save = |text| project.write_by_rename("real/file.pl", text);
    let changes: [&dyn Fn(); 4] = [
        &|| save("b."),
        &|| fs::remove_dir_all(project.path("real")).unwrap(),
        &|| project.write("real/file.pl", "c."),
        &|| save("d."),
    ];
    for change in changes {
        change();
        assert_eq!(next_changes(&mut watcher), [project.path("main.pl")]);
    }
}

#[test]
fn saves_are_noticed_after_the_folder_is_replaced() {
    let replacements: [fn(&Project); 3] = [
        |project| {
            fs::remove_dir_all(project.path("outer/one")).unwrap();
            project.write("outer/one/main.pl", "a.");
        },
        |project| {
            fs::rename(project.path("outer"), project.path("moved")).unwrap();
            project.write("outer/one/main.pl", "a.");
        },
        |project| {
            project.write("two/main.pl", "a.");
            fs::remove_file(project.path("link")).unwrap();
            symlink("two", project.path("link")).unwrap();
        },
    ];
    for replace in replacements {
        let project = Project::empty();
        project.write("outer/one/main.pl", "a.");
        symlink("outer/one", project.path("link")).unwrap();
        let mut watcher = Watcher::new(false, Default::default());
        watcher.add(&project.path("link/main.pl"));
        replace(&project);
        for text in ["b.", "c."] {
            project.write("link/main.pl", text);
            assert_eq!(next_changes(&mut watcher), [project.path("link/main.pl")]);
        }
        assert_eq!(watcher.watching(), Watching::Notified);
    }
}

/// What the watcher gives in the time that a slow writer takes between two steps.
fn changes_in_a_pause(watcher: &mut Watcher) -> Vec<byrdwatch::session::Change> {
    let (end, mut changes) = (Instant::now() + Duration::from_millis(400), Vec::new());
    while Instant::now() < end {
        watcher.wait(&crossbeam_channel::at(end));
        changes.extend(watcher.changes());
    }
    changes
}

#[test]
fn a_file_that_is_empty_or_still_open_is_not_yet_a_change() {
    let project = Project::new("a.");
    let mut watcher = Watcher::new(false, Default::default());
    watcher.add(&project.path("main.pl"));
    project.write("main.pl", "");
    assert_eq!(changes_in_a_pause(&mut watcher), []);
    let mut file = fs::File::create(project.path("main.pl")).unwrap();
    file.write_all(b"b.\n").unwrap();
    assert_eq!(changes_in_a_pause(&mut watcher), []);
    file.write_all(b"c.\n").unwrap();
    drop(file);
    assert_eq!(next_changes(&mut watcher), [project.path("main.pl")]);
}

#[test]
fn a_file_that_stays_empty_is_reloaded_in_the_end() {
    let project = Project::new("a.");
    let mut driver = project.debug("a");
    project.write("main.pl", "");
    driver.await_words("Reloaded main.pl");
}
