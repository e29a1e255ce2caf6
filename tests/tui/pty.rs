//! Runs a program in a pseudo-terminal and reads its screen. It waits for what it expects, never
//! for a time.

use std::env;
use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::process::Command;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};
use vt100::{MouseProtocolMode, Screen};

use crate::driver::{PATIENCE, Project};

pub const BINARY: &str = env!("CARGO_BIN_EXE_byrdwatch");

pub struct Pty {
    master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    first_modes: String,
    /// All that the program has written.
    pub bytes: Vec<u8>,
}

/// A command that sees nothing of the user's own settings.
pub fn command(program: &str, project: &Project, arguments: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(arguments);
    command.cwd(project.folder());
    command.env("TERM", "xterm-256color");
    command.env("XDG_CONFIG_HOME", project.path("config"));
    command.env("XDG_STATE_HOME", project.path("state"));
    ["NO_COLOR", "COLORTERM", "VISUAL", "EDITOR"]
        .into_iter()
        .for_each(|name| command.env_remove(name));
    command
}

/// The command that debugs `goal` in `main.pl`.
pub fn debug_command(project: &Project, goal: &str) -> CommandBuilder {
    command(BINARY, project, &["main.pl", "-g", goal])
}

impl Pty {
    /// Debugs `goal` in `main.pl`, and waits for its first port.
    pub fn debug(project: &Project, goal: &str) -> Pty {
        let mut pty = Pty::spawn(debug_command(project, goal));
        pty.expect("Call:");
        pty
    }

    /// Runs the test with this name again, in a pty. In that second run it gives `None`.
    pub fn rerun_test(project: &Project, name: &str) -> Option<Pty> {
        const MARK: &str = "BYRDWATCH_TEST_IN_PTY";
        let mut command = command(
            env::current_exe().unwrap().to_str().unwrap(),
            project,
            &[name, "--nocapture"],
        );
        command.env(MARK, "1");
        command.env("RUST_BACKTRACE", "0");
        env::var_os(MARK).is_none().then(|| Pty::spawn(command))
    }

    pub fn spawn(command: CommandBuilder) -> Pty {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows: 24,
                cols: 80,
                ..PtySize::default()
            })
            .unwrap();
        let first_modes = modes(pair.master.as_ref());
        let child = pair.slave.spawn_command(command).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, output) = crossbeam_channel::unbounded();
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut chunk)
                && sender.send(chunk[..length].to_vec()).is_ok()
            {}
        });
        let (keyboard, parser) = (
            pair.master.take_writer().unwrap(),
            vt100::Parser::new(cells(24), cells(80), 0),
        );
        Pty {
            master: pair.master,
            child,
            keyboard,
            output,
            parser,
            first_modes,
            bytes: Vec::new(),
        }
    }

    pub fn screen(&self) -> &Screen {
        self.parser.screen()
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.parser.screen_mut().set_size(cells(rows), cells(cols));
        self.master
            .resize(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        self
    }

    pub fn signal(&mut self, name: &str) -> &mut Self {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        self
    }

    /// Takes in more output. False when there is no more, or none came by the deadline.
    fn read(&mut self, deadline: Instant) -> bool {
        let Ok(chunk) = self.output.recv_deadline(deadline) else {
            return false;
        };
        self.parser.process(&chunk);
        self.bytes.extend(chunk);
        Instant::now() < deadline
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, holds: impl Fn(&Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.screen()) {
            assert!(
                self.read(deadline),
                "waited in vain for {what}:\n{}",
                self.screen().contents()
            );
        }
        self
    }

    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        self.wait_until(&format!("`{text}`"), |screen| {
            screen.contents().contains(text)
        })
    }

    /// Continues a program that is stopping. A signal that comes before it has stopped is lost, so
    /// it is repeated.
    pub fn resume(&mut self) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !self.screen().alternate_screen() {
            assert!(Instant::now() < deadline, "the program did not come back");
            self.signal("CONT")
                .read(Instant::now() + Duration::from_millis(50));
        }
        self
    }

    #[track_caller]
    pub fn assert_restored(&self) {
        let screen = self.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), MouseProtocolMode::None);
        assert_eq!(modes(self.master.as_ref()), self.first_modes);
    }

    pub fn wait_for_raw_mode_to_end(&mut self) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while (modes(self.master.as_ref()) != self.first_modes || self.screen().alternate_screen())
            && Instant::now() < deadline
        {
            self.read(Instant::now() + Duration::from_millis(20));
        }
        self
    }

    /// Waits for the program to end, and checks that it left the terminal as it found it.
    #[track_caller]
    pub fn finish(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        while self.read(deadline) {}
        assert!(
            Instant::now() < deadline,
            "the program did not end:\n{}",
            self.screen().contents()
        );
        self.assert_restored();
        self.child.wait().unwrap()
    }
}

fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count).unwrap()
}

fn modes(master: &dyn MasterPty) -> String {
    format!(
        "{:?}",
        master.get_termios().map(|modes| (
            modes.local_flags,
            modes.input_flags,
            modes.output_flags
        ))
    )
}

impl Drop for Pty {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal("KILL").child.wait().unwrap();
        }
    }
}
