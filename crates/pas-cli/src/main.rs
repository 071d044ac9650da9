//! The `pas` command.

fn main() -> std::process::ExitCode {
    pas_cli::main(std::env::args_os()).into()
}
