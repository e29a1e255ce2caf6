//! byrdwatch beside SWI-Prolog and GNU Prolog, in one run. It prints the tables of
//! `docs/performance.md`.
//!
//! `cargo bench --bench compare [-- SECTION...]`, where a section is `programs`, `solvers`, `costs`
//! or `scaling`. A time counts only if the program printed what it prints under `swipl`.

mod process;
mod programs;

use std::path::Path;

use process::{Measured, in_turns, is_installed, measure};
use programs::Program;

const BYRDWATCH: &str = env!("CARGO_BIN_EXE_byrdwatch");
const RUNS: usize = 5;

struct Bench<'folder> {
    folder: &'folder Path,
}

fn main() {
    if !is_installed("swipl") {
        println!("skipped: swipl is not installed");
        return;
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    let bench = Bench {
        folder: folder.path(),
    };
    programs::own("costs", bench.folder);
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let is_wanted = |section: &str| wanted.is_empty() || wanted.iter().any(|word| word == section);
    if is_wanted("programs") {
        bench.programs();
    }
    if is_wanted("solvers") {
        ["clpfd", "tabling"]
            .into_iter()
            .for_each(|group| bench.solver(group));
    }
    if is_wanted("costs") {
        bench.costs();
    }
    if is_wanted("scaling") {
        bench.scaling();
    }
}

fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

fn header(titles: &[&str]) {
    println!(
        "\n| {} |\n{}|",
        titles.join(" | "),
        "|-".repeat(titles.len())
    );
}

fn shown(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| {
        format!("{value:.*}", if value < 0.1 { 3 } else { 2 })
    })
}

fn geometric_mean(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let logarithms: Vec<f64> = values.flatten().map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn ratio(ours: &Option<Measured>, theirs: &Option<Measured>) -> Option<f64> {
    let (ours, theirs) = (ours.as_ref()?, theirs.as_ref()?);
    (ours.output == theirs.output).then(|| ours.seconds / theirs.seconds)
}

fn seconds(measured: &Option<Measured>) -> Option<f64> {
    measured.as_ref().map(|measured| measured.seconds)
}

fn halting(goal: &str) -> String {
    format!("(catch({goal}, _, fail) -> halt ; halt(1))")
}

impl Bench<'_> {
    fn ours(&self, files: &[&str], goal: &str, mode: &str) -> Option<Measured> {
        measure(
            &[&[BYRDWATCH, "run", "--mode", mode, "-g", goal], files].concat(),
            self.folder,
        )
    }

    fn swipl(&self, file: &str, goal: &str) -> Option<Measured> {
        measure(
            &["swipl", "--stack-limit=8g", "-g", goal, "-t", "halt", file],
            self.folder,
        )
    }

    fn gprolog(&self, file: &str, goal: &str) -> Option<Measured> {
        let consult = format!("consult('{file}'), write('--start'), nl, {}", halting(goal));
        measure(&["gprolog", "--init-goal", &consult], self.folder).map(|measured| Measured {
            output: measured
                .output
                .split_once("--start")
                .map_or("", |(_, own)| own.trim_start_matches('\n'))
                .into(),
            ..measured
        })
    }

    /// The path of the native program, if `gplc` could make one.
    fn compile(&self, file: &str, goal: &str) -> Option<String> {
        std::fs::write(
            self.folder.join("start.pl"),
            format!(":- initialization({}).\n", halting(goal)),
        )
        .expect("the file is written");
        measure(&["gplc", "-o", "compiled", file, "start.pl"], self.folder)?;
        Some(self.folder.join("compiled").to_string_lossy().into_owned())
    }

    fn programs(&self) {
        header(&[
            "Program",
            "`swipl`, s",
            "`off` / `swipl`",
            "`debug` / `swipl`",
            "`debug` / `swipl` debug",
            "`zip` / `off`",
            "spied `debug` / `debug`",
            "`off` / `gprolog`",
            "`off` / `gplc`",
        ]);
        let (examples, general) = (
            programs::examples(self.folder),
            programs::own("general", self.folder),
        );
        let rows: Vec<[Option<f64>; 7]> = examples
            .iter()
            .chain(&general)
            .map(|program| self.program(program))
            .collect();
        for (label, rows) in [("ExamplesPl", &rows[..examples.len()]), ("all", &rows[..])] {
            let means = (0..7)
                .map(|column| shown(geometric_mean(rows.iter().map(|ratios| ratios[column]))));
            row(&[format!("**Geometric mean, {label}**"), String::new()]
                .into_iter()
                .chain(means)
                .collect::<Vec<_>>());
        }
    }

    fn program(&self, program: &Program) -> [Option<f64>; 7] {
        let Program { name, file, goal } = program;
        let with_breakpoints = |mode| {
            self.ours(
                &[file, "costs/unreached.pl"],
                &format!("set_unreached_breakpoints, {mode}, {goal}"),
                mode,
            )
        };
        let native = self.compile(file, goal);
        let [
            plain,
            debugging,
            off,
            zip,
            debug,
            spied,
            consulted,
            compiled,
        ] = in_turns(
            RUNS,
            [
                &|| self.swipl(file, goal),
                &|| self.swipl(file, &format!("debug, {goal}")),
                &|| self.ours(&[file], goal, "off"),
                &|| with_breakpoints("zip"),
                &|| self.ours(&[file], goal, "debug"),
                &|| with_breakpoints("debug"),
                &|| self.gprolog(file, goal),
                &|| measure(&[native.as_ref()?], self.folder),
            ],
        );
        let pairs = [
            (&off, &plain),
            (&debug, &plain),
            (&debug, &debugging),
            (&zip, &off),
            (&spied, &debug),
            (&off, &consulted),
            (&off, &compiled),
        ];
        let ratios = pairs.map(|(ours, theirs)| ratio(ours, theirs));
        row(&[name.clone(), shown(seconds(&plain))]
            .into_iter()
            .chain(ratios.map(shown))
            .collect::<Vec<_>>());
        ratios
    }

    fn solver(&self, group: &str) {
        header(&[group, "`swipl`, s", "`off` / `swipl`"]);
        let ratios =
            programs::own(group, self.folder)
                .into_iter()
                .map(|Program { name, file, goal }| {
                    let [ours, theirs] = in_turns(
                        RUNS,
                        [&|| self.ours(&[&file], &goal, "off"), &|| {
                            self.swipl(&file, &goal)
                        }],
                    );
                    let ratio = ratio(&ours, &theirs);
                    row(&[name, shown(seconds(&theirs)), shown(ratio)]);
                    ratio
                });
        let mean = geometric_mean(ratios);
        row(&["**Geometric mean**".into(), String::new(), shown(mean)]);
    }

    fn costs(&self) {
        const SMALL: &str = "costs/small.pl";
        let facts = programs::facts(200_000, self.folder);
        header(&["Time", "`swipl`, s", "byrdwatch / `swipl`"]);
        for (name, file, our_goal, their_goal) in [
            ("start-up with a small file", SMALL, "true", "true"),
            (
                "start-up with clpfd",
                "costs/constraints.pl",
                "main",
                "main",
            ),
            ("loading 200,000 facts", &facts, "true", "true"),
            (
                "a spypoint whose pattern never matches, beside a trace hook",
                SMALL,
                "with_spypoint(pattern)",
                "with_interception(pattern)",
            ),
            (
                "a spypoint whose test calls a predicate, beside a trace hook",
                SMALL,
                "with_spypoint(predicate)",
                "with_interception(predicate)",
            ),
            (
                "the first of those trace hooks in both",
                SMALL,
                "with_interception(pattern)",
                "with_interception(pattern)",
            ),
        ] {
            let [ours, theirs] = in_turns(
                RUNS,
                [&|| self.ours(&[file], our_goal, "off"), &|| {
                    self.swipl(file, their_goal)
                }],
            );
            row(&[
                name.into(),
                shown(seconds(&theirs)),
                shown(ratio(&ours, &theirs)),
            ]);
        }
        header(&["Peak memory", "byrdwatch, MB", "`swipl`, MB"]);
        let megabytes = |measured: Option<Measured>| {
            measured.map_or("-".into(), |measured| format!("{:.0}", measured.megabytes))
        };
        for (name, goal, mode, prefix) in [
            (
                "ten million turns of a loop that makes garbage, `off`",
                "garbage(10000000)",
                "off",
                "",
            ),
            (
                "`count(3000000)`, `debug`, history included",
                "count(3000000)",
                "debug",
                "debug, ",
            ),
        ] {
            row(&[
                name.into(),
                megabytes(self.ours(&[SMALL], goal, mode)),
                megabytes(self.swipl(SMALL, &format!("{prefix}{goal}"))),
            ]);
        }
    }

    /// Each kind of work at a size, and at a tenth of it.
    fn scaling(&self) {
        header(&[
            "Work",
            "Size",
            "`off`: time / time at a tenth",
            "`debug`",
            "`swipl`",
        ]);
        let report = |name: &str, size: usize, job: &dyn Fn(usize) -> (String, String)| {
            let [(small_file, small_goal), (file, goal)] = [size / 10, size].map(job);
            let growth = |run: &dyn Fn(&str, &str) -> Option<Measured>| {
                let [small, large] = in_turns(
                    RUNS,
                    [&|| run(&small_file, &small_goal), &|| run(&file, &goal)],
                );
                shown(
                    seconds(&large)
                        .zip(seconds(&small))
                        .map(|(large, small)| large / small),
                )
            };
            let [off, debug] =
                ["off", "debug"].map(|mode| growth(&|file, goal| self.ours(&[file], goal, mode)));
            row(&[
                name.into(),
                size.to_string(),
                off,
                debug,
                growth(&|file, goal| self.swipl(file, goal)),
            ]);
        };
        for program in programs::own("general", self.folder) {
            let size = programs::size_of(&program, self.folder).expect("main calls work/1");
            report(&program.name, size, &|size| {
                (program.file.clone(), format!("work({size})"))
            });
        }
        report("loading facts", 200_000, &|size| {
            (programs::facts(size, self.folder), "true".into())
        });
    }
}
