//! The whole heurikit command line, with this crate's plugins added.

use outsider as _;

fn main() -> std::process::ExitCode {
    heurikit::main()
}
