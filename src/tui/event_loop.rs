//! The loop on a real terminal: keys, signals and the worker's events come in, and a frame goes out.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, thread};

use crossbeam_channel::{Receiver, Sender, select_biased};
use crossterm::event::{self, Event, MouseEventKind};
use ratatui::backend::CrosstermBackend;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::highlight::Highlights;
use super::{App, Effect, Options, TerminalGuard, Tui};
use crate::debugger::view::Severity;

type Screen = Tui<CrosstermBackend<BufWriter<Stdout>>>;

/// How long a frame is held back for the worker's answer to a key, so that a step is drawn once and whole.
const ANSWER_TIME: Duration = Duration::from_millis(12);

/// After this long without a word from the worker, the footer says that it is busy.
const SLOW_TIME: Duration = Duration::from_millis(200);

/// How long a batch of keys waits for one more. Given no time at all, crossterm does not look.
const BATCH_TIME: Duration = Duration::from_micros(100);

/// Runs the debugger until the user quits.
pub fn run(options: Options) -> Result<(), String> {
    let app = App::new(&options)?;
    if !io::stdout().is_terminal() || env::var_os("TERM").is_some_and(|name| name == "dumb") {
        return Err(
            "the debugger needs a terminal. Without one, use `byrdwatch run`, `console`, `test` or `why`".into()
        );
    }
    Highlights::warm_up();
    let mouse = options.config.mouse.unwrap_or(true);
    let mut screen = Tui::join(app, options, CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))?;
    let ending = signals().and_then(|signals| serve(&mut screen, &TerminalGuard::take(mouse)?, &signals));
    if let Some(farewell) = screen.app.close() {
        // After a hang-up nobody can be told.
        let _ = io::Write::write_all(&mut io::stderr(), format!("byrdwatch: {farewell}\n").as_bytes());
    }
    let Tui { session, terminal, .. } = screen;
    // The guard has shown the cursor. ratatui would try again, and panic in reporting that the terminal is gone.
    std::mem::forget(terminal);
    drop(session);
    match ending {
        Ok(None) => Ok(()),
        // Dying of the signal tells the parent what happened.
        Ok(Some(signal)) => emulate_default_handler(signal).map_err(|failure| failure.to_string()),
        Err(failure) => Err(format!("cannot use the terminal: {failure}")),
    }
}

/// Gives the signal that ended the loop, if one did.
fn serve(screen: &mut Screen, guard: &TerminalGuard, signals: &Receiver<i32>) -> io::Result<Option<i32>> {
    let (inputs, read_on) = read_inputs()?;
    loop {
        screen.draw()?;
        let is_due = !screen.app.is_worker_idle() && !screen.app.worker.is_slow;
        let patience = if is_due { crossbeam_channel::after(SLOW_TIME) } else { crossbeam_channel::never() };
        select_biased! {
            recv(signals) -> signal => match signal.map_err(io::Error::other)? {
                SIGTSTP => carry_out(Effect::Suspend, screen, guard, signals)?,
                signal => return Ok(Some(signal)),
            },
            recv(inputs) -> batch => {
                for event in batch.map_err(io::Error::other)?? {
                    match screen.input(event) {
                        Some(Effect::Quit) => return Ok(None),
                        Some(effect) => carry_out(effect, screen, guard, signals)?,
                        None => {}
                    }
                    // The next key may act on what this one brings up.
                    screen.catch_up(ANSWER_TIME)?;
                }
                read_on.send(()).map_err(io::Error::other)?;
            },
            recv(screen.session.events()) -> event => screen.receive(event.map_err(io::Error::other)?),
            recv(patience) -> _ => screen.app.worker.is_slow = true,
        }
    }
}

fn carry_out(effect: Effect, screen: &mut Screen, guard: &TerminalGuard, signals: &Receiver<i32>) -> io::Result<()> {
    match effect {
        Effect::Suspend => guard.lend(|| emulate_default_handler(SIGTSTP))??,
        Effect::Edit { path, line } => {
            if let Err(message) = guard.lend(|| edit(&path, line))? {
                screen.app.say(Severity::Error, message);
            }
            // Ctrl-C and Ctrl-Z in the editor reach us too, and were not meant for us.
            for signal in signals.try_iter().collect::<Vec<_>>() {
                if matches!(signal, SIGTERM | SIGHUP) {
                    signal_hook::low_level::raise(signal)?;
                }
            }
            screen.reload();
        }
        Effect::Redraw | Effect::Quit => {}
    }
    // Resizing clears the screen without asking the terminal where its cursor is.
    screen.terminal.resize(screen.terminal.size()?.into())
}

/// Runs the user's editor, with no shell in between.
fn edit(path: &Path, line: usize) -> Result<(), String> {
    let chosen =
        ["VISUAL", "EDITOR"].into_iter().filter_map(|name| env::var(name).ok()).find(|value| !value.is_empty());
    let chosen = chosen.unwrap_or_else(|| "vi".into());
    let words = shell_words::split(&chosen).map_err(|failure| format!("$EDITOR is `{chosen}`: {failure}"))?;
    let (program, arguments) = words.split_first().ok_or("$EDITOR is blank")?;
    let mut path_and_line = path.as_os_str().to_owned();
    path_and_line.push(format!(":{line}"));
    let mut command = Command::new(program);
    command.args(arguments);
    match Path::new(program).file_name().and_then(|name| name.to_str()) {
        Some("code" | "codium") => command.arg("--goto").arg(path_and_line),
        Some("subl" | "zed" | "hx") => command.arg(path_and_line),
        _ => command.arg(format!("+{line}")).arg(path),
    };
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{program} ended with {status}")),
        Err(failure) => Err(format!("Cannot run {program}: {failure}. Set $EDITOR to your editor")),
    }
}

fn signals() -> io::Result<Receiver<i32>> {
    let mut signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP])?;
    let (sender, receiver) = crossbeam_channel::unbounded();
    thread::Builder::new().spawn(move || signals.forever().try_for_each(|signal| sender.send(signal)))?;
    Ok(receiver)
}

type Batch = io::Result<Vec<Event>>;

/// Reads the terminal on a thread that waits after each batch until it is told to read on. So it takes no keys
/// from an editor or a shell that a key has handed the terminal to.
fn read_inputs() -> io::Result<(Receiver<Batch>, Sender<()>)> {
    // crossterm listens for resizes from its first poll on, which must therefore come before the first frame.
    event::poll(Duration::ZERO)?;
    let (sender, inputs) = crossbeam_channel::bounded(1);
    let (read_on, permits) = crossbeam_channel::bounded(1);
    thread::Builder::new().spawn(move || while sender.send(read_batch()).is_ok() && permits.recv().is_ok() {})?;
    Ok((inputs, read_on))
}

fn read_batch() -> Batch {
    let mut batch = Vec::new();
    while batch.is_empty() || (batch.len() < 16 && event::poll(BATCH_TIME)?) {
        match event::read()? {
            Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved => {}
            event => batch.push(event),
        }
    }
    Ok(batch)
}
