//! The `freshet` command, as the end-to-end tests run it.

fn main() -> std::process::ExitCode {
    freshet_cli::main()
}
