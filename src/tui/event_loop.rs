//! The loop on a real terminal: keys, signals and the worker's events come in, and a frame goes
//! out.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::process::Command;
use std::time::Duration;
use std::{env, thread};

use crossbeam_channel::{Receiver, Sender, select_biased};
use crossterm::event::{self, Event, MouseEventKind};
use ratatui::backend::CrosstermBackend;

use super::highlight::Highlights;
use super::{App, Effect, Options, TerminalGuard, Tui, external_editor};
use crate::protocol::Severity;
use crate::unix::job::{Job, SIGTSTP, die_of};

type Screen = Tui<CrosstermBackend<BufWriter<Stdout>>>;

/// How long a frame is held back for the worker's answer to a key, so that a step is drawn once and
/// whole.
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
    let mut screen = Tui::join(
        app,
        options,
        CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())),
    )?;
    let ending =
        Job::watch().and_then(|job| serve(&mut screen, &TerminalGuard::take(mouse)?, &job));
    for farewell in screen.app.close() {
        // After a hang-up nobody can be told.
        let _ = io::Write::write_all(
            &mut io::stderr(),
            format!("byrdwatch: {farewell}\n").as_bytes(),
        );
    }
    let Tui {
        session, terminal, ..
    } = screen;
    // The guard has shown the cursor. ratatui would try again, and panic in reporting that the
    // terminal is gone.
    std::mem::forget(terminal);
    drop(session);
    match ending {
        Ok(None) => Ok(()),
        // Dying of the signal tells the parent what happened.
        Ok(Some(signal)) => die_of(signal).map_err(|failure| failure.to_string()),
        Err(failure) => Err(format!("cannot use the terminal: {failure}")),
    }
}

/// Gives the signal that ended the loop, if one did.
fn serve(screen: &mut Screen, guard: &TerminalGuard, job: &Job) -> io::Result<Option<i32>> {
    let (inputs, read_on) = read_inputs()?;
    loop {
        screen.draw()?;
        let is_due = !screen.app.is_worker_idle() && !screen.app.worker.is_slow;
        let patience = if is_due {
            crossbeam_channel::after(SLOW_TIME)
        } else {
            crossbeam_channel::never()
        };
        select_biased! {
            recv(job.signals) -> signal => match signal.map_err(io::Error::other)? {
                SIGTSTP if !job.is_asked_to_stop() => {}
                SIGTSTP => {
                    if let Some(signal) = carry_out(Effect::Suspend, screen, guard, job)? {
                        return Ok(Some(signal));
                    }
                }
                signal => return Ok(Some(signal)),
            },
            recv(inputs) -> batch => {
                for event in batch.map_err(io::Error::other)?? {
                    match screen.input(event) {
                        Some(Effect::Quit) => return Ok(None),
                        Some(effect) => {
                            if let Some(signal) = carry_out(effect, screen, guard, job)? {
                                return Ok(Some(signal));
                            }
                        }
                        None => {}
                    }
                    // The next key may act on what this one brings up.
                    screen.catch_up(ANSWER_TIME)?;
                }
                read_on.send(()).map_err(io::Error::other)?;
            },
            recv(screen.session.replies()) -> reply => screen.receive(reply.map_err(io::Error::other)?),
            recv(patience) -> _ => screen.app.worker.is_slow = true,
        }
    }
}

/// Gives the signal that is to end the loop, if one came meanwhile.
fn carry_out(
    effect: Effect,
    screen: &mut Screen,
    guard: &TerminalGuard,
    job: &Job,
) -> io::Result<Option<i32>> {
    let ending = match effect {
        Effect::Suspend => guard.lend(|| job.suspend())?,
        Effect::Edit { path, line } => {
            let ending = match external_editor::command(&path, line) {
                Ok(mut command) => guard.lend(|| Ok(edit(&mut command, &mut screen.app, job)))?,
                Err(message) => {
                    screen.app.say(Severity::Error, message);
                    None
                }
            };
            screen.reload();
            ending
        }
        Effect::Redraw | Effect::Quit => None,
    };
    if ending.is_none() {
        // Resizing clears the screen without asking the terminal where its cursor is.
        screen.terminal.resize(screen.terminal.size()?.into())?;
    }
    Ok(ending)
}

fn edit(command: &mut Command, app: &mut App, job: &Job) -> Option<i32> {
    let program = command.get_program().display().to_string();
    match job.run(command) {
        Ok((status, ending)) => {
            if !status.success() {
                app.say(Severity::Error, format!("{program} ended with {status}"));
            }
            ending
        }
        Err(failure) => {
            app.say(
                Severity::Error,
                format!("Cannot run {program}: {failure}. Set $EDITOR to your editor"),
            );
            None
        }
    }
}

type Batch = io::Result<Vec<Event>>;

/// Reads the terminal on a thread that waits after each batch until it is told to read on. So it
/// takes no keys from an editor or a shell that a key has handed the terminal to.
fn read_inputs() -> io::Result<(Receiver<Batch>, Sender<()>)> {
    // crossterm listens for resizes from its first poll on, which must therefore come before the
    // first frame.
    event::poll(Duration::ZERO)?;
    let (sender, inputs) = crossbeam_channel::bounded(1);
    let (read_on, permits) = crossbeam_channel::bounded(1);
    thread::Builder::new()
        .spawn(move || while sender.send(read_batch()).is_ok() && permits.recv().is_ok() {})?;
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
