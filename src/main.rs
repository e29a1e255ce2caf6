//! The byrdwatch command.

fn main() -> std::process::ExitCode {
    byrdwatch::cli::main()
}
