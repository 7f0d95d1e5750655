//! The `reedbed` command.

fn main() -> std::process::ExitCode {
    reedbed::run_command_line()
}
