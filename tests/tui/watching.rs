//! Noticing saved files, with notifications and without.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::time::Instant;

use byrdwatch::session::Watcher;
use byrdwatch::session::protocol::Watching;

use crate::driver::{PATIENCE, Project};

fn next_changes(watcher: &mut Watcher) -> Vec<PathBuf> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        watcher.wait(&crossbeam_channel::at(deadline));
        let changes = watcher.changes();
        if !changes.is_empty() {
            return changes;
        }
    }
    panic!("no change was noticed");
}

#[test]
fn polling_takes_over_when_a_watch_is_refused() {
    let project = Project::new("a.");
    let mut watcher = Watcher::new(false);
    watcher.add(&project.path("main.pl"));
    // The system refuses to watch a folder that is not there, as it does when its watches have run out.
    watcher.add(&project.path("absent/other.pl"));
    assert_eq!(watcher.watching(), Watching::Polling);
    project.write_by_rename("main.pl", "changed.");
    assert_eq!(next_changes(&mut watcher), [project.path("main.pl")]);
}

#[test]
fn a_save_that_changes_nothing_is_no_change() {
    let project = Project::new("a.");
    let mut watcher = Watcher::new(false);
    watcher.add(&project.path("main.pl"));
    project.write_by_rename("main.pl", "a.");
    assert_eq!(watcher.compare(), Vec::<PathBuf>::new());
}

#[test]
fn a_link_is_followed_and_a_folder_may_go_and_come_back() {
    let project = Project::empty();
    project.write("real/file.pl", "a.");
    symlink("real/file.pl", project.path("main.pl")).unwrap();
    let mut watcher = Watcher::new(false);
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
