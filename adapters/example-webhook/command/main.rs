//! `freshet` with the webhook built in.

fn main() -> std::process::ExitCode {
    freshet_cli::main_with([freshet_example_webhook::KIND])
}
