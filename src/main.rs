fn main() -> std::process::ExitCode {
    hidenest::run_command_line()
}
