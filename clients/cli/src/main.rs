//! The `freshet` command.

fn main() -> std::process::ExitCode {
    freshet_cli::main()
}
