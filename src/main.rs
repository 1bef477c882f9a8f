//! The `heurikit` command.

fn main() -> std::process::ExitCode {
    heurikit::main()
}
